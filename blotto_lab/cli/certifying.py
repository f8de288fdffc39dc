"""The command that writes a certificate."""

from argparse import Namespace
from pathlib import Path

from ..certificates import writing
from ..io.results import load_result
from .printing import note
from .running import FAULT
from .solving import require_distinct


def certify(options: Namespace) -> int:
    result = load_result(options.result)
    out = options.out or f"{Path(options.result).stem.removesuffix('.result')}.certificate.json"
    require_distinct(out, options.result)
    certified = writing.certify(result, out, time_limit=options.time_limit)
    print(certified)
    note(f"wrote {out}; `python -m blotto_check` checks it")
    return FAULT if certified.contradicts else 0
