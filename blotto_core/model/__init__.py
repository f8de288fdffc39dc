"""What a game is, where robots can go, who wins a site, and what a solve returns."""
