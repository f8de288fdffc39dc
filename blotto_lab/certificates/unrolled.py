"""A result on the networks that the checker sees: in time, and with no two sites' robots pooled."""

from dataclasses import dataclass

from blotto_core.model import SIDES, InputError, Mix, Result, Side, opponent

from ..compiled.network import CompiledNetwork
from ..games.layout import time_expanded
from ..games.time_expanded import TimeExpandedNetwork, timed_arcs
from ..solvers.overreach import out_of_reach
from ..solvers.presolve.sites import Presolve
from ..solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class UnrolledProblem(Problem):
    network: TimeExpandedNetwork


class Unrolled:
    """`networks` has one for each of a side's cases, on the `columns` of the sites in play."""

    def __init__(self, result: Result) -> None:
        presolve = Presolve(result.game, result.red, result.blue)
        self.game = result.game
        self.columns = presolve.columns
        self.rule = presolve.site_sum.rule
        self.mixes: dict[Side, Mix] = {s: presolve.narrow(getattr(result, s)) for s in SIDES}
        for side in SIDES:
            if fault := out_of_reach(presolve.site_sum, side, self.mixes[side]):
                raise InputError(f"the result cannot be certified, since {fault}")
        networks = presolve.site_sum.networks
        self.networks = {side: list(map(_by_site, networks[side].cases)) for side in SIDES}
        self.chances = {side: networks[side].chances for side in SIDES}

    def problems(self, side: Side) -> list[UnrolledProblem]:
        """Return the side's best-response problem in each of its cases."""
        rule = self.rule.seen_by(side)
        against = self.mixes[opponent(side)]
        mix = against.allocations, against.probabilities
        return [UnrolledProblem(rule, network, *mix) for network in self.networks[side]]


def _by_site(network: CompiledNetwork) -> TimeExpandedNetwork:
    if isinstance(network, TimeExpandedNetwork):
        return network
    moves = [timed_arcs(network, kind) for kind in range(network.types)]
    return time_expanded(network.start, moves, 1, network.whole, network.limits)
