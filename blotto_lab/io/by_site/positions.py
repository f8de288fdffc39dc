"""A position of a watched game, from a table that is laid out as starts are."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError

from ...games.cases import allocation_from
from .. import account
from ..names import Sites
from ..tables import Source
from ..tables.table import key
from ..text import PathLike
from .columns import OTHER, Request
from .fleets import matched
from .site_tables import read_by_arrival
from .steps import STEP, step_in


class Position(NamedTuple):
    """What a policy takes."""

    red: Floats
    blue: Floats
    under_way: dict[str, Floats]


def read_position(path: PathLike, game: Game, step: int, long_edges: bool) -> Position:
    """Read where the robots are before a step. A row that `arrives` then or later is under way."""
    assert game.steps is not None
    types = game.robots.types
    count = len(game.steps)
    standing = {side: np.zeros(game.red.shape) for side in SIDES}
    under_way: dict[str, Floats] = {side: np.zeros((count, *game.red.shape)) for side in SIDES}
    with account.accounting():
        for side in SIDES:
            request = Request(side, types, types, game.robots.names, SIDES)
            parts = read_by_arrival(Source(Path(path)), request, Sites(game.graph), count)
            with account.reading(path):
                for cell, fleet in parts.items():
                    rows = matched(fleet._replace(file=""), game.robots, side)
                    arrives = step_in(cell, "each of `arrives`") if cell else 0
                    if arrives > count:
                        raise InputError(f"no robot arrives in step {arrives}: the last is {count}")
                    place = standing[side] if arrives < step else under_way[side][arrives - 1]
                    place += allocation_from(game, rows, side)
        if long_edges:
            _warn_of_unused(path)
    return Position(standing["red"], standing["blue"], under_way)


def _warn_of_unused(path: PathLike) -> None:
    """Under another heading, the robots on long edges would pass for robots at sites."""
    with account.reading(path):
        for heading, uses in account.record().uses.items():
            if not uses and key(heading) not in (*OTHER, *STEP):
                account.warn(
                    f"its column {heading!r} is not used; if it says when robots on long edges "
                    "get there, head it `arrives`"
                )
