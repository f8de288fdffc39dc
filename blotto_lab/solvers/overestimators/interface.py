"""What the provers ask of an overestimator."""

from abc import ABC, abstractmethod

import numpy as np

from blotto_core.model import Floats

from ...compiled.simd import Singles
from .. import costs
from ..problem import Problem
from .boxes import Boxes, GridBlock
from .shares import Shares

# Of a site's weight: all the float32 error in making a table, coarsening it and shifting it.
TABLE_ERROR = 5e-5


class Overestimator(ABC):
    """Makes tables whose multilinear interpolants are never below a site's payoff against a mix."""

    # Whether most of its excess is at the sharpest kink, so that a finer grid at one site pays.
    loses_at_kinks = False

    @abstractmethod
    def applies(self, problem: Problem) -> bool:
        """Tell whether its argument holds for this problem. If not, a prover must refuse that."""

    def box_cost(self, shares: Shares) -> float:
        """Estimate the work of one of `on_boxes`."""
        rule = shares.problem.rule
        return costs.BOX_PAIR * shares.rivals * rule.relative_cost * (rule.robots.types > 1)

    @abstractmethod
    def on_boxes(self, shares: Shares, boxes: Boxes) -> Floats:
        """Return shares of the weight (boxes, `box_points`), and add the work to `shares.work`."""

    @abstractmethod
    def on_block(self, problem: Problem, block: GridBlock) -> tuple[Singles, float]:
        """Return payoffs with an axis for each type, and the work. They include `TABLE_ERROR`."""


def weighted(shares: Singles, weight: float) -> Singles:
    """Turn a block's shares into payoffs, with the allowance for float32."""
    return (shares + np.float32(TABLE_ERROR)) * np.float32(weight)
