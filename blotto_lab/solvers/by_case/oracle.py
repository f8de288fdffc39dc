"""The best response of a side whose start is hidden, from one for each of its cases."""

from collections.abc import Sequence

import numpy as np

from blotto_core.model import Floats

from ...games.hidden import Hidden
from ...runtime.budget import Budget
from ..local_search.climbing import Found
from .proof import CaseOracle, ProofByCase


class OracleByCase:
    def __init__(self, network: Hidden, parts: Sequence[CaseOracle]) -> None:
        self.network = network
        self.parts = parts

    def ranked(self, choices: Floats) -> Found:
        each = [part.scores(choices[:, n]) for n, part in enumerate(self.parts)]
        scores = self.network.overall(each)
        order = np.argsort(-scores, kind="stable")
        return Found(choices[order], scores[order], self.parts[0].scoring_work(choices))

    def search(self, starts: Floats, rng: np.random.Generator, budget: Budget) -> Found:
        """Each row of the answer has the next best of every case."""
        each = [part.search(starts[:, n], rng, budget) for n, part in enumerate(self.parts)]
        choices = np.stack([found.allocations for found in each], axis=1)
        scores = self.network.overall([found.scores for found in each])
        return Found(choices, scores, sum(found.work for found in each))

    def first_bound(self) -> float:
        return float(self.network.overall([part.first_bound() for part in self.parts]))

    def rounding(self) -> float:
        return min(part.rounding() for part in self.parts)

    def proof(self, known: Floats, budget: Budget) -> ProofByCase:
        return ProofByCase(self.network, self.parts, known, budget)
