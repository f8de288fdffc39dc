"""The core's rule with a compiled payoff, and with what the tuned solvers ask of it."""

from typing import Self

import numpy as np

from blotto_core.model import Floats, Ints
from blotto_core.model.robots import Robots, Shape
from blotto_core.model.rules import Rule

from .circuits import Machine, add_sites, expect_each, machine_for
from .marginals import Marginals

BLOCK = 256  # rows of a payoff matrix that are made at once, to keep it small
_GATE_WORK = 0.2  # of the paper's whole rule, as timed on circuits of 5 to 44 gates


class CompiledRule(Rule):
    """It runs the rule's circuit, so it serves any robots and any contest."""

    @property
    def on_curves(self) -> bool:
        """Whether a site's payoff is a curve in our total strength there."""
        return self.shape in (Shape.RAMP, Shape.CURVE)

    @property
    def by_difference(self) -> bool:
        """Whether robots may be taken off both sides' amounts without changing the payoff."""
        return self.robots.shape is not Shape.ANY and not self.contest.jumps

    def with_robots(self, robots: Robots) -> Self:
        return type(self)(robots, self.contest, self.weights, self.widths, self.head_starts)

    def machine(self) -> Machine:
        return machine_for(self.circuit, self.head_starts, self.widths)

    def leads(self, amounts: Floats) -> Floats:
        """Return the linear forms, in thresholds, as an array (..., sites, forms)."""
        return np.ascontiguousarray(np.einsum("fm,...mn->...nf", self.forms, amounts))

    def matrix(self, ours: Floats, theirs: Floats) -> Floats:
        """Return our payoff for each pair of allocations, with a row for each of ours."""
        return self.matrix_against(ours, self.columns(theirs))

    def scores(self, ours: Floats, theirs: Floats, probabilities: Floats) -> Floats:
        """Return what each of our allocations earns against a lottery over theirs."""
        return self.scores_against(ours, self.columns(theirs), probabilities)

    def scores_against(self, ours: Floats, columns: Floats, probabilities: Floats) -> Floats:
        """Like `scores`, given the `columns` of their allocations."""
        blocks = (ours[at : at + BLOCK] for at in range(0, len(ours), BLOCK))
        parts = (self.matrix_against(block, columns) for block in blocks)
        return np.concatenate([np.einsum("ik,k->i", part, probabilities) for part in parts])

    def shares(self, sites: Ints, amounts: Floats, theirs: Marginals) -> Floats:
        """Return our expected share, from -1 to 1, of each of `sites` with a row of `amounts`."""
        shares = np.empty(len(sites))
        ours = np.array(amounts, float, order="C")
        expect_each(self.machine(), np.array(sites, np.int64), ours, theirs.by_type(), shares)
        return shares

    def columns(self, theirs: Floats) -> Floats:
        """Return their allocations in the order of the kernel (sites, types, count)."""
        return np.array(theirs.T, float, order="C")

    @property
    def relative_cost(self) -> float:
        """How many times the work of the paper's rule it takes to score a site."""
        return _GATE_WORK * (len(self.circuit.gates) + self.robots.types)

    def matrix_against(self, ours: Floats, columns: Floats) -> Floats:
        """Like `matrix`, given the `columns` of their allocations."""
        matrix = np.zeros((len(ours), columns.shape[2]))
        rows = np.array(ours.transpose(0, 2, 1), float, order="C")
        add_sites(self.machine(), rows, columns, self.weights, matrix)
        return matrix
