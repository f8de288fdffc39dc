"""Best responses, and what they say about a plan or a pair of mixes."""

import contextlib
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .model import checks
from .model.checks import Floats
from .model.game import SIDES, Game, Side, opponent
from .model.mix import Mix
from .model.payoffs import as_mix
from .model.rules import Cyclic
from .solver.budget import Budget, Stopped
from .solver.oracles.milp import SOLVERS, require_solver
from .solver.oracles.problem import Goal, Problem, Proof
from .solver.oracles.provers import METHODS, prover_for
from .solver.oracles.search import ranked, searched
from .solver.reachability import within_reach
from .solver.stakes import stakes

_EFFORT = 10  # without a time limit: about that many seconds


class Response(NamedTuple):
    """An allocation, and how far any other could go. Both numbers are red's payoff."""

    allocation: Floats
    value: float  # what this allocation gives
    bound: float  # proved: no response of this side does better for it


class Exploitability(NamedTuple):
    """What the two sides together gain by best responses. It lies between these numbers."""

    found: float
    bound: float


def best_response(
    game: Game,
    side: Side,
    against: Mix | ArrayLike,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    method: str = "auto",
    solver: str = "highs",
) -> Response:
    """Return the best allocation found for `side` against the other side's mix or allocation.

    It stops when `value` and `bound` are within `gap`: by default 0, or for divisible cyclic robots
    1 % of what the moves can affect. Otherwise it stops at `time_limit`, or without one after about
    ten seconds' work. The bound is proved in every case.
    """
    checks.choice(side, "side", SIDES)
    problem = Problem(game, side, as_mix(game, against, opponent(side)))
    check_options(gap, time_limit, seed, method, solver)
    cyclic = isinstance(game.robots, Cyclic)
    default = 0.01 * stakes(game).stake if cyclic and not game.whole else 0.0
    goal = Goal(slack=gap or default, effort=_EFFORT if time_limit is None else math.inf)
    known = problem.reach._nearest(problem.reach.start)[None]
    proof = Proof(problem.sitewise_bound(), known)

    def respond(_: Side) -> Proof:
        # On a few sites, the exact oracle for one type is quicker than any search.
        wanted = method == "auto" and (cyclic or len(game.sites) > 6)
        starts = (
            searched(problem, np.random.default_rng(seed), budget).allocations if wanted else known
        )
        return prover_for(game, method, solver)(problem, starts, goal, budget)

    with contextlib.suppress(Stopped), Budget(time_limit) as budget:
        proof = budget.both(respond, (side,))[side]
    best, sign = ranked(problem, proof.responses[:1]), 1 if side == "red" else -1
    return Response(best.allocations[0], sign * float(best.scores[0]), sign * float(proof.bound))


def worst_case(
    game: Game,
    side: Side,
    plan: Mix | ArrayLike,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Response:
    """Score a side's own plan: check that it is in reach, and return the worst response."""
    mix = as_mix(game, plan, checks.choice(side, "side", SIDES))
    mix = within_reach(game, side, mix)
    return best_response(game, opponent(side), mix, gap=gap, time_limit=time_limit)


def exploitability(
    game: Game,
    red: Mix | ArrayLike,
    blue: Mix | ArrayLike,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Exploitability:
    """Return how far two reachable mixes are from an equilibrium, where the answer is 0.

    `gap` and `time_limit` apply to each of the two best responses.
    """
    low = worst_case(game, "red", red, gap=gap, time_limit=time_limit)
    high = worst_case(game, "blue", blue, gap=gap, time_limit=time_limit)
    return Exploitability(max(high.value - low.value, 0.0), high.bound - low.bound)


def check_options(
    gap: float | None, time_limit: float | None, seed: int, method: str, solver: str
) -> None:
    """Refuse bad values of the options that all solving functions share."""
    for value, what in ((gap, "gap"), (time_limit, "time_limit")):
        if value is not None:
            checks.positive(value, what)
    checks.integer(seed, "seed")
    checks.choice(method, "method", METHODS)
    require_solver(checks.choice(solver, "solver", SOLVERS))
