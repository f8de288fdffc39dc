"""Exact certificates: how long they take to write and to check, and how wide they are."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import blotto_check
import blotto_lab as blotto
from blotto_lab.runtime.compilation import COMPILATION

from . import cases


class Row(NamedTuple):
    title: str
    game: Callable[[], blotto.Game]
    gap: float  # of the solve
    # The targets, for writing and checking together.
    within: float | None = None
    lower: float = -float("inf")
    widest: float = float("inf")


def _watched() -> blotto.Game:
    return cases.by_degree(cases.watched_abilene).replace(steps=3)


ROWS = {
    "g2": Row("Cyclic G2", cases.paper("cyclic_g2"), 0.03, 60, lower=-0.4),
    "g1": Row("Cyclic G1", cases.paper("cyclic_g1"), 0.05),
    "renater": Row("One type, Renater", cases.one_type_map, 0.2, 30, widest=0.24),
    "grid": Row("One type, 32 x 32 grid", partial(cases.grid, 32, 32), 10.24),
    "cases": Row("One type, Renater, 5 cases a side", partial(cases.one_type_map, cases=5), 0.24),
    "steps": Row("One type, Renater, 4 steps", partial(cases.one_type_map, 4), 0.96),
    "classic": Row("Classic, 1000 against 800 on 100", cases.CLASSIC["classic_equal"].game, 0.01),
    "whole": Row("Whole cyclic, Renater", cases.MAPS["renater"].game, 0.48),
    "whole_steps": Row("Whole cyclic G3, 3 steps", partial(cases.whole_g3, 3), 0.75),
    "watched": Row("Abilene by degree, 4 against 3, 3 watched steps", _watched, 1e-6),
    "match": Row("The match, 12 against 10 on 6", cases.MATCHES["match_12"].game, 1e-6),
}


def certify(name: str) -> dict[str, Any]:
    """The checker runs as a referee's would: in a new process that can import no package."""
    row = ROWS[name]
    result = blotto.solve(row.game(), gap=row.gap, progress=False)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        began = time.perf_counter() - COMPILATION.seconds
        certified = blotto.certify(result, path)
        written = time.perf_counter()
        command = [sys.executable, "-I", "-S", blotto_check.__file__, str(path)]
        subprocess.run(command, check=True, capture_output=True)
        run = {
            "writing": written - COMPILATION.seconds - began,
            "checking": time.perf_counter() - written,
            "bytes": path.stat().st_size,
        }
    print(f"{name}: {run}\n{certified}", flush=True)
    found = {"lower": certified.lower, "upper": certified.upper, "reasons": certified.reasons}
    return run | found | {"solved": result.gap}
