"""What the commands print: notes, and tables in aligned columns."""

import sys
import unicodedata
from collections.abc import Sequence

import numpy as np

from ..model import Floats, Game
from ..model.robots import titles


def note(text: str) -> None:
    print(f"blotto: {text}", file=sys.stderr)


def aligned(rows: Sequence[Sequence[object]], names: int = 1) -> str:
    """Set the first `names` columns to the left, and the others to the right."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        room = " " * (widths[column] - _width(cell))
        return cell + room if column < names else room + cell

    return "\n".join("  " + "   ".join(map(padded, range(len(row)), row)).rstrip() for row in cells)


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def allocation_table(game: Game, allocation: Floats) -> str:
    """List the sites that hold robots, and for a plan of several steps do so after each."""
    rows: list[list[object]] = [
        [step, site, *(f"{n:.6g}" for n in amounts)]
        for step, own in enumerate(allocation.reshape(-1, *game.red.shape), 1)
        for site, amounts in zip(game.sites, np.round(own.T, 9), strict=True)
        if amounts.any()
    ]
    rows.insert(0, ["step", "site", *titles(game.robots)])
    return aligned([row[1:] for row in rows]) if game.steps is None else aligned(rows, 2)
