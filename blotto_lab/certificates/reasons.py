"""Choosing the kind of reason for a bound, within the time that the checker may take."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from blotto_core.model import SIDES, Floats, Game, Side
from blotto_core.model.game import is_match, objective_title

from ..games.steps import step_count
from ..runtime.budget import Budget
from ..solvers.curves import site_curves
from . import costs
from .statement import not_covered
from .tables import TableSearch, exact_grid
from .trees import TreeSearch
from .unrolled import Unrolled, UnrolledProblem

_GRID_SITES = 3  # on so few, a range for each site and the total are all that the moves demand
_MOST_PLANS = 400_000  # for one side: the checker's memory for both
_MOST_ROBOTS = 100_000  # likewise, since a listing follows each robot
_MOST_TABLES = 1_000_000  # entries, likewise
_MOST_PRICES = 1_000_000  # in one side's trees: 15 MB
_BRIEF = 1.0  # seconds: a longer listing gives way to a tree, which is as exact for one type
_FINEST = 1000  # cells for the strongest type, which only robots without a choice can afford
# Without a time limit, a search that cannot reach the result's bound ends in about ten seconds.
_USUAL_KNOTS = 5_000_000  # times leaves
_USUAL_LEAVES = 3000
_USUAL_WORK = 5.0


class ReasonSearch(Protocol):
    """Finds the reason for one case. It has a valid one from the start, and never a worse one."""

    bound: float
    open: bool

    def improve(self, budget: Budget) -> None: ...

    def reason(self) -> Any: ...


class _Fixed:
    """A reason that the checker works out by itself."""

    bound = math.inf
    open = False

    def __init__(self, reason: Any) -> None:
        self._reason = reason

    def improve(self, budget: Budget) -> None:
        """There is nothing to find."""

    def reason(self) -> Any:
        return self._reason


class Approach(NamedTuple):
    title: str
    seconds: float  # of the checker, apart from the leaves of trees
    searches: Sequence[ReasonSearch]  # by case


class Conditions(NamedTuple):
    """What a side's reasons must fit."""

    seconds: float
    grid_seconds: float  # for a grid of divisible robots, which can use any time
    timed: bool  # whether the clock ends the searches
    unit: Fraction
    denominator: int


def needs_grid(game: Game) -> bool:
    """Tell whether only a grid will do, and refuse divisible robots for which none does."""
    if game.whole or game.robots.kind in ("homogeneous", "linear"):
        return False
    if game.robots.kind == "ordered":
        raise not_covered("divisible robots in a battle order")
    if step_count(game) > 1:
        raise not_covered("divisible cyclic robots over several steps")
    for network in (game.reach(side).network for side in SIDES):
        if np.count_nonzero(network.in_range.any(axis=0)) > _GRID_SITES:
            raise not_covered(f"divisible cyclic robots on more than {_GRID_SITES} sites")
    return True


def approach_for(unrolled: Unrolled, side: Side, conditions: Conditions) -> Approach:
    """Return the tightest way to bound the side's responses that fits, or else the quickest."""
    game = unrolled.game
    problems = unrolled.problems(side)
    if needs_grid(game):
        return _grid(problems, conditions)
    quickest = None
    for approach in _approaches(game, problems, conditions):
        if approach.seconds <= conditions.seconds:
            return approach
        quickest = min(quickest or approach, approach, key=lambda each: each.seconds)
    if quickest:
        return quickest
    robots = max(problem.network.totals.sum() for problem in problems)
    count = sum(map(costs.plan_count, problems))
    plans = f"{side}'s {robots:,.0f} robots have up to {count:.2g} plans"
    if is_match(game):
        what = f"the objective {objective_title(game)} with too much to list"
        raise not_covered(f"{what} ({plans})")
    raise not_covered(
        f"so many whole robots under this rule ({plans}, and tables on their moves would have "
        f"over {_MOST_TABLES:,} entries)"
    )


def _approaches(
    game: Game, problems: list[UnrolledProblem], conditions: Conditions
) -> Iterator[Approach]:
    """Yield those that apply, with the exact ones first."""
    rule = problems[0].rule
    one_type = rule.on_curves and (game.robots.types == 1 or not game.whole)
    exact = []
    few = sum(problem.network.totals.sum() for problem in problems) <= _MOST_ROBOTS
    if game.whole and few and sum(map(costs.listed_size, problems)) <= _MOST_PLANS:
        seconds = sum(costs.of_listing(problem, game) for problem in problems)
        if is_match(game) or not one_type or seconds <= _BRIEF:
            exact.append(Approach("listing", seconds, [_Fixed("listing")] * len(problems)))
    if game.whole and not is_match(game) and all(map(_is_knapsack, problems)):
        ones = np.ones(game.robots.types)
        seconds = sum(costs.of_grid(problem, ones) for problem in problems)
        reason = {"grid": [1] * len(ones)}
        exact.append(Approach("a knapsack", seconds, [_Fixed(reason)] * len(problems)))
    yield from sorted(exact, key=lambda each: each.seconds)
    if is_match(game):
        return
    if not one_type and (tables := _tables(problems, conditions)):
        yield tables
    if rule.on_curves:
        yield _trees(problems, conditions)


def _is_knapsack(problem: UnrolledProblem) -> bool:
    """Tell whether the map restricts nothing but what each site can hold."""
    network = problem.network
    in_play = network.in_range[:, network.in_range.any(axis=0)]
    free = bool((in_play == network.totals[:, None]).all())
    return network.steps == 1 and (free or in_play.shape[1] <= _GRID_SITES)


def _trees(problems: list[UnrolledProblem], conditions: Conditions) -> Approach:
    places = sum(np.count_nonzero(each.network.in_range.any(axis=0)) for each in problems)
    most = _MOST_PRICES // max(int(places), 1)
    if not conditions.timed:
        knots = sum(len(site_curves(problem).strength) for problem in problems)
        most = min(most, _USUAL_LEAVES, _USUAL_KNOTS // knots)
    searches = [TreeSearch(problem, conditions.unit, most) for problem in problems]
    return Approach("a tree of prices", sum(map(costs.of_curves, problems)), searches)


def _tables(problems: list[UnrolledProblem], conditions: Conditions) -> Approach | None:
    searches: list[ReasonSearch] = []
    entries = 0
    for problem in problems:
        if not problem.network.totals.any():
            searches.append(_Fixed({"tables": []}))
            continue
        if (grid := exact_grid(problem)) is None:
            return None
        entries += grid.chains.first_price[-1] + (problem.network.most + 1).prod(axis=0).sum()
        work = math.inf if conditions.timed else _USUAL_WORK / len(problems)
        searches.append(TableSearch(problem, grid, conditions.unit, work))
    seconds = sum(map(costs.of_tables, problems))
    return Approach("tables on the moves", seconds, searches) if entries <= _MOST_TABLES else None


def _grid(problems: list[UnrolledProblem], conditions: Conditions) -> Approach:
    """Take the finest that fits. A cell of each type is worth the same at most."""
    worths = problems[0].rule.worths.max(axis=0)
    totals = np.max([problem.network.totals for problem in problems], axis=0)

    def spacings(cells: int) -> Floats:
        return max((worths * totals).max(), 1) / cells / worths

    def seconds(cells: int) -> float:
        return sum(costs.of_grid(problem, spacings(cells)) for problem in problems)

    cells = 1
    while cells < _FINEST and seconds(cells + 1) <= conditions.grid_seconds:
        cells += 1
    reason = {"grid": [math.ceil(h * conditions.denominator) for h in spacings(cells).tolist()]}
    return Approach(f"a grid of {cells}", seconds(cells), [_Fixed(reason)] * len(problems))


def search(approach: Approach, chances: Floats | None, enough: float, budget: Budget) -> None:
    """Improve each case in turn, until their bounds together are down to `enough`."""
    searches = approach.searches
    while waiting := [each for each in searches if each.open]:
        for each in waiting:
            each.improve(budget)
        bounds = np.array([each.bound for each in searches])
        overall = bounds.max() if chances is None else chances[chances > 0] @ bounds[chances > 0]
        if overall <= enough:
            return
