"""A best response as a CVXPY model, to inspect, constrain and solve for yourself."""

from collections.abc import Hashable

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from ..model import Floats, Game, Mix, Side, checks, opponent
from ..model.game import require_plain
from ..model.movement import movement_of
from ..model.network import Network
from ..model.payoffs import checked_mix
from ..model.problem import ResponseProblem
from ..model.routes import ShortestRoutes
from .big_m import Arrivals, Formulation, arriving, big_m
from .choices import choices

__all__ = ["best_response"]


class FlowFormulation(Formulation):
    """It unpacks as its base does, and also tells how the robots get there."""

    moves: list[tuple[int, Hashable, Hashable]]
    flows: cp.Expression
    distances: Floats


def best_response(game: Game, side: Side, against: Mix | ArrayLike) -> FlowFormulation:
    """Return the paper's MILP for a side's best response to the other's mix or allocation.

    The model has CVXPY's `objective`, an expression for that side's own expected payoff;
    `constraints`, a list; and `allocation`, an expression of shape (types, sites). Solve it by
    `cvxpy.Problem(cvxpy.Maximize(model.objective), model.constraints).solve(solver="HIGHS")`.
    That answer rests on the solver's tolerances: `blotto_lab.best_response` proves a bound.

    `moves` lists each (type, from, to) that is open to the robots, staying too. `flows` is an
    expression for the robots that make each, and `distances` an array of how far they travel.

    Under `majority` and `ratio`, which jump, each site instead picks one of the things it may hold.
    """
    checks.choice(side, "side", ("red", "blue"))
    require_plain(game, "the model")
    theirs = checked_mix(game, against, opponent(side))
    merged = game.reach(side).network
    network = Network(merged.start, merged.destinations, game.whole, merged.limits, by_site=True)
    rule = game.rule.seen_by(side)
    arrivals = arriving(network)
    problem = ResponseProblem(rule, network, theirs.allocations, theirs.probabilities)
    model = FlowFormulation(*formulated(problem, arrivals))
    sources = network.arcs.source
    kinds, arcs = np.nonzero(network.supply[:, sources])
    forced = (network.supply - network.free)[kinds, sources[arcs]]
    model.flows = arrivals.flows[kinds, arcs] + forced if len(arcs) else cp.Constant(forced)
    model.moves = [
        (kind + 1, game.sites[network.origins[sources[arc]]], game.sites[network.arcs.site[arc]])
        for kind, arc in zip(kinds.tolist(), arcs, strict=True)
    ]
    numbers = range(1, network.types + 1)
    routes = {n: ShortestRoutes(movement_of(game.graph, game.movement, side, n)) for n in numbers}
    model.distances = np.array([routes[n][origin][end][0] for n, origin, end in model.moves])
    return model


def formulated(problem: ResponseProblem, arrivals: Arrivals | None = None) -> Formulation:
    write = choices if problem.rule.contest.jumps else big_m
    return write(problem, arrivals or arriving(problem.network))
