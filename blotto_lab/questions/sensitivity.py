"""How the value changes with one more robot, a closed edge or a lost site."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from blotto_core.model import Game, InputError, Result, Side, checks
from blotto_core.model.checks import Infeasible
from blotto_core.model.result import rounded

from ..games.cases import starts_of
from ..games.travel import with_type_names
from ..options import CHANGES
from . import monotonicity
from .study import Study
from .variants import Roads, columns_among, rows_of, with_starts

if TYPE_CHECKING:
    import pandas as pd

_NAMING = {"robots": ["site", "type"], "edges": ["from", "to"], "sites": ["site"]}
_LEAST_SHARE = 0.1  # of the gap, for any one solve: a still narrower one may be out of reach
_BASE_TIME = 0.25  # of a time limit is for the game as it is, or its even share if that is more
# Without a gap, a row may be so many times as wide as that solve. Unless that was all but exact, it
# may also have this share of the default gap, in place of a second's work for each row.
_BASE_GAPS = 3
_OF_DEFAULT = 0.25
_EXACT = 1e-3  # of the default gap
_DIGITS = 2  # beyond the first of an interval's width, to which its ends are rounded outwards
_ROUNDED = 1 + 3 * 10.0**-_DIGITS  # times its width is the most that it then has


@dataclass
class _Row:
    """`low` and `high` bound the change in the side's own payoff, at all times."""

    label: tuple
    changed: Callable[[], Game | None]  # None if the change makes no difference
    low: float = -math.inf
    high: float = math.inf
    status: str = "pending"
    note: str = ""
    unfinished: Result | None = None

    def narrowed(self, before: tuple[float, float], low: float, high: float) -> tuple[float, float]:
        """Return the bounds on the change, given those on the payoffs before and after it."""
        return max(self.low, low - before[1]), min(self.high, high - before[0])


def sensitivity(
    game: Game,
    side: Side,
    *,
    over: str = "robots",
    among: Iterable[Hashable] | None = None,
    robot_type: int | str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = True,
) -> "pd.DataFrame":
    """Return a row for each change, with proved bounds on what it adds to red's payoff.

    The columns name the change, and then give `lower`, `upper`, a `status` and a `note`. A change
    that leaves the side no lawful move is `impossible`, and has no bounds.

    Parameters
    ----------
    over : "robots", "edges" or "sites"
        Add one robot to the side's start at each site, close each edge to the side, or take each
        site's weight away.
    among : list of sites, optional
        Only these sites, or the edges between them.
    robot_type : int or str, optional
        The type of robot to add. By default each has its rows.
    gap : float, optional
        The width to reach in each row. By default, a few times the gap of the unchanged game.
    time_limit : float, optional
        For all the solves together. Rows that it or Ctrl-C cuts short have wider bounds that hold.
    """
    import pandas as pd

    study = Study(game, side, gap, time_limit, seed, progress)
    checks.choice(over, "over", CHANGES)
    if robot_type is not None and over != "robots":
        raise InputError(f"robot_type says which robot to add, so it is not for {over}")
    game = study.game
    columns = columns_among(game, among)
    if over == "robots":
        rows = list(_more_robots(game, side, columns, rows_of(game, robot_type)))
    else:
        rows = list((_closed_edges if over == "edges" else _lost_sites)(study, columns))
    anything = study.own(*monotonicity.payoff_range(game))
    for row in rows:
        row.low, row.high = row.narrowed(anything, *anything)
    with study:
        _solve_all(study, rows, over)
    table = pd.DataFrame([row.label for row in rows], columns=_NAMING[over], dtype=object)
    table[["lower", "upper"]] = np.reshape([_printable(study, row) for row in rows], (-1, 2))
    table["status"] = [study.stop if row.status == "pending" else row.status for row in rows]
    table["note"] = [row.note for row in rows]
    if over == "robots":
        table = with_type_names(game, table.astype({"type": int}))
    table.attrs.update(side=side, over=over)
    study.warn_if_interrupted(table)
    return table


def _more_robots(game: Game, side: Side, columns: list[int], kinds: list[int]) -> Iterator[_Row]:
    starts = starts_of(game, side)

    def added(kind: int, column: int) -> np.ndarray:
        one = np.zeros(starts.shape[1:], bool)
        one[kind, column] = True
        return one

    def changed(kind: int, column: int) -> Game:
        return with_starts(game, side, starts + added(kind, column))

    fleets = starts.sum(axis=2).max(axis=0) + 1
    worths = monotonicity.most_worths(game, side)
    for column in columns:
        for kind in kinds:
            safe = monotonicity.never_hurts(game, side, added(kind, column), fleets[kind])
            label = game.sites[column], kind + 1
            low = 0.0 if safe else -math.inf
            yield _Row(label, partial(changed, kind, column), low, float(worths[kind]))


def _closed_edges(study: Study, columns: list[int]) -> Iterator[_Row]:
    game = study.game
    roads = Roads(game, study.side)
    near = monotonicity.within_range(game, study.side)
    in_order = [site for site in game.sites if site in near]
    low, high = monotonicity.sitewise_range(game)  # which holds with fewer moves too
    asked = {game.sites[column] for column in columns}

    def changed(edge: tuple[Hashable, Hashable]) -> Game | None:
        closed = roads.closed(edge, in_order)
        return None if monotonicity.same_moves(game, closed, study.side) else closed

    for edge in filter(asked.issuperset, roads.edges):
        yield _Row(edge, partial(changed, edge), low - high if near.issuperset(edge) else 0.0, 0.0)


def _lost_sites(study: Study, columns: list[int]) -> Iterator[_Row]:
    game = study.game
    paid = monotonicity.site_payoffs(game)

    def changed(column: int) -> Game:
        weights = np.where(np.arange(len(game.sites)) == column, 0, game.weights)
        if weights.any():
            return game.replace(weights=weights)
        return game.replace(contest={"curve": [[0, 0], [1, 0]]})  # a game needs some weight

    for column in columns:
        row = _Row((game.sites[column],), partial(changed, column))
        if game.objective == "total" or not paid[column].any():
            row.low, row.high = study.own(*(0.0 - paid[column, ::-1]))
        yield row


def _solve_all(study: Study, rows: list[_Row], over: str) -> None:
    """Give the rows even shares of the time. What some leave goes to those that ran out."""
    gap = study.gap and study.gap / _ROUNDED
    for row in rows:
        if row.high - row.low <= (gap or 0):
            row.status = "converged"
    if not (waiting := [row for row in rows if row.status == "pending"]):
        return
    study.doing = "the game as it is"
    share = max(_BASE_TIME, 1 / (1 + len(waiting)))
    # That solve counts in every row. If work grows as one over the gap, this split takes least.
    base_gap = gap and gap * max(1 / (1 + math.sqrt(len(waiting))), _LEAST_SHARE)
    base = study.solve(study.game, base_gap, share)
    while waiting and not study.stop:
        for number, row in enumerate(waiting):
            if study.stop:
                return
            study.doing = f"{over} {number + 1} of {len(waiting)}"
            try:
                _solve_row(study, row, base, gap, 1 / (len(waiting) - number))
            except InputError as error:  # no lawful move, or too large a game
                row.status = "impossible" if isinstance(error, Infeasible) else "stalled"
                row.note = str(error)
        waiting = [row for row in waiting if row.status == "pending"]
        if waiting and base.status == "time_limit" and not study.stop:
            again = study.solve(study.game, base_gap, share, base)
            base = min(base, again, key=lambda result: result.gap)


def _solve_row(study: Study, row: _Row, base: Result, gap: float | None, share: float) -> None:
    game = row.changed()
    before = study.own(base.lower, base.upper)
    enough = gap or _default_width(base.gap, study.required)

    def decides(low: float, high: float) -> bool:
        least, most = row.narrowed(before, low, high)
        return most - least <= enough

    if game is None:
        row.low = row.high = 0.0
    if game is None or row.high - row.low <= enough:
        row.status = "converged"
        return
    own_gap = gap and max(gap - base.gap, _LEAST_SHARE * gap)
    result = study.solve(game, own_gap, share, row.unfinished or base, decides)
    row.low, row.high = row.narrowed(before, *study.own(result.lower, result.upper))
    statuses = {base.status, result.status}
    row.unfinished = None
    if row.high - row.low <= enough or statuses == {"converged"}:
        row.status = "converged"
    elif statuses & {"time_limit", "interrupted"}:
        row.unfinished = result
    else:
        row.status = "stalled"


def _default_width(base_gap: float, required: float) -> float:
    if base_gap < _EXACT * required:
        return _BASE_GAPS * base_gap
    return max(_BASE_GAPS * min(base_gap, required), _OF_DEFAULT * required)


def _printable(study: Study, row: _Row) -> tuple[float, float]:
    """Return red's bounds with no more digits than they deserve, so that a table can be printed."""
    if row.status == "impossible":
        return math.nan, math.nan
    lower, upper = study.own(row.low, row.high)
    if lower == upper:
        return lower, upper
    decimals = max(_DIGITS - math.floor(math.log10(upper - lower)), 0)
    return tuple(  # type: ignore[return-value]
        float(rounded(*end, decimals)) for end in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    )
