"""The core's best-response problem, on compiled code, with what is worked out for it only once."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from blotto_core.model import Floats, Ints
from blotto_core.model.problem import ResponseProblem

from ..compiled.marginals import Marginals, marginals
from ..compiled.network import CompiledNetwork
from ..compiled.rules import CompiledRule

T = TypeVar("T")


def kept(function: Callable[["Problem"], T]) -> Callable[["Problem"], T]:
    """Compute once for a problem. Python 3.11's `cached_property` would make threads queue."""

    @functools.wraps(function)
    def keeping(problem: "Problem") -> T:
        if function not in problem.known:
            problem.known[function] = function(problem)
        return problem.known[function]

    return keeping


@dataclass(frozen=True, eq=False)
class Problem(ResponseProblem):
    """Search, provers and MILPs get this, and never a game."""

    rule: CompiledRule
    network: CompiledNetwork
    known: dict = field(default_factory=dict, init=False, repr=False)

    def scores(self, allocations: Floats) -> Floats:
        return self.rule.scores_against(allocations, self._columns(), self.probabilities)

    def matrix(self, allocations: Floats) -> Floats:
        """Return what each allocation earns against each of theirs."""
        return self.rule.matrix_against(allocations, self._columns())

    def shares(self, sites: Ints, amounts: Floats) -> Floats:
        return self.rule.shares(sites, amounts, self.marginals())

    @kept
    def _columns(self) -> Floats:
        return self.rule.columns(self.theirs)

    @kept
    def marginals(self) -> Marginals:
        return marginals(self.theirs, self.probabilities)

    @kept
    def rounding(self) -> float:
        return super().rounding()

    @kept
    def sitewise_bound(self) -> float:
        return super().sitewise_bound()
