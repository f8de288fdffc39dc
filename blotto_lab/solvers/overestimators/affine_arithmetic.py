"""Overestimating any circuit of sums and maxima by affine arithmetic: a plane on each cell.

For ordered robots on G3 the bound stays 0.04 above search, where looking ahead leaves 0.13.
For four divisible types on G2, those figures are 0.20 and 0.43.
"""

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats

from ...compiled.rules import CompiledRule
from ...compiled.simd import LANES, Singles
from .. import costs
from ..problem import Problem
from .affine_forms import tabulate
from .boxes import Boxes, GridBlock, at_box_points, box_points, intervals
from .interface import TABLE_ERROR, Overestimator
from .look_ahead import LOOK_AHEAD
from .shares import Shares

# Thresholds across a cell, beyond which looking ahead is tighter. With ratios of 500 on G2, the
# bound then stays 0.61 above search, in place of 2.47; with a threshold of 0.01, 0.22 in place
# of 0.33.
_WIDEST = 16


class AffineArithmetic(Overestimator):
    """Where the opposing amounts are spread out, its error shrinks as the spacing squared."""

    def applies(self, problem: Problem) -> bool:
        """It looks ahead wherever it is not valid itself."""
        return True

    def box_cost(self, shares: Shares) -> float:
        rule = shares.problem.rule
        if rule.contest.jumps:
            return super().box_cost(shares)
        types = rule.robots.types
        rows = len(rule.circuit.gates) * (types + 2)
        return costs.AFFINE_TERM * rows * intervals(types) ** types * (1 + shares.rivals / LANES)

    def on_boxes(self, shares: Shares, boxes: Boxes) -> Floats:
        types = boxes.low.shape[1]
        spacings = boxes.width / intervals(types)
        suited = _suits(shares.problem.rule, spacings)
        sites = boxes.site[suited]
        corners = shares.garrisons[sites] + boxes.low[suited]
        cells = np.full(types, intervals(types))
        tables, work = tabulate(shares.problem, sites, corners, spacings[suited], cells)
        values = np.empty((len(boxes.site), len(box_points(types))))
        values[suited] = at_box_points(tables)
        values[~suited] = LOOK_AHEAD.on_boxes(shares, boxes.only(~suited))
        shares.work += work
        return values

    def on_block(self, problem: Problem, block: GridBlock) -> tuple[Singles, float]:
        """A finer grid does not pay here."""
        site, corner, spacings, cells, _ = block
        if not _suits(problem.rule, np.where(cells > 0, spacings, 0)[None])[0]:
            return LOOK_AHEAD.on_block(problem, block)
        [shares], work = tabulate(problem, np.array([site]), corner[None], spacings[None], cells)
        return ((shares + TABLE_ERROR) * problem.rule.weights[site]).astype(np.float32), work


AFFINE_ARITHMETIC = AffineArithmetic()


def _suits(rule: CompiledRule, spacings: Floats) -> NDArray[np.bool_]:
    """Tell for which rows of `spacings` it is valid, and better than looking a cell ahead."""
    return (rule.steepness(spacings.T) <= _WIDEST) & (not rule.contest.jumps)
