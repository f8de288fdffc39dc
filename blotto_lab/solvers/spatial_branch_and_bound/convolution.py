"""The best sum of site tables whose totals stay within limits on a tree: max-plus convolution."""

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ...compiled import simd
from ...compiled.kernels import inlined, kernel
from ...runtime.budget import Budget
from .. import costs
from .tables import SiteTable

_ROWS = 4


def maximise(
    tables: list[SiteTable], merges: Ints, low: Ints, high: Ints, budget: Budget
) -> tuple[float, Ints, float]:
    """Return the greatest sum, the totals (types x tree nodes) that attain it, and the work.

    Tree nodes are the sites, then one for each pair in `merges`; the last is the root. Each node's
    total lies between `low` and `high` (types x tree nodes), which at the root are equal.
    The sites' tables span exactly their limits.
    """
    sites = len(tables)
    best = list(tables)
    work = costs.CONVOLUTION_SITE * sites
    for node, (left, right) in enumerate(merges[:-1], sites):
        table, cost = combine(best[left], best[right], low[:, node], high[:, node], budget)
        best.append(table)
        work += cost
    totals = low.copy()
    greatest = float(best[0].values.max()) if sites == 1 else -np.inf
    for node in range(low.shape[1] - 1, sites - 1, -1):
        left, right = merges[node - sites]
        value, totals[:, left] = best_split(best[left], best[right], totals[:, node])
        totals[:, right] = totals[:, node] - totals[:, left]
        greatest = value if node == low.shape[1] - 1 else greatest
    return greatest, totals, work


def expected_work(merges: Ints, low: Ints, high: Ints) -> Floats:
    """Count roughly the work of each convolution in `maximise`, without doing it."""
    left, right = merges[:-1].T
    nodes = len(merges) + 1 + np.arange(len(left))
    widths = high - low + 1.0
    # Of the pairs on an axis, two corner triangles fall outside the node's limits.
    below = np.maximum(low[:, nodes] - low[:, left] - low[:, right], 0)
    above = np.maximum(high[:, left] + high[:, right] - high[:, nodes], 0)
    outside = (below * (below + 1.0) + above * (above + 1.0)) / 2
    kept = np.maximum(widths[:, left] * widths[:, right] - outside, 1)
    kept[2] += simd.LANES * np.minimum(widths[2, left], widths[2, right])
    return costs.CONVOLUTION_VECTOR * kept.prod(axis=0) / simd.LANES


def combine(
    left: SiteTable, right: SiteTable, low: Ints, high: Ints, budget: Budget
) -> tuple[SiteTable, float]:
    """Return the best sum for each total from `low` to `high`, and the work."""
    small, large = sorted((left.values, right.values), key=lambda values: values.shape[2])
    size = high - low + 1
    scalars = np.full(np.add(small.shape, (0, 2 * _ROWS, 0)), -np.inf, small.dtype)
    scalars[:, _ROWS:-_ROWS] = small
    vectors = np.full(np.add(large.shape, (0, 0, 2 * simd.LANES)), -np.inf, small.dtype)
    vectors[:, :, simd.LANES : -simd.LANES] = large
    blocks = np.array([1, _ROWS, simd.LANES])
    out = np.full(-(-size // blocks) * blocks, -np.inf, small.dtype)
    count = _convolve(scalars, vectors, low - left.low - right.low, out, budget.flag)
    budget.check()
    work = costs.CONVOLUTION_VECTOR * count + costs.CONVOLUTION_ENTRY * size.prod()
    return SiteTable(out[: size[0], : size[1], : size[2]], low), work


def best_split(left: SiteTable, right: SiteTable, total: Ints) -> tuple[float, Ints]:
    """Return the best sum with this total, and the left table's part of it."""
    low = np.maximum(left.low, total - (right.low + right.values.shape - 1))
    high = np.minimum(left.low + left.values.shape - 1, total - right.low)
    mirrored = right.within(total - high, total - low).values[::-1, ::-1, ::-1]
    sums = left.within(low, high).values + mirrored
    where = np.unravel_index(sums.argmax(), sums.shape)
    return float(sums[where]), low + where


@kernel(_nrt=False)
def _convolve(scalars: NDArray, vectors: NDArray, shift: Ints, out: NDArray, flag: NDArray) -> int:
    """Set `out[p]` to the greatest `scalars[a] + vectors[b]` with `a + b == p + shift`.

    Indices leave out the padding of -inf, which lets four rows of sixteen outputs run over the
    edges and stay in registers. Returns the number of vector operations.
    """
    count = 0
    for plane in range(len(out)):
        i = plane + shift[0]
        for a_plane in range(max(0, i - len(vectors) + 1), min(len(scalars), i + 1)):
            if simd.is_raised(flag):
                return count
            count += _convolve_planes(scalars[a_plane], vectors[i - a_plane], shift, out[plane])
    return count


@inlined
def _convolve_planes(scalars: NDArray, vectors: NDArray, shift: Ints, out: NDArray) -> int:
    """Raise one plane of `out` by one pair of planes, four rows of sixteen at a time."""
    a_rows = len(scalars) - 2 * _ROWS
    a_lanes = scalars.shape[1]
    b_rows, b_lanes = vectors.shape
    count = 0
    stride = out.shape[1]
    for lane in range(0, stride, simd.LANES):
        k = lane + shift[2]
        begin = max(0, k - b_lanes + 2 * simd.LANES + 1)
        end = min(a_lanes, k + simd.LANES)
        for row in range(0, len(out), _ROWS):
            j = row + shift[1]
            at = row * stride + lane
            m0 = simd.load(out, at)
            m1 = simd.load(out, at + stride)
            m2 = simd.load(out, at + 2 * stride)
            m3 = simd.load(out, at + 3 * stride)
            for b_row in range(max(0, j - a_rows + 1), min(b_rows, j + _ROWS)):
                a = (j - b_row + _ROWS) * a_lanes
                b = b_row * b_lanes + simd.LANES + k + a
                for term in range(a + begin, a + end):
                    vector = simd.load(vectors, b - term)
                    m0 = simd.maximum(m0, simd.add(vector, simd.splat(scalars, term)))
                    m1 = simd.maximum(m1, simd.add(vector, simd.splat(scalars, term + a_lanes)))
                    m2 = simd.maximum(m2, simd.add(vector, simd.splat(scalars, term + 2 * a_lanes)))
                    m3 = simd.maximum(m3, simd.add(vector, simd.splat(scalars, term + 3 * a_lanes)))
                count += _ROWS * (end - begin + 2)
            simd.store(out, at, m0)
            simd.store(out, at + stride, m1)
            simd.store(out, at + 2 * stride, m2)
            simd.store(out, at + 3 * stride, m3)
    return count
