"""Plan files: one allocation written like a start, or many in a list or a table."""

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, Mix, Side, checks
from blotto_core.model.game import cases_of
from blotto_core.model.rows import by_type

from ...games.cases import allocation_from, known_start
from ...games.steps import flat, step_count
from ...solvers.overreach import miscount, out_of_reach
from ...solvers.presolve.sites import site_sum_of
from ...solvers.site_sum import SiteSum
from .. import account, tables
from ..documents import read_document
from ..names import Sites
from ..text import PathLike
from .amounts import amounts
from .columns import Request
from .fleets import Fleet, matched
from .layout import site_table
from .plan_tables import Entry, Steps, entries_of
from .steps import depth, entries_by_step, in_sequence, listed_plans, names_steps

MOST_PLANS = 10_000
_MOST_AMOUNTS = 20_000_000  # in all plans together: 160 MB
_MOST_ROWS = 200_000  # of a table, beyond those of one plan
_SHOWN_FAULTS = 10


class Plan(NamedTuple):
    name: str
    allocation: Floats
    chance: float


def load_plans(path: PathLike, game: Game, side: Side = "red", *, case: str | None = None) -> Mix:
    """Read a side's plans in the file's order, as a mix: with equal chances, unless it has some.

    A side whose start is hidden must name the `case` from which they set out.
    """
    return mix_of(read_plans(path, game, side, case=case))


def mix_of(plans: list[Plan]) -> Mix:
    total = checks.positive(sum(plan.chance for plan in plans), "the sum of the probabilities")
    return Mix([plan.allocation for plan in plans], [plan.chance / total for plan in plans])


def read_plans(
    path: PathLike, game: Game, side: Side, skip_faulty: bool = False, case: str | None = None
) -> list[Plan]:
    """Read plans that the side can carry out. Others are refused, or left out with a warning."""
    checks.choice(side, "side", SIDES)
    types = game.robots.types
    cases = [(side, each.name) for each in cases_of(game, side)]
    request = Request(side, types, types, game.robots.names, [side], cases=cases)
    game = known_start(game, side, case)
    request = request._replace(case="" if case is None else str(case))
    plans = []
    faults = []
    one_move = site_sum_of(game)
    with _entries(Path(path), game, request) as entries:
        if len(entries) > (
            most := min(MOST_PLANS, _MOST_AMOUNTS // one_move.networks[side].start.size)
        ):
            raise InputError(f"it has {len(entries):,} plans; the limit on this map is {most:,}")
        for entry in entries:
            try:
                allocation = _allocation(entry.read(), game, side)
                _require_reach(one_move, side, allocation)
                plans.append(Plan(entry.name, allocation, entry.chance))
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


def _in_step(step: int, game: Game) -> contextlib.AbstractContextManager[None]:
    return account.located(f"step {step}") if step_count(game) > 1 else contextlib.nullcontext()


def _allocation(steps: Steps, game: Game, side: Side) -> Floats:
    read = []
    for step, fleet in enumerate(in_sequence(steps, step_count(game)), 1):
        if fleet.rows == [{}] and step_count(game) > 1:  # all the robots are on their way
            fleet = Fleet([], [{}] * game.robots.types)
        with _in_step(step, game):
            rows = matched(fleet._replace(file=""), game.robots, "the plan")
            read.append(allocation_from(game, rows, side))
    return read[0] if game.steps is None else np.array(read)


def _require_reach(one_move: SiteSum, side: Side, plan: Floats) -> None:
    allocation = flat(plan) if plan.ndim == 3 else plan
    if fault := miscount(one_move, side, allocation):
        raise InputError(f"{side}'s plan {fault}")
    if fault := out_of_reach(one_move, side, Mix(allocation[None])):
        raise InputError(fault)


@contextlib.contextmanager
def _entries(path: Path, game: Game, request: Request) -> Iterator[list[Entry]]:
    sites = Sites(game.graph)
    types = game.robots.types
    count = step_count(game)

    def read(plan: Any) -> Steps:
        stepwise = count > 1 or names_steps(plan) or (game.steps is not None and depth(plan) > 2)
        found = {}
        for step, entry in (entries_by_step(plan, count, types) if stepwise else {1: plan}).items():
            with _in_step(step, game):
                found[step] = amounts(entry, request, path.parent, sites)
        return found

    if path.suffix.lower() in tables.ENDINGS and not _is_document(path):
        most = 2 * count * game.red.size + _MOST_ROWS
        with site_table(tables.Source(path), request, sites, most) as table:
            yield entries_of(table, request, sites, count)
    else:
        with account.reading(path):
            plans = (listed_plans if count > 1 else _listed)(read_document(path), types)
            yield [Entry(f"plan {n}", functools.partial(read, p)) for n, p in enumerate(plans, 1)]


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
