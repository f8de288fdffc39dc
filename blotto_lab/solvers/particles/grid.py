"""The amounts that a side may have at each site, and functions of them, in vectors."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints
from blotto_core.model.boxes import points, strides

from ...compiled import simd
from ...compiled.kernels import helper, inlined
from ...compiled.simd import LANES, Singles


class SiteGrid(NamedTuple):
    """Site j has the points `first[j]:first[j + 1]`. Arrays by point have a vector to spare."""

    first: Ints
    forms: tuple[int, ...]  # a tuple's length is compiled in, which makes a sweep a third faster
    top: Singles  # sites x types, in spacings. Greater amounts count as these.
    strides: Singles  # likewise. Types that count by their strength share a single axis.
    site: NDArray[np.int32]  # by point
    leads: Singles  # three forms or more by point, in thresholds and without the garrison
    slopes: Singles  # of each form, for a spacing of each type
    sharpness: Floats  # by site and form: one over the lead at which two points are no longer alike


def grid_for(top: Ints, types: int, slopes: Floats, widths: Floats) -> SiteGrid:
    """`top` has a column for each axis. The forms rise by `slopes[form, axis]` a cell."""
    sites, axes = top.shape
    axis = np.arange(types) % axes
    site, amounts = points(0 * top, top)
    forms = np.arange(max(len(slopes), 3)) % len(slopes)
    slopes = slopes[forms]
    leads = np.pad(np.einsum("fm,pm->fp", slopes, amounts), ((0, 0), (0, LANES)))
    return SiteGrid(
        first=np.searchsorted(site, np.arange(sites + 1)),
        forms=tuple(range(len(forms))),
        top=top[:, axis].astype(np.float32, order="C"),
        strides=strides(top + 1)[:, axis].astype(np.float32, order="C"),
        site=np.pad(site, (0, LANES), constant_values=sites).astype(np.int32),
        leads=leads.astype(np.float32, order="C"),
        slopes=slopes[:, axis].astype(np.float32, order="C"),
        sharpness=np.ascontiguousarray(1 / widths[:, forms]),
    )


@inlined
def add_within(grid: SiteGrid, site: int, at: int, gain: Any, shares: Any, out: Singles) -> None:
    """Add `gain` times a vector of shares to those of its points that are the site's."""
    shares = simd.where_at_most(simd.load(grid.site, at), simd.full(site), shares, simd.full(0))
    simd.store(out, at, simd.add(simd.load(out, at), simd.multiply(gain, shares)))


@inlined
def similarity(grid: SiteGrid, site: int, point: int, other: int) -> float:
    """Return 1 for equal points, falling to 0 as any form differs: a positive definite kernel."""
    alike = 1.0
    for form in range(len(grid.forms)):
        apart = abs(grid.leads[form, np.uint64(point)] - grid.leads[form, np.uint64(other)])
        alike *= max(1 - apart * grid.sharpness[site, form], 0.0)
    return alike


@helper
def add_similarity(grid: SiteGrid, site: int, point: int, amount: float, out: Singles) -> None:
    """Add `amount` times their `similarity` with this one to all of a site's points."""
    size = len(grid.site)
    sharpness = grid.sharpness[site]
    gain = simd.full(amount)
    for at in range(grid.first[site], grid.first[site + 1], LANES):
        alike = simd.full(1)
        for form in range(len(grid.forms)):
            row = form * size
            leads = simd.load(grid.leads, row + at)
            own = simd.splat(grid.leads, row + point)
            alike = simd.multiply(alike, tent(leads, own, sharpness[form]))
        add_within(grid, site, at, gain, alike, out)


@inlined
def tent(leads: Any, others: Any, sharpness: float) -> Any:
    """Return one form's factor in the `similarity` of two vectors of points."""
    fall = simd.multiply(simd.distance(leads, others), simd.full(-sharpness))
    return simd.maximum(simd.add(simd.full(1), fall), simd.full(0))
