"""A start that is one of several cases, which are dealt by chance or picked in secret."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, Side, checks, rows
from blotto_core.model.game import Case, cases_of
from blotto_core.model.thresholds import require_resolvable

MOST_CASES = 20
KEYS = ("name", "chance", "start")


def cases_from(given: Any, side: str) -> list[Case]:
    """Read the names and the chances. Starts stay as they are."""
    listed = checks.listed(given, f"{side}_cases")
    if not 1 <= len(listed) <= MOST_CASES:
        raise InputError(f"{side}_cases must list 1 to {MOST_CASES} cases, not {len(listed):,}")
    cases = [_case(each, f"{side}'s case {n}", str(n)) for n, each in enumerate(listed, 1)]
    for number, case in enumerate(cases):
        if case.name in [other.name for other in cases[:number]]:
            raise InputError(f"two of {side}'s cases have the name {case.name!r}")
    dealt = [case for case in cases if case.chance is not None]
    for case in cases if dealt else ():
        if case.chance is None:
            raise InputError(
                f"{side}'s case {dealt[0].name!r} has a chance, but {case.name!r} has none: give "
                f"one to every case, or to none if {side} picks its case in secret"
            )
    if dealt and abs((total := sum(case.chance or 0 for case in dealt)) - 1) > 1e-9:
        raise InputError(f"the chances of {side}'s cases must sum to 1, not {total:.12g}")
    return cases


def _case(given: Any, what: str, name: Any) -> Case:
    given = given._asdict() if isinstance(given, Case) else given
    if not isinstance(given, Mapping) or given.get("start") is None:
        raise InputError(f"{what} must be a mapping with a `start`, not {given!r:.60}")
    for key in given:
        checks.choice(key, f"each key of {what}", KEYS)
    name = given.get("name", name)
    chance = given.get("chance")
    if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
        raise InputError(f"the name of {what} must be text, not {name!r:.60}")
    chance = None if chance is None else checks.non_negative(chance, f"the chance of {what}")
    return Case(str(name), chance, given["start"])


def summed_up(starts: Sequence[Floats], cases: list[Case]) -> tuple[Floats, tuple[Case, ...]]:
    """Return the mean start, and the cases with their starts as they were read."""
    chances = [1 if case.chance is None else case.chance for case in cases]
    mean = checks.frozen(np.average(starts, axis=0, weights=chances))
    return mean, tuple(case._replace(start=own) for case, own in zip(cases, starts, strict=True))


def starts_of(game: Game, side: Side) -> Floats:
    """Return the side's start in each case (cases, types, sites). A known start is one case."""
    return np.array([case.start for case in cases_of(game, side)] or [getattr(game, side)])


def position(names: Sequence[str], name: Any, side: str) -> int:
    """Find one of a side's cases."""
    if not names:
        raise InputError(f"{side}'s start is not hidden, so it has no case {name!r:.60}")
    if name is None:
        raise InputError(f"{side}'s start is hidden: name its case, one of {', '.join(names)}")
    return list(names).index(checks.choice(str(name), f"{side}'s case", names))


def known_start(game: Game, side: Side, case: str | None) -> Game:
    """Return the game from which a side sets out. It names a case just if its start is hidden."""
    checks.choice(side, "side", SIDES)
    return game if case is None and not cases_of(game, side) else game.in_case(side, case)


def allocation_from(game: Game, given: Any, side: Side) -> Floats:
    """Read a plan as a start is read: a row for each type, as a list or a mapping of sites."""
    allocation = rows.fleet(game.column, game.robots, given, side, game.whole)
    require_resolvable(game.rule, allocation.sum(axis=1), side)
    return allocation
