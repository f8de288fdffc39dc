"""A proof for a side whose start is hidden, from one for each of its cases."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from blotto_core.model import Floats

from ...games.hidden import Hidden
from ...runtime.budget import Budget
from ..interface import Oracle
from ..portfolio.proof import Goal, Proof, Proved

_LEAST_SHARE = 0.5  # of an even share of the effort goes to each case, however unlikely


class CaseOracle(Oracle, Protocol):
    """The oracle of one case, whose payoffs can be joined with those of the others."""

    @property
    def span(self) -> float:
        """No payoff is further from 0."""

    def scores(self, choices: Floats) -> Floats: ...

    def scoring_work(self, choices: Floats) -> float: ...


class ProofByCase:
    """A recipe has each case's bound under its number, as in `2:bound`."""

    def __init__(
        self, network: Hidden, parts: Sequence[CaseOracle], known: Floats, budget: Budget
    ) -> None:
        self.network = network
        self.parts = parts
        self.budget = budget
        self.weight = parts[0].span
        self.proved = [Proved(part.first_bound(), known[:, n]) for n, part in enumerate(parts)]
        self.proofs: dict[int, Proof] = {}

    def advance(self, goal: Goal) -> Proved:
        """Take the cases in turn. Each may use the room and the effort that earlier ones left."""
        waiting = self._open()
        while waiting and not self.budget.stopped:
            case = waiting[0]
            if case not in self.proofs:
                self.proofs[case] = self.parts[case].proof(self.proved[case].responses, self.budget)
            # A case may need a MILP, which no small share of the effort would start.
            effort = self._effort(goal, waiting)
            dearest = max(goal.effort, goal.dearest)
            own = self._goal(goal, waiting)._replace(effort=effort, dearest=dearest)
            self.proved[case] = self.proofs[case].advance(own)
            waiting.pop(0)
        return self._together()

    def _found(self) -> Floats:
        pairs = zip(self.parts, self.proved, strict=True)
        return np.array([part.scores(proved.responses[:1])[0] for part, proved in pairs])

    def _open(self) -> list[int]:
        """List the cases whose bounds could still fall and matter: likeliest, then best, first."""
        chances = self.network.chances
        found = self._found()
        bounds = np.array([proved.bound for proved in self.proved])
        matter = bounds > found.max() if chances is None else chances > 0
        ranking = np.lexsort([-found] if chances is None else [-found, -chances]).tolist()
        return [n for n in ranking if matter[n] and not self.proved[n].final]

    def _effort(self, goal: Goal, waiting: list[int]) -> float:
        """Return the work that the first of the waiting cases may reach. To repeat it gets all."""
        if goal.recipe:
            return goal.effort
        chances = self.network.chances
        shares = np.ones(len(waiting)) if chances is None else chances[waiting]
        left = max(goal.effort - sum(proved.work for proved in self.proved), 0)
        effort = self.proved[waiting[0]].work + left * shares[0] / shares.sum()
        return max(effort, _LEAST_SHARE * goal.effort / len(self.parts))

    def _goal(self, goal: Goal, waiting: list[int]) -> Goal:
        """Return what the first of the waiting cases must reach."""
        chances = self.network.chances
        overall = self.network.overall
        case = waiting[0]
        found = self._found()
        prefix = f"{case + 1}:"
        recipe = {k.removeprefix(prefix): v for k, v in goal.recipe.items() if k.startswith(prefix)}
        if chances is None:
            target = max(goal.target, found.max() + goal.slack)
            return goal._replace(target=target, recipe=recipe)
        # The room is shared out above the bounds that a recipe has, or else above what was found.
        base = np.array([proved.bound for proved in self.proved])
        base[waiting] = [self._recorded(goal.recipe, n, found[n]) for n in waiting]
        target = base[case] + (goal.target - overall(base)) / chances[waiting].sum()
        if goal.recipe:  # the later ones need no more room than they had, and this one needs that
            target = max(target, base[case] + min(part.rounding() for part in self.parts) / 2)
        refuted = found[case] + (goal.refuted_above - overall(found)) / chances[case]
        return Goal(target, goal.slack, refuted, recipe=recipe)

    def _recorded(self, recipe: Mapping[str, Any], case: int, otherwise: float) -> float:
        """A recipe has no negative numbers, so its bounds count up from the least payoff."""
        key = f"{case + 1}:bound"
        return recipe[key] - self.weight if key in recipe else otherwise

    def _together(self) -> Proved:
        bounds = [proved.bound for proved in self.proved]
        recipe = {f"{n}:bound": float(max(own + self.weight, 0)) for n, own in enumerate(bounds, 1)}
        rows = np.arange(max(len(proved.responses) for proved in self.proved))
        responses = [proved.responses.take(rows, 0, mode="wrap") for proved in self.proved]
        provers = sorted({proved.prover for proved in self.proved} - {"sites"}) or ["sites"]
        return Proved(
            bound=float(self.network.overall(bounds)),
            responses=np.stack(responses, axis=1),
            work=float(sum(proved.work for proved in self.proved)),
            recipe=recipe,
            final=not self._open(),
            prover="+".join(provers),
            forecast=float(sum(proved.forecast for proved in self.proved)),
        )
