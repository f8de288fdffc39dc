"""The `blotto` command: arguments in, a summary out. docs/command.md describes it."""

import signal
import sys
import threading
import warnings
from collections.abc import Sequence

from ..model.checks import InputError
from .arguments import parser

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = parser().parse_args(arguments)
    if threading.current_thread() is threading.main_thread():
        # A polite kill, as from a batch scheduler, saves the best result as Ctrl-C does.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"blotto: {message}", file=sys.stderr
            )
            return int(options.run(options))
    except InputError as error:
        print(f"blotto: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("blotto: interrupted", file=sys.stderr)
        return INTERRUPTED
