"""Amounts between lattice points, at which a node pays the interpolant of its table.

A patch is a box of amounts within one cell, with a cover of the site's payoff at its points. The
patches of a site tile all that it can hold, and are split where the cover is too generous. A source
has a single patch, of no size and no payoff, at its supply.
"""

from typing import NamedTuple

import numpy as np

from ....model import Floats, Ints
from ....model.kernels import inlined, kernel
from ... import simd
from ...simd import LANES, Singles
from .chains import points, strides
from .covers import Boxes, Cover, Shares, grid, intervals
from .sums import NOTHING, exponential
from .sweeps import Tables

# In temperatures below a node's best: patches beyond the first have no say in the tuning, and
# those beyond the second are looked at only in one fit of so many.
_FAINT, _WATCHED, _SURVEY = 20, 60, 6
_STRIDE = 0.7  # of the way to equal chances. Half is exact if only lattice points matter.
_UNLIKELY = 1e-6  # a patch with less of its site's chances adds nothing worth measuring
_SPLIT, _GROWTH = (
    0.8,
    0.5,
)  # a refinement splits this share of the excess, or adds this many patches
# Patches are split at once, up to so many a site, if a cell of theirs spans this many thresholds and
# the site's share rises by this much across them.
_STEEP_PATCHES, _STEEP, _OPEN = 300, 0.6, 0.3
_BYTES, _AT_ONCE = 200e6, 2048  # for all patches; and how many are covered between two checks


class _Patches(NamedTuple):
    """Amounts are in steps here."""

    node: Ints
    corners: Ints  # of its cell, among the tables' `ends`
    cell: Floats  # the first corner
    low: Floats  # from there
    width: Floats
    values: Singles


class Patches:
    """What the nodes are paid, on a lattice that does not hold every allocation."""

    def __init__(
        self, shares: Shares, weights: Floats, tables: Tables, steps: Floats, cover: Cover
    ) -> None:
        self.shares, self.weights, self.tables, self.steps = shares, weights, tables, steps
        self.cover, self.work, self.fits = cover, 0.0, 0
        chains, network = tables.chains, shares.problem.network
        self.sources, self.whole = network.free.shape[1], network.whole
        low, high = chains.low[chains.last], chains.high[chains.last]
        self.tops, self.room = high[self.sources :], shares.room / steps
        node, cell = points(low, np.maximum(high - 1, low))
        apart = strides(high - low + 1) * (high > low)
        bits, where = (
            np.indices([2] * len(steps)).reshape(len(steps), -1),
            grid(len(steps))[..., None],
        )
        first = tables.first_end[node] + ((cell - low[node]) * apart[node]).sum(axis=1)
        within, width = np.zeros((2, *cell.shape))
        within[: self.sources] = network.free.T / steps - cell[: self.sources]
        left = self.room[node[self.sources :] - self.sources] - cell[self.sources :]
        width[self.sources :] = left > 0 if self.whole else np.minimum(left, 1)
        values = np.zeros((len(node), len(where)), np.float32)
        corners = first[:, None] + apart[node] @ bits
        self.all = _Patches(node, corners, cell.astype(float), within, width, values)
        self.near = np.arange(len(node))
        # The share of each of a patch's corners in each of its points.
        self._blend = np.where(bits, where, 1 - where).prod(axis=1).T.astype(np.float32, order="C")
        self._scratch = np.empty(bits.shape[1]), np.empty(len(where), np.float32)
        self._cover(self.near[self.sources :])
        self._split_steep(min(len(node) + _STEEP_PATCHES * len(weights), most_patches(len(steps))))

    def __len__(self) -> int:
        return len(self.all.node)

    def best(self, sums: Singles) -> Floats:
        """Return each node's greatest payoff plus earnings, with an allowance for rounding."""
        best = self._peaks(-sums, np.arange(len(self)))[2].astype(float)
        sizes = np.maximum.reduceat(np.abs(sums), self.tables.first_end[:-1]) + np.abs(best)
        return best + 2 * len(self._blend) * np.finfo(np.float32).eps * sizes

    def fit(self, temperature: float) -> None:
        """Pay the nodes so that their moves favour each total as the patches' roundings do."""
        tables, first, heats = self.tables, self.tables.first_end, temperature * self.tables.heat
        paid, sums = tables.ahead[tables.ends], tables.behind[tables.ends]
        chosen = self.near if self.fits % _SURVEY else np.arange(len(self))
        peaks, _, best = self._peaks(paid, chosen)
        below = (best[self.all.node[chosen]] - peaks) / heats[self.all.node[chosen]]
        self.near = self.near if self.fits % _SURVEY else chosen[below < _WATCHED]
        chances, heard = np.full(len(paid), np.exp(-_FAINT)), chosen[below < _FAINT]
        _round(self.all, self._blend, paid, self._scratch, (heard, best, heats), chances)
        change = np.repeat(heats, np.diff(first)) * np.log(chances) - (paid + sums)
        top = heats * np.log(np.maximum.reduceat(chances, first[:-1]))
        change -= np.repeat(top - np.maximum.reduceat(paid + sums, first[:-1]), np.diff(first))
        tables.ahead[tables.ends] = paid + _STRIDE * change
        self.work, self.fits = (
            self.work + 1e-4 + 2e-7 * len(heard) + 4e-8 * len(paid),
            self.fits + 1,
        )

    def refine(self, temperature: float, enough: float) -> None:
        """Split the patches whose cover adds most to the bound, unless all add less than `enough`."""
        tables, types, near = self.tables, len(self.steps), np.arange(self.sources, len(self))
        peaks, where, best = self._peaks(tables.ahead[tables.ends], near, locate=True)
        node, boxes = self.all.node[near], self._boxes(near)
        chances = np.exp((peaks - best[node]) / (temperature * tables.heat[node]))
        chances /= np.bincount(node, chances)[node]
        sway = self._sway(boxes)
        likely = np.flatnonzero((chances > _UNLIKELY) & sway.any(axis=1))
        near, where, boxes, sway = near[likely], where[likely], boxes.only(likely), sway[likely]
        true = self.shares.at(boxes.site, boxes.low + boxes.width * grid(types)[where])
        excess = chances[likely] * (self.all.values[near, where] - true * self.weights[boxes.site])
        order = np.argsort(-excess, kind="stable")
        if excess.sum() > enough:
            needed = np.count_nonzero(excess[order].cumsum() < _SPLIT * excess.sum()) + 1
            spare = min(most_patches(types) - len(self), _GROWTH * len(self) + 1000)
            order = order[: max(min(needed, int(spare) // 2**types), 0)]
            self._split(near[order])

    def _split_steep(self, most: float) -> None:
        """Where a cover is so rough that it pays everything, no price would show its excess."""
        while room := int(most - len(self)) // 2 ** len(self.steps) * (most > len(self)):
            sites = np.arange(self.sources, len(self))
            boxes, sway = self._boxes(sites), np.zeros(len(sites))
            rough = np.flatnonzero(
                self._sway(boxes).max(axis=1) > _STEEP * intervals(len(self.steps))
            )
            boxes = boxes.only(rough)
            low, high = (
                self.shares.at(boxes.site, boxes.low + end * boxes.width) for end in (0, 1)
            )
            sway[rough] = self._sway(boxes).max(axis=1) * (high - low > _OPEN)
            if not sway.any():
                return
            self._split(
                sites[np.argsort(-sway, kind="stable")[: min(room, np.count_nonzero(sway))]]
            )

    def _sway(self, boxes: Boxes) -> Floats:
        """Return the thresholds that each type can gain across each box, unless it is exact."""
        types = len(self.steps)
        sway = boxes.width * self.shares.problem.rule.steepness(np.eye(types))
        return sway * (boxes.width > intervals(types) * self.whole)

    def _split(self, chosen: Ints) -> None:
        """Halve the sides that matter most."""
        sway = self._sway(self._boxes(chosen))
        axes = sway > sway.max(axis=1, keepdims=True) / 2
        parent, halves = points(0 * axes, 1 * axes)
        kept = np.delete(np.arange(len(self)), chosen)
        rows, count = np.r_[kept, chosen[parent]], len(kept)
        self.all = _Patches(*(field[rows] for field in self.all))
        self.all.width[count:] /= 1 + axes[parent]
        self.all.low[count:] += halves * self.all.width[count:]
        fresh = np.arange(count, len(rows))
        self._cover(fresh[np.argsort(self.all.node[fresh], kind="stable")])
        self.work, self.fits, self.near = self.work + 6e-7 * len(self), 0, np.arange(len(self))

    def _boxes(self, chosen: Ints) -> Boxes:
        node, _, cell, low, width, _ = self.all
        corners = (cell[chosen] + low[chosen]) * self.steps
        return Boxes(node[chosen] - self.sources, corners, width[chosen] * self.steps)

    def _cover(self, chosen: Ints) -> None:
        shares, types, patches = self.shares, len(self.steps), self.all
        for part in np.split(chosen, range(_AT_ONCE, len(chosen), _AT_ONCE)):
            self.tables.budget.check()
            boxes, values = self._boxes(part), np.empty((len(part), len(grid(types))))
            # Where the points hold every whole amount, only those count, and need no lift.
            exact = self.whole & (boxes.width <= intervals(types)).all(axis=1)
            amounts, sites = boxes.only(exact).at(grid(types)), boxes.site[exact]
            real = ((amounts % 1 == 0) & (amounts <= shares.room[sites, None])).all(axis=2)
            values[exact] = np.where(real, shares.at(sites, amounts), -np.inf)
            values[~exact] = self.cover(shares, boxes.only(~exact))
            # Points at a site's top stand for all greater amounts.
            ends, tops = (
                patches.cell[part] + patches.low[part] + patches.width[part],
                self.tops[boxes.site],
            )
            full = ((ends >= tops) & (tops < self.room[boxes.site])) @ (grid(types) == 1).T
            values = np.where(full, np.maximum(shares.most[boxes.site, None], values), values)
            paid = np.maximum(values, -2) * self.weights[boxes.site, None]
            patches.values[part] = np.where(values > -np.inf, paid, NOTHING)

    def _peaks(self, table: Singles, chosen: Ints, locate: bool = False) -> tuple:
        """Return the most by which each patch exceeds a table's interpolant, where, and by node."""
        best = np.full(len(self.tables.chains.last), NOTHING)
        found = np.empty(len(chosen), np.float32), np.zeros(len(chosen) * locate, np.int64), best
        _peaks(self.all, self._blend, table, self._scratch, chosen, found)
        self.work += 2e-5 + 1e-7 * len(chosen)
        return found


def most_patches(types: int) -> float:
    """Return how many patches fit in their share of the memory."""
    return _BYTES / (4 * len(grid(types)) + 8 * 2**types + 24 * types + 8)


@inlined
def _excess(patches: _Patches, patch: int, blend: Singles, table: Singles, scratch: tuple) -> float:
    """Leave in `scratch` how far each point of a patch exceeds the interpolant; return the most."""
    (corners, excess), count, points = scratch, len(blend), blend.shape[1]
    for corner in range(count):
        corners[corner] = table[np.uint64(patches.corners[patch, corner])]
    for axis in range(patches.low.shape[1]):  # from the corners of the cell to those of the patch
        bit, low, width = count >> (axis + 1), patches.low[patch, axis], patches.width[patch, axis]
        for pair in range(count >> 1):
            near = np.uint64(pair + (pair & -bit))
            far = near + np.uint64(bit)
            rise = corners[far] - corners[near]
            corners[near] += low * rise
            corners[far] = corners[near] + width * rise
    most = simd.full(NOTHING)
    for at in range(0, points, LANES):
        vector = simd.load(patches.values, patch * points + at)
        for corner in range(count):
            weights = simd.load(blend, corner * points + at)
            vector = simd.add(vector, simd.multiply(weights, simd.full(-corners[corner])))
        simd.store(excess, at, vector)
        most = simd.maximum(vector, most)
    return simd.greatest(most)


@kernel(_nrt=False)
def _peaks(
    patches: _Patches, blend: Singles, table: Singles, scratch: tuple, chosen: Ints, found: tuple
) -> None:
    peaks, where, best = found
    for index, patch in enumerate(chosen):
        peaks[index] = peak = _excess(patches, patch, blend, table, scratch)
        best[patches.node[patch]] = max(best[patches.node[patch]], peak)
        while len(where) and scratch[1][where[index]] < peak:
            where[index] += 1


@kernel(_nrt=False)
def _round(
    patches: _Patches, blend: Singles, table: Singles, scratch: tuple, soft: tuple, chances: Floats
) -> None:
    """Add up, for each lattice point, the chance that a softly best amount is rounded to it."""
    (chosen, best, heats), (corners, excess), (count, points) = soft, scratch, blend.shape
    for patch in chosen:
        _excess(patches, patch, blend, table, scratch)
        temperature = heats[patches.node[patch]]
        for at in range(0, points, LANES):
            below = simd.subtract(simd.load(excess, at), simd.splat(best, patches.node[patch]))
            below = simd.maximum(below, simd.full(-2 * _FAINT * temperature))
            simd.store(excess, at, exponential(below, temperature))
        for corner in range(count):
            mass = simd.full(0)
            for at in range(0, points, LANES):
                weights = simd.load(blend, corner * points + at)
                mass = simd.add(mass, simd.multiply(weights, simd.load(excess, at)))
            corners[corner] = simd.total(mass)
        for axis in range(patches.low.shape[1]):
            bit, low, width = (
                count >> (axis + 1),
                patches.low[patch, axis],
                patches.width[patch, axis],
            )
            for pair in range(count >> 1):
                near = np.uint64(pair + (pair & -bit))
                far = near + np.uint64(bit)
                both = corners[near] + corners[far]
                corners[far] = low * both + width * corners[far]
                corners[near] = max(both - corners[far], 0)
        for corner in range(count):
            chances[np.uint64(patches.corners[patch, corner])] += corners[corner]
