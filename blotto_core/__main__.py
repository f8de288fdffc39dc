"""`python -m blotto_core` is the `blotto` command."""

import sys

from .cli import main

sys.exit(main())
