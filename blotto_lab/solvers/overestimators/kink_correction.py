"""Overestimating the median of one or three forms, by raising it only near its kinks.

`kinks` says by how much, and `terms` adds that up. `small_boxes` and `large_boxes` have a kernel
each.
"""

import numpy as np

from blotto_core.model import Floats

from ...compiled.clipped import Clipped
from ...compiled.simd import Singles
from .. import costs
from ..problem import Problem
from .boxes import SNAP, Boxes, GridBlock, intervals
from .interface import TABLE_ERROR, Overestimator, weighted
from .kinks import FLOAT64_ROUNDING, correction_for
from .large_boxes import corrected_payoffs
from .look_ahead import LOOK_AHEAD
from .regridding import coarsened, coarsened_jumps
from .shares import Shares
from .small_boxes import BoxForms, corrected_shares


class KinkCorrection(Overestimator):
    """A single form counts as three equal ones."""

    loses_at_kinks = True

    def applies(self, problem: Problem) -> bool:
        return isinstance(problem.rule, Clipped)

    def on_boxes(self, shares: Shares, boxes: Boxes) -> Floats:
        first, theirs, chances = shares.theirs
        types = boxes.low.shape[1]
        rule = shares.problem.rule
        assert isinstance(rule, Clipped)
        forms = np.broadcast_to(rule.forms, (3, types))
        scales = rule.scales[boxes.site, None]
        corners = shares.garrisons[boxes.site] + boxes.low
        largest = (
            corners + boxes.width + np.maximum.reduceat(np.abs(theirs), first[:-1])[boxes.site]
        )
        uncertainties = FLOAT64_ROUNDING * (
            np.einsum("fm,bm->bf", forms, largest) + np.abs(rule.ahead[boxes.site, None])
        )
        rises = forms * (boxes.width * scales)[:, None]
        correction = correction_for(rises / intervals(types), uncertainties)
        each = BoxForms(
            sites=boxes.site,
            corners=np.einsum("fm,bm->bf", forms, corners) * scales,
            rises=rises,
            ahead=correction.ahead,
            constants=correction.constants(),
        )
        chosen = np.flatnonzero(~correction.looks_ahead)
        leads = -np.tile(rule.to_beat(shares.theirs), (3 // len(rule.forms), 1))
        values, terms = corrected_shares(first, leads, chances, each, chosen)
        shares.work += (
            costs.KINK_BOXES_CALL + costs.KINK_BOX * len(values) + costs.KINK_BOX_VECTOR * terms
        )
        steep = correction.looks_ahead
        values[steep] = LOOK_AHEAD.on_boxes(shares, boxes.only(steep))
        return values + TABLE_ERROR

    def on_block(self, problem: Problem, block: GridBlock) -> tuple[Singles, float]:
        """Kinks are corrected on the finer grid, where the correction is far smaller."""
        site, corner, spacings, cells, fineness = block
        rule = problem.rule
        theirs, chances = problem.marginals().at(site)
        assert isinstance(rule, Clipped)
        forms = np.broadcast_to(rule.forms, (3, 3)) * rule.scales[site]
        head_start = rule.ahead[site]
        slopes = forms * np.where(cells > 0, spacings / fineness, 0)
        most = problem.network.most[:, site]
        # Amounts are uncertain by float64 rounding, and by being snapped to the grid.
        uncertainty = FLOAT64_ROUNDING * (corner + spacings * cells + np.abs(theirs).max(axis=0))
        uncertainty += SNAP * spacings * (most > 0)
        correction = correction_for(
            slopes, np.einsum("fm,m", forms, uncertainty) + FLOAT64_ROUNDING * abs(head_start)
        )
        leads = np.ascontiguousarray(np.einsum("fm,km->fk", forms, corner - theirs)) + head_start
        points = cells * fineness + 1
        values, vectors = corrected_payoffs(leads, chances, slopes, correction, points)
        work = costs.KINK_BLOCK_VECTOR * vectors + costs.KINK_BLOCK_POINT * values.size
        work += costs.KINK_BLOCK
        if correction.looks_ahead:
            room = (most - corner) / np.where(cells > 0, spacings, 1)
            for axis in np.flatnonzero(cells).tolist():
                # Looking a cell ahead may stop at the most that the site can hold.
                last = max(int(np.ceil(room[axis] * fineness - SNAP)), 1)
                values = values.take(np.arange(values.shape[axis]).clip(max=last - 1), axis)
                values = coarsened_jumps(values, axis, fineness)
        else:
            values = coarsened(values, fineness)
        return weighted(values, rule.weights[site]), work


KINK_CORRECTION = KinkCorrection()
