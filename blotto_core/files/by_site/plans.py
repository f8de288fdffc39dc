"""Plan files: one allocation written like a start, or many in a list or a table."""

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ...model import SIDES, Floats, Game, InputError, Mix, Side, checks
from ...model.game import allocation_from
from ...model.overreach import miscount, out_of_reach
from ...model.rows import by_type
from .. import account, tables
from ..documents import read_document
from ..names import Sites
from ..text import PathLike
from .amounts import amounts
from .columns import Request
from .fleets import matched
from .layout import site_table
from .plan_tables import Entry, entries_of

MOST_PLANS = 10_000
_MOST_AMOUNTS = 20_000_000  # in all plans together: 160 MB
_MOST_ROWS = 200_000  # of a table, beyond those of one plan
_SHOWN_FAULTS = 10


class Plan(NamedTuple):
    name: str
    allocation: Floats
    chance: float


def load_plans(path: PathLike, game: Game, side: Side = "red") -> Mix:
    """Read a side's plans in the file's order, as a mix: with equal chances, unless it has some."""
    return mix_of(read_plans(path, game, side))


def mix_of(plans: list[Plan]) -> Mix:
    total = checks.positive(sum(plan.chance for plan in plans), "the sum of the probabilities")
    return Mix([plan.allocation for plan in plans], [plan.chance / total for plan in plans])


def read_plans(path: PathLike, game: Game, side: Side, skip_faulty: bool = False) -> list[Plan]:
    """Read plans that the side can carry out. Others are refused, or left out with a warning."""
    checks.choice(side, "side", SIDES)
    plans, faults = [], []
    with _entries(Path(path), game, side) as entries:
        if len(entries) > (most := min(MOST_PLANS, _MOST_AMOUNTS // game.red.size)):
            raise InputError(f"it has {len(entries):,} plans; the limit on this map is {most:,}")
        for entry in entries:
            try:
                plans.append(Plan(entry.name, _allocation(entry, game, side), entry.chance))
            except InputError as error:
                if len(entries) == 1:
                    raise
                faults.append(f"{entry.name}: {str(error).removeprefix(f'{entry.name}: ')}")
        if not plans or (faults and not skip_faulty):
            remedy = "; `blotto score --skip-faulty` leaves them out" * bool(plans)
            lines = [f"{len(faults)} of {len(entries)} plans are faulty{remedy}", *faults]
            raise InputError(
                "\n  ".join(lines[: _SHOWN_FAULTS + 1]) if faults else "it has no plan"
            )
        for fault in faults:
            account.warn(f"left out {fault}")
    return plans


def _allocation(entry: Entry, game: Game, side: Side) -> Floats:
    rows = matched(entry.read()._replace(file=""), game.robots, "the plan")
    allocation = allocation_from(game, rows, side)
    if fault := miscount(game, side, allocation):
        raise InputError(f"{side}'s plan {fault}")
    if fault := out_of_reach(game, side, Mix(allocation[None])):
        raise InputError(fault)
    return allocation


@contextlib.contextmanager
def _entries(path: Path, game: Game, side: Side) -> Iterator[list[Entry]]:
    sites, types = Sites(game.graph), game.robots.types
    request = Request(side, types, types, game.robots.names, [side])
    if path.suffix.lower() in tables.ENDINGS and not _is_document(path):
        most = 2 * game.red.size + _MOST_ROWS
        with site_table(tables.Source(path), request, sites, most) as table:
            yield entries_of(table, request, sites)
    else:
        with account.reading(path):
            read = functools.partial(amounts, request=request, folder=path.parent, sites=sites)
            plans = enumerate(_listed(read_document(path), types), 1)
            yield [Entry(f"plan {n}", functools.partial(read, plan)) for n, plan in plans]


def _listed(document: Any, types: int) -> list[Any]:
    """A list holds several plans if each of its items is a whole one."""

    def is_plan(item: Any) -> bool:
        rows = isinstance(item, list) and any(isinstance(row, list | dict) for row in item)
        return rows or by_type(item) or (types == 1 and isinstance(item, list | dict))

    several = isinstance(document, list) and document and all(map(is_plan, document))
    return document if several else [document]


def _is_document(path: Path) -> bool:
    """A `.txt` file may hold YAML."""
    with contextlib.suppress(InputError):
        return path.suffix.lower() == ".txt" and isinstance(read_document(path), list | dict)
    return False
