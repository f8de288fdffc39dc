"""Best responses, and what they say about a plan or a pair of mixes."""

import contextlib
import math
import warnings
from typing import NamedTuple

import numpy as np

from blotto_core.milp.stopping import Stopped
from blotto_core.model import SIDES, SIGN, Game, Mix, Side, checks, opponent
from blotto_core.model.game import require_plain
from blotto_core.model.problem import Response

from ..games.mixes import Strategy, as_mix
from ..runtime.budget import Budget
from ..solvers.multistart import afresh
from ..solvers.overreach import within_reach
from ..solvers.paper import paper_response
from ..solvers.portfolio.proof import Goal, Proved
from ..solvers.presolve.sites import Presolve
from ..solvers.site_game import SiteGame
from ..solving import check_options
from ..solving.interrupts import LimitWarning
from ..solving.objectives import methods_for
from ..watched.moves import Moves
from ..watched.players import player_of
from ..watched.replies import Watcher

_EFFORT = 10  # without a time limit: about that many seconds


class Exploitability(NamedTuple):
    """What the two sides together gain by best responses. It lies between these numbers."""

    found: float
    bound: float


def best_response(
    game: Game,
    side: Side,
    against: Strategy,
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
    ten seconds' work. The bound is proved in every case, and it warns if the time runs out.

    A side whose start is hidden answers with an allocation for each case, along a first axis. In
    a watched game it is as `worst_case` for the other side.
    """
    checks.choice(side, "side", SIDES)
    if method == "paper":
        require_plain(game, "the method `paper`")
    check_options(gap, time_limit, seed, method, solver)
    if game.watched:
        return _watch(game, opponent(side), against, time_limit)
    against = as_mix(game, against, opponent(side))
    presolve = Presolve(game, against)
    return respond(presolve, side, presolve.narrow(against), gap, time_limit, seed, method, solver)


def _watch(game: Game, side: Side, played: Strategy, time_limit: float | None) -> Response:
    """Return the exact best reply to whatever a side plays in a watched game."""
    with Budget(time_limit) as budget:
        moves = Moves(game)
        watcher = Watcher(moves, player_of(moves, side, played))
        with contextlib.suppress(Stopped):
            return watcher.reply(budget)
    message = "the time limit cut a best reply short, so its interval is that of all payoffs"
    warnings.warn(message, LimitWarning, stacklevel=3)
    return watcher.unproved()


def respond(
    presolve: Presolve,
    side: Side,
    against: Mix,
    gap: float | None,
    time_limit: float | None,
    seed: int = 0,
    method: str = "auto",
    solver: str = "highs",
    effort: float = _EFFORT,
) -> Response:
    """Answer a mix as solvers see it. `effort` applies if there is no time limit."""
    methods = methods_for(presolve, solver)
    game = methods.game
    oracle = game.oracle(side, against)
    slack = gap or methods.response_gap()
    goal = Goal(slack=slack, effort=effort if time_limit is None else math.inf)
    proved = Proved(oracle.first_bound(), presolve.site_sum.networks[side].staying())

    def answer() -> Proved:
        if method == "paper":
            assert isinstance(game, SiteGame)  # `best_response` refuses any other objective
            return paper_response(game, side, against, solver, budget)
        known = proved.responses
        if methods.searches_first:
            rng = np.random.default_rng(seed)
            known = afresh(oracle, game.strategies[side], rng, budget).allocations
        return oracle.proof(known, budget).advance(goal)

    with contextlib.suppress(Stopped), Budget(time_limit) as budget:
        proved = budget.aside(answer)
    [best], [earned], _ = oracle.ranked(proved.responses[:1])
    late = budget.remaining <= 0 or (time_limit is not None and proved.forecast > proved.work)
    if late and proved.bound > earned + slack + 2 * oracle.rounding():
        message = "the time limit cut a best response short; its bound holds, but may be wide"
        warnings.warn(message, LimitWarning, stacklevel=3)
    return Response(
        presolve.widen(best), SIGN[side] * float(earned), SIGN[side] * float(proved.bound)
    )


def worst_case(
    game: Game,
    side: Side,
    plan: Strategy,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Response:
    """Score a side's own plan: check that it is in reach, and return the worst response.

    In a watched game, `plan` may also be a policy. The other side knows it, or the mix of plans,
    and sees each step. Its reply is exact, and `allocation` is the first move of it.
    """
    checks.choice(side, "side", SIDES)
    check_options(gap, time_limit, 0, "auto", "highs")
    if game.watched:
        return _watch(game, side, plan, time_limit)
    mix = as_mix(game, plan, side)
    presolve = Presolve(game, mix)
    mix = within_reach(presolve.site_sum, side, presolve.narrow(mix))
    return respond(presolve, opponent(side), mix, gap, time_limit)


def exploitability(
    game: Game,
    red: Strategy,
    blue: Strategy,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Exploitability:
    """Return how far two reachable mixes or policies are from an equilibrium, which gives 0.

    `gap` and `time_limit` apply to each of the two best responses.
    """
    low = worst_case(game, "red", red, gap=gap, time_limit=time_limit)
    high = worst_case(game, "blue", blue, gap=gap, time_limit=time_limit)
    return Exploitability(max(high.value - low.value, 0.0), high.bound - low.bound)
