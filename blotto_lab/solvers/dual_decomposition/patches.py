"""Amounts between grid points, at which a node pays the interpolant of its table.

A patch is a box of amounts within one cell, with an overestimate of the site's payoff at its
points. The patches of a site tile all that it can hold, and are split where they are too generous.
A source has a single patch, of no size and no payoff, at its supply.
"""

import numpy as np

from blotto_core.model import Floats, Ints
from blotto_core.model.boxes import points, strides

from ...compiled.simd import LANES, Singles
from .. import costs
from ..overestimators.boxes import Boxes, box_points, intervals
from ..overestimators.interface import Overestimator
from ..overestimators.shares import Shares
from .interpolation import PatchArrays, PatchSpace, Peaks, add_roundings, find_peaks
from .message_passing import Messages
from .sums import NOTHING

_FAINT = 20  # temperatures below a node's best, beyond which a patch has no say in the tuning
_WATCHED = 60  # and beyond which it is looked at only in a survey
_SURVEY = 6  # fits from one survey to the next
_DAMPING = 0.7  # of the way to equal chances. Half is exact if only grid points matter.
_UNLIKELY = 1e-6  # a patch with less of its site's chances adds nothing worth measuring
_SPLIT = 0.8  # of the excess is split in a refinement
# But the prices must settle again before the rest can be judged, so it adds at most
_GROWTH = 0.5  # this share of the patches,
_FEW = 1000  # and so many more.
# Steep patches are split at once. On a dense map of 40 sites, that lowers the bound from 100 % of
# the weight to 76 %, where search finds 57 %.
_STEEP_PATCHES = 300  # for each site, at most
_STEEP = 0.6  # thresholds that a cell of such a patch spans
_OPEN = 0.3  # and how much the site's share rises across the patch
_MOST_TYPES = 6  # a patch has 3 points along each, and with more none is ever split finely enough
_BYTES = 200e6  # for all patches
_AT_ONCE = 2048  # patches that are overestimated between two checks of the budget


def most_patches(types: int) -> float:
    """Return how many patches fit in their share of the memory."""
    if types > _MOST_TYPES:
        return 0
    points_in = (intervals(types) + 1) ** types
    return _BYTES / (4 * (points_in + -points_in % LANES) + 8 * 2**types + 24 * types + 8)


def steep_patches(shares: Shares, tops: Floats) -> float:
    """Estimate how many patches even the coarsest grid needs, before any is gentle."""
    types = tops.shape[1]
    spans = tops * shares.problem.rule.steepness(np.eye(types)) / (_STEEP * intervals(types))
    return float(np.minimum(np.maximum(spans, 1).prod(axis=1), _STEEP_PATCHES).sum())


class Patches:
    """What the nodes are paid, on a grid that does not hold every allocation."""

    def __init__(
        self,
        shares: Shares,
        weights: Floats,
        messages: Messages,
        spacings: Floats,
        overestimator: Overestimator,
    ) -> None:
        self.shares = shares
        self.weights = weights
        self.messages = messages
        self.spacings = spacings
        self.overestimator = overestimator
        self.types = len(spacings)
        self.work = 0.0
        self.fits = 0
        chains = messages.chains
        network = shares.problem.network
        self.sources = network.free.shape[1]
        self.whole = network.whole
        low = chains.low[chains.last]
        high = chains.high[chains.last]
        self.tops = high[self.sources :]
        self.room = shares.room / spacings
        bits = np.indices([2] * self.types).reshape(self.types, -1)
        where = box_points(self.types)
        basis = np.where(bits, where[..., None], 1 - where[..., None]).prod(axis=1)
        self._basis = basis.T.astype(np.float32, order="C")
        self._scratch = PatchSpace(np.empty(bits.shape[1]), np.empty(len(where), np.float32))

        node, cell = points(low, np.maximum(high - 1, low))
        apart = (strides(high - low + 1) * (high > low))[node]
        first = messages.first_end[node] + ((cell - low[node]) * apart).sum(axis=1)
        within, width = np.zeros((2, *cell.shape))
        within[: self.sources] = network.free.T / spacings - cell[: self.sources]
        left = self.room[node[self.sources :] - self.sources] - cell[self.sources :]
        width[self.sources :] = left > 0 if self.whole else left.clip(0, 1)
        values = np.zeros((len(node), len(where)), np.float32)
        self.all = PatchArrays(
            node, first[:, None] + apart @ bits, 1.0 * cell, within, width, values
        )
        self.near = np.arange(len(node))
        self._overestimate(self.near[self.sources :])
        self._split_steep(min(len(node) + _STEEP_PATCHES * len(weights), most_patches(self.types)))

    def __len__(self) -> int:
        return len(self.all.node)

    def best(self, sums: Singles) -> Floats:
        """Return each node's greatest payoff plus earnings, with an allowance for rounding."""
        best = self._peaks(-sums, np.arange(len(self))).by_node.astype(float)
        sizes = np.maximum.reduceat(np.abs(sums), self.messages.first_end[:-1]) + np.abs(best)
        return best + 2 * len(self._basis) * np.finfo(np.float32).eps * sizes

    def fit(self, temperature: float) -> None:
        """Pay the nodes so that their moves favour each total as the patches' roundings do."""
        messages = self.messages
        first = self.messages.first_end
        temperatures = temperature * self.messages.temperature_scale
        paid = messages.backward[messages.ends]
        sums = messages.forward[messages.ends]
        chosen = self.near if self.fits % _SURVEY else np.arange(len(self))
        peaks, _, best = self._peaks(paid, chosen)
        below = (best[self.all.node[chosen]] - peaks) / temperatures[self.all.node[chosen]]
        self.near = self.near if self.fits % _SURVEY else chosen[below < _WATCHED]
        chances = np.full(len(paid), np.exp(-_FAINT))
        heard = chosen[below < _FAINT]
        add_roundings(
            self.all, self._basis, paid, self._scratch, heard, best, temperatures, chances
        )
        change = np.repeat(temperatures, np.diff(first)) * np.log(chances) - (paid + sums)
        top = temperatures * np.log(np.maximum.reduceat(chances, first[:-1]))
        change -= np.repeat(top - np.maximum.reduceat(paid + sums, first[:-1]), np.diff(first))
        messages.backward[messages.ends] = paid + _DAMPING * change
        self.work += costs.FIT_CALL + costs.FIT_PATCH * len(heard) + costs.FIT_ENTRY * len(paid)
        self.fits += 1

    def refine(self, temperature: float, enough: float) -> None:
        """Split the patches that add most to the bound, unless all add under `enough`."""
        messages = self.messages
        chosen = np.arange(self.sources, len(self))
        peaks, where, best = self._peaks(messages.backward[messages.ends], chosen, locate=True)
        node = self.all.node[chosen]
        boxes = self._boxes(chosen)
        chances = np.exp((peaks - best[node]) / (temperature * messages.temperature_scale[node]))
        chances /= np.bincount(node, chances)[node]
        likely = np.flatnonzero((chances > _UNLIKELY) & self._sensitivity(boxes).any(axis=1))
        chosen = chosen[likely]
        where = where[likely]
        boxes = boxes.only(likely)
        amounts = boxes.low + boxes.width * box_points(self.types)[where]
        true = self.shares.at(boxes.site, amounts) * self.weights[boxes.site]
        added = chances[likely] * (
            self.all.values[chosen, where] - true + self._penalties(boxes, amounts)
        )
        if added.sum() > enough:
            order = np.argsort(-added, kind="stable")
            needed = np.count_nonzero(added[order].cumsum() < _SPLIT * added.sum()) + 1
            most = min(most_patches(self.types), (1 + _GROWTH) * len(self) + _FEW)
            self._split(chosen[order[:needed]], most)

    def _split_steep(self, most: float) -> None:
        """Where a patch is so rough that it pays everything, no price would show its excess."""
        count = 0
        while count < len(self):
            count = len(self)
            chosen = np.arange(self.sources, len(self))
            sensitivity = self._sensitivity(self._boxes(chosen)).max(axis=1)
            rough = np.argsort(-sensitivity, kind="stable")
            chosen = chosen[rough[sensitivity[rough] > _STEEP * intervals(self.types)]]
            site, low, width = self._boxes(chosen)
            rise = self.shares.at(site, low + width) - self.shares.at(site, low)
            self._split(chosen[rise > _OPEN], most)

    def _sensitivity(self, boxes: Boxes) -> Floats:
        """Return the thresholds that each type can gain across each box, unless it is exact."""
        sensitivity = boxes.width * self.shares.problem.rule.steepness(np.eye(self.types))
        return sensitivity * (boxes.width > intervals(self.types) * self.whole)

    def _split(self, chosen: Ints, most: float) -> None:
        """Halve the sides that matter most, in order, while there is room for `most` patches."""
        chosen = chosen[: max(int(most - len(self)) // 2**self.types, 0)]
        if not len(chosen):
            return
        sensitivity = self._sensitivity(self._boxes(chosen))
        axes = sensitivity > sensitivity.max(axis=1, keepdims=True) / 2
        parent, halves = points(0 * axes, 1 * axes)
        kept = np.delete(np.arange(len(self)), chosen)
        rows = np.r_[kept, chosen[parent]]
        count = len(kept)
        self.all = PatchArrays(*(field[rows] for field in self.all))
        self.all.width[count:] /= 1 + axes[parent]
        self.all.low[count:] += halves * self.all.width[count:]
        self._overestimate(np.arange(count, len(rows)))
        self.work += costs.SPLIT_PATCH * len(self)
        self.fits = 0

    def _boxes(self, chosen: Ints) -> Boxes:
        patches = self.all
        corners = (patches.cell[chosen] + patches.low[chosen]) * self.spacings
        widths = patches.width[chosen] * self.spacings
        return Boxes(patches.node[chosen] - self.sources, corners, widths)

    def _overestimate(self, chosen: Ints) -> None:
        shares = self.shares
        types = self.types
        patches = self.all
        for part in np.split(chosen, range(_AT_ONCE, len(chosen), _AT_ONCE)):
            self.messages.budget.check()
            boxes = self._boxes(part)
            values = np.empty((len(part), len(box_points(types))))
            # Where the points hold every whole amount, only those count, and nothing is added.
            exact = self.whole & (boxes.width <= intervals(types)).all(axis=1)
            amounts = boxes.only(exact).at(box_points(types))
            sites = boxes.site[exact]
            real = ((amounts % 1 == 0) & (amounts <= shares.room[sites, None])).all(axis=2)
            values[exact] = np.where(real, shares.at(sites, amounts), -np.inf)
            values[~exact] = self.overestimator.on_boxes(shares, boxes.only(~exact))
            # Points at a site's top stand for all greater amounts.
            ends = patches.cell[part] + patches.low[part] + patches.width[part]
            tops = self.tops[boxes.site]
            full = ((ends >= tops) & (tops < self.room[boxes.site])) @ (box_points(types) == 1).T
            values = np.where(full, np.maximum(shares.most[boxes.site, None], values), values)
            paid = np.maximum(values, -2) * self.weights[boxes.site, None]
            if shares.needed.any():  # a cell that reaches the limit is spared, unless it is exact
                cell = np.reshape(~exact, (-1, 1, 1)) / intervals(types)
                paid -= self._penalties(boxes, boxes.at(box_points(types) + cell))
            patches.values[part] = np.where(values > -np.inf, paid, NOTHING)

    def _penalties(self, boxes: Boxes, amounts: Floats) -> Floats:
        return self.weights.max() * self.shares.penalties(boxes.site, amounts, self.spacings)

    def _peaks(self, table: Singles, chosen: Ints, locate: bool = False) -> Peaks:
        """Return the most by which each patch exceeds a table's interpolant, where, and by node."""
        found = Peaks(
            by_patch=np.empty(len(chosen), np.float32),
            where=np.zeros(len(chosen) * locate, np.int64),
            by_node=np.full(len(self.messages.chains.last), NOTHING),
        )
        find_peaks(self.all, self._basis, table, self._scratch, chosen, found)
        self.work += costs.PEAKS_CALL + costs.PEAKS_PATCH * len(chosen)
        return found
