"""Site tables on demand. They are made in blocks, and only where the search goes."""

import itertools
from collections import OrderedDict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ...runtime.budget import Budget
from .. import costs
from ..overestimators.boxes import GridBlock
from ..overestimators.interface import Overestimator
from ..overestimators.regridding import shifted
from ..problem import Problem
from .grid import Divisions, GridFamily, outwards, ranges
from .tables import SiteTable, exact_table

_CACHE_BYTES = 150e6
_BLOCK_BYTES = 500  # of a cached block, beside its values
_ON_A_POINT = 1e-11  # of a spacing: an anchor this near to a grid point needs no shift
_FINE_CELLS = 47  # at most, along a block: its points then fit three vectors

_Corner = tuple[int, ...]


class TableRequest(NamedTuple):
    """A table that is wanted, and the blocks that it is made from. Amounts are in spacings."""

    site: int
    divisions: Divisions
    low: Ints  # its box, counted from its own zero
    high: Ints
    shift: Ints  # where that zero lies on the blocks' grid: whole spacings,
    offsets: Floats  # and the share of one more
    begin: Ints  # the points of that grid that it needs
    end: Ints
    last: Ints  # the site's greatest point on that grid
    corners: list[_Corner]  # of the blocks, from the lowest to the highest


class TableCache:
    """All the tables of one problem."""

    def __init__(
        self, problem: Problem, grids: GridFamily, budget: Budget, overestimator: Overestimator
    ) -> None:
        self.problem = problem
        self.grids = grids
        self.budget = budget
        self.overestimator = overestimator
        self.least, self.most = (held.T for held in ranges(problem.network))
        # Tables are made on a finer grid, which the convolutions could not afford.
        self.fineness = 2 if grids.steep else 3
        self.finer_site = -1  # is asked for on the finer grid itself
        self.work = 0.0
        self._blocks: OrderedDict[tuple[int, Divisions, _Corner], NDArray] = OrderedDict()
        self._bytes = 0

    def request(
        self, site: int, divisions: Divisions, zero: Floats, low: Ints, high: Ints
    ) -> TableRequest:
        """Ask for the site's payoff from `low` to `high` spacings, counted from `zero` robots.

        A point's entry must not depend on the box, since a cut can part the corners of a cell.
        So every cell around the box has its say.
        """
        spacings = self.grids.spacings(divisions)
        first, last = np.array(outwards(self.least[site], self.most[site], spacings), np.int64)
        shift = np.floor(zero / spacings + _ON_A_POINT).astype(np.int64)
        offsets = np.where(zero / spacings - shift > _ON_A_POINT, zero / spacings - shift, 0)
        begin, end = np.clip(
            [low + shift - (offsets > 0), high + shift + 2 * (offsets > 0)], first, last
        )
        side = self._side(site)
        # The blocks of the cells on either side of the first and the last point.
        since, until = first + side * (
            np.clip([begin - first - 1, end - first], 0, np.maximum(last - first - 1, 0)) // side
        )
        along = (range(near, far + 1, side) for near, far in zip(since, until, strict=True))
        corners = list(itertools.product(*along))
        return TableRequest(site, divisions, low, high, shift, offsets, begin, end, last, corners)

    def making(self, request: TableRequest) -> Iterator[None]:
        """Make the blocks of a table ahead of time, and yield after each."""
        for corner in request.corners:
            self._block(request.site, request.divisions, corner, request.last)
            yield

    def table(self, request: TableRequest) -> SiteTable:
        """Return a table that overestimates the payoff."""
        table = self._assembled(request)
        offsets = request.offsets
        passes = 1 + costs.SITE_TABLE_SHIFT * np.count_nonzero(offsets)
        self.work += costs.SITE_TABLE + costs.SITE_TABLE_ENTRY * table.values.size * passes
        values = table.values
        for axis in np.flatnonzero(offsets).tolist():
            values = shifted(values, axis, float(offsets[axis]))
        moved = SiteTable(values, table.low - request.shift - (offsets > 0))
        return moved.within(request.low, request.high)

    def _fineness(self, site: int) -> int:
        return 1 if site == self.finer_site else self.fineness

    def _side(self, site: int) -> int:
        """Return the cells along a whole block."""
        return _FINE_CELLS // self._fineness(site)

    def _assembled(self, request: TableRequest) -> SiteTable:
        side = self._side(request.site)
        low = np.array(request.corners[0])
        size = np.minimum(np.add(request.corners[-1], side), request.last) - low + 1
        values = np.full(size, -np.inf, "f8" if self.grids.is_exact(request.divisions) else "f4")
        for corner in request.corners:
            block = self._block(request.site, request.divisions, corner, request.last)
            i, j, k = corner - low
            # Blocks share their faces. The higher value holds for the cells on both sides.
            part = values[i : i + side + 1, j : j + side + 1, k : k + side + 1]
            np.maximum(part, block, out=part)
        return SiteTable(values, low).within(request.begin, request.end)

    def _block(self, site: int, divisions: Divisions, corner: _Corner, last: Ints) -> NDArray:
        key = (site, divisions, corner)
        if key not in self._blocks:
            self.budget.check()
            low = np.array(corner)
            spacings = self.grids.spacings(divisions)
            cells = np.minimum(last - low, self._side(site))
            block: NDArray
            if self.grids.is_exact(divisions):
                block, work = exact_table(self.problem, site, low, cells)
            else:
                wanted = GridBlock(site, low * spacings, spacings, cells, self._fineness(site))
                block, work = self.overestimator.on_block(self.problem, wanted)
            self._blocks[key] = np.ascontiguousarray(block)
            self._bytes += block.nbytes + _BLOCK_BYTES
            self.work += work
            while self._bytes > _CACHE_BYTES:
                _, oldest = self._blocks.popitem(last=False)
                self._bytes -= oldest.nbytes + _BLOCK_BYTES
        self._blocks.move_to_end(key)
        return self._blocks[key]
