"""A best response among only the robots that have a choice, on the sites that they can reach.

A garrison is taken off both sides' amounts, since only their difference counts. However large it
is, it then costs no digits in float32 or in a MILP, and the rest of a large map costs no work.
"""

import copy
import dataclasses
import weakref

import numpy as np

from ...model.checks import Floats, Ints
from ...model.reach import Reach
from .problem import Goal, Problem, Proof

_MOBILE: weakref.WeakKeyDictionary[Reach, tuple[Ints, Reach | None]] = weakref.WeakKeyDictionary()


def sites_in_play(reach: Reach) -> Ints:
    """Return the sites where robots with a choice start or may arrive."""
    return _mobile(reach)[0]


def _mobile(reach: Reach) -> tuple[Ints, Reach | None]:
    """Return those sites, and those robots' reach on them unless that is all of it or nothing."""
    if reach not in _MOBILE:
        free = np.array([[len(sites) > 1 for sites in row] for row in reach._destinations])
        start = reach.start * free
        options = {
            (kind, site): reach._destinations[kind][site] for kind, site in np.argwhere(start)
        }
        sites = sorted({site for (_, origin), ends in options.items() for site in (origin, *ends)})
        part = None
        if sites and (len(sites) < start.shape[1] or reach._least.any()):
            column = {site: number for number, site in enumerate(sites)}
            destinations = [
                [tuple(column[end] for end in options.get((kind, site), ())) for site in sites]
                for kind in range(len(start))
            ]
            part = Reach(np.ascontiguousarray(start[:, sites]), destinations, reach.whole)
        _MOBILE[reach] = np.array(sites, np.int64), part
    return _MOBILE[reach]


class Moving:
    """`part` is the smaller problem. The methods translate to it and back."""

    def __init__(self, problem: Problem) -> None:
        self.whole = self.part = problem
        self.sites, reach = _mobile(problem.reach)
        if reach is None:
            return
        # Copies, as the constructors would refuse the negative amounts that a garrison may leave.
        game, against = copy.copy(problem.game), copy.copy(problem.against)
        game.sites = tuple(game.sites[site] for site in self.sites)
        game.weights, game._reach = game.weights[self.sites], {problem.side: reach}
        game.weights.flags.writeable = False
        against.allocations = self._without_garrisons(against.allocations)
        self.part = Problem(game, problem.side, against)

    def _without_garrisons(self, allocations: Floats) -> Floats:
        return (allocations - self.whole.reach._least).take(self.sites, axis=2)

    def inwards(self, allocations: Floats) -> Floats:
        """Return reachable allocations as the part sees them."""
        if self.part is self.whole:
            return allocations
        return np.maximum(self._without_garrisons(allocations), 0)

    def outwards(self, allocations: Floats) -> Floats:
        """Return the part's allocations on the whole map, with the garrisons."""
        if self.part is self.whole:
            return allocations
        whole = np.repeat(self.whole.reach._least[None], len(allocations), axis=0)
        whole[:, :, self.sites] += allocations
        return whole

    def goal(self, goal: Goal) -> Goal:
        """Return the goal as the part sees it."""
        if self.part is self.whole:
            return goal
        rest, allowance = self._beyond_part()
        return dataclasses.replace(
            goal,
            target=goal.target - rest - allowance,
            slack=max(goal.slack - allowance, 0),
            refuted_above=goal.refuted_above - rest,
        )

    def proof(self, proof: Proof) -> Proof:
        """Return the part's proof as one for the whole problem."""
        if self.part is self.whole:
            return proof
        bound = proof.bound + sum(self._beyond_part())
        return proof._replace(bound=bound, responses=self.outwards(proof.responses))

    def _beyond_part(self) -> tuple[float, float]:
        """Return what the other sites pay, and the allowance for rounding that the part lacks."""
        garrisons = self.whole.reach._least[None]
        rest = self.whole.scores(garrisons) - self.part.scores(self.inwards(garrisons))
        return float(rest[0]), max(self.whole.rounding() - self.part.rounding(), 0)
