"""Best responses to a mix. Search finds good ones; provers bound the best there is.

The margin is odd, so every oracle maximises its own side's payoff, whether red or blue.
"""
