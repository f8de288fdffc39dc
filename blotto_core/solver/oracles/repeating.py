"""Proving a stored bound again. What the result says of its proof only guides the attempts."""

import dataclasses
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from ...model.checks import Floats
from ...model.rules import Cyclic
from ..budget import Budget
from .guarded_milp import by_milp
from .moving import Moving
from .problem import Goal, Problem, Proof, Prover
from .provers import checked, prover_for, require_unrefuted, without_milp
from .search import tighter

_BRIEF = 0.3  # the effort on a lattice before a MILP's bound goes back to a MILP
# For bounds of unknown origin: the longest mix that the paper's MILP can have bounded in hours, and
# the nodes that it then gets.
_MILP_SUPPORT, _MILP_NODES = 60, 100_000


def reprove(
    problem: Problem,
    known: Floats,
    enough: float,
    proved_by: str,
    recipe: Mapping[str, Any],
    budget: Budget,
) -> Proof:
    """Try provers in turn, until one gets down to `enough` or a response earns more than that."""
    patience = 10 + 2 * min(recipe.get("work", 30), 1e4)
    goal = Goal(enough, 0, enough, patience, recipe)
    proof = Proof(problem.sitewise_bound(), known)
    for prover, effort in _attempts(problem, proved_by.partition("/")[0], patience):
        if proof.bound <= goal.enough(problem.scores(proof.responses[:1])[0]) or budget.stopped:
            break
        attempt = prover(problem, proof.responses, dataclasses.replace(goal, effort=effort), budget)
        proof = tighter(problem, attempt, proof)
    require_unrefuted(problem, proof)
    return proof


def _attempts(problem: Problem, proved_by: str, patience: float) -> list[tuple[Prover, float]]:
    """List provers with their efforts. MILPs go to HiGHS, which needs no licence."""
    own, default = without_milp(problem.game), prover_for(problem.game, "auto", "highs")
    if not isinstance(problem.game.robots, Cyclic):
        exact = [(checked(partial(by_milp, "pieces", "highs")), math.inf)]
        return [(default, patience), *(exact if proved_by in ("big_m", "pieces") else [])]
    big_m = partial(by_milp, "big_m", "highs")
    if proved_by == "big_m":  # its bounds are exact, which no lattice's are
        return [(checked(own), _BRIEF), (checked(big_m), math.inf), (checked(own), patience)]
    if proved_by in ("sites", "prices", "lattice"):
        return [(checked(own), patience)]
    # Files of release 0.1 name no prover, and their lattices included the robots that cannot move.
    attempts = [(default, patience)]
    if Moving(problem).part is not problem:
        attempts.append((own, patience))
    if len(problem.against) <= _MILP_SUPPORT:
        attempts.append((checked(partial(big_m, nodes=_MILP_NODES)), math.inf))
    return attempts
