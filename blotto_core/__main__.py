"""`python -m blotto_core` is the `blotto` command."""

from .cli import run

run()
