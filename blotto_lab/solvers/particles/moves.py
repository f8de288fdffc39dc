"""Local search for a whole population, whose particles repel each other.

That makes it do projected gradient ascent on the sites' distributions: every accepted move lowers
the squared maximum mean discrepancy, under `similarity`, from where the gradient leads. The
`residual` is the part of that way which is still to go.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ...compiled import simd
from ...compiled.kernels import helper, inlined, kernel
from ...compiled.simd import LANES, Singles
from ..local_search.moves import State, between
from .grid import SiteGrid, add_similarity, similarity, tent
from .paths import Paths, ShiftPath, draw_path

BATCH = 4 * LANES  # particles that try the same arcs, each with its own amounts
_NUGGET = 0.02  # of a particle's repulsion is felt only at its own point, to keep it definite


class Particles(NamedTuple):
    """Allocations in spacings, without the garrisons. The last axis runs over them."""

    flows: NDArray  # arcs x types x particles, in 16 bits
    held: NDArray  # sites x types x particles, in 16 bits
    at: NDArray  # sites x particles: the point of the grid


class Potential(NamedTuple):
    """What moves the particles."""

    grid: SiteGrid
    residual: Singles  # by point
    counts: NDArray  # of particles, by point
    repulsion: NDArray  # by site: how much residual a particle takes away
    displacement: NDArray  # by site: how far its particles have moved in all


@kernel(_nrt=False)
def sweep(
    paths: Paths,
    movable: Ints,
    particles: Particles,
    potential: Potential,
    state: State,
    noise: Singles,
    trials: Singles,
) -> int:
    """Let each particle try a move from each of the movable arcs. Count those that are made."""
    flows, _, at = particles
    made = 0
    types = flows.shape[1]
    count = flows.shape[2]
    residual = potential.residual
    for arc in movable:
        for begin in range(0, count, BATCH):
            path = draw_path(paths, arc, state)
            giver, taker, pairs, _ = path
            if not pairs:
                continue
            _propose(particles, potential.grid, paths, path, begin, state, noise, trials)
            _add_self_repulsions(potential, giver, taker, trials)
            here = at[giver, begin:]
            there = at[taker, begin:]
            first = potential.grid.first[giver]
            second = potential.grid.first[taker]
            for k in range(BATCH):
                left = first + np.int32(trials[types, k])
                reached = second + np.int32(trials[types + 1, k])
                if giver != taker:
                    gain = residual[np.uint32(left)] - residual[np.uint32(here[k])]
                    gain += residual[np.uint32(reached)] - residual[np.uint32(there[k])]
                    if gain <= trials[types + 2, k]:
                        continue
                    _shift(potential, giver, here[k], left)
                    _shift(potential, taker, there[k], reached)
                    here[k] = left
                    there[k] = reached
                    made += 1
                for kind in range(types):
                    if trials[kind, k]:
                        _move(particles, paths, path, kind, np.uint64(begin + k), trials[kind, k])
    return made


@inlined
def _propose(
    particles: Particles,
    grid: SiteGrid,
    paths: Paths,
    path: ShiftPath,
    begin: int,
    state: State,
    noise: Singles,
    out: Singles,
) -> None:
    """Draw an amount of each type for a batch, and add rows for the two sites' new points.

    Negative noise leaves a type where it is.
    """
    flows, held, _ = particles
    types = flows.shape[1]
    count = flows.shape[2]
    giver, taker, middle, end = path
    zero = simd.full(0)
    drawn = between(state, 0, len(noise) - types * BATCH)
    for lane in range(0, BATCH, LANES):
        left = zero
        reached = zero
        for kind in range(types):
            at = kind * count + begin + lane
            rows = types * count
            most, back = _capacities(flows, paths, 0, middle, kind, at)
            if end > middle:
                further, returning = _capacities(flows, paths, middle, end, kind, at)
                most = simd.minimum(most, further)
                back = simd.minimum(back, returning)
            share = simd.load(noise, drawn + kind * BATCH + lane)
            options = simd.add(most, back)
            amount = simd.floor_of_product(share, simd.add(options, simd.full(1)))
            amount = simd.where_at_most(share, zero, zero, simd.subtract(amount, back))
            simd.store(out, kind * BATCH + lane, amount)
            less = simd.subtract(simd.load(held, giver * rows + at), amount)
            more = simd.add(simd.load(held, taker * rows + at), amount)
            left = simd.add(left, _position(grid, giver * types + kind, less))
            reached = simd.add(reached, _position(grid, taker * types + kind, more))
        simd.store(out, types * BATCH + lane, _within(grid, giver, left))
        simd.store(out, (types + 1) * BATCH + lane, _within(grid, taker, reached))


@inlined
def _add_self_repulsions(potential: Potential, giver: int, taker: int, trials: Singles) -> None:
    """Add a row for the two sites' `_self_repulsion`, as if no amount went beyond the grid."""
    slopes = potential.grid.slopes
    sharpness = potential.grid.sharpness
    one = simd.full(1)
    types = slopes.shape[1]
    zero = simd.full(0)
    apart = simd.full(1 + _NUGGET)
    for lane in range(0, BATCH, LANES):
        here = one
        there = one
        for form in range(len(potential.grid.forms)):
            rise = zero
            for kind in range(types):
                amount = simd.load(trials, kind * BATCH + lane)
                slope = simd.splat(slopes, form * types + kind)
                rise = simd.add(rise, simd.multiply(amount, slope))
            here = simd.multiply(here, tent(rise, zero, sharpness[giver, form]))
            there = simd.multiply(there, tent(rise, zero, sharpness[taker, form]))
        here = simd.multiply(simd.subtract(apart, here), simd.full(potential.repulsion[giver]))
        there = simd.multiply(simd.subtract(apart, there), simd.full(potential.repulsion[taker]))
        simd.store(trials, (types + 2) * BATCH + lane, simd.add(here, there))


@inlined
def _capacities(
    flows: NDArray, paths: Paths, begin: int, end: int, kind: int, at: int
) -> tuple[Any, Any]:
    """Return how many robots of a vector of particles can pass through some pairs, either way."""
    rows = flows.shape[1] * flows.shape[2]
    most = simd.full(0)
    back = most
    for pair in range(begin, end):
        left = paths.pairs[pair, 0]
        joined = paths.pairs[pair, 1]
        if paths.usable[kind, left] and paths.usable[kind, joined]:
            most = simd.add(most, simd.load(flows, left * rows + at))
            back = simd.add(back, simd.load(flows, joined * rows + at))
    return most, back


@inlined
def _move(
    particles: Particles, paths: Paths, path: ShiftPath, kind: int, particle: int, amount: float
) -> None:
    flows, held, _ = particles
    moved = np.int64(amount)
    held[path.giver, kind, particle] -= moved
    held[path.taker, kind, particle] += moved
    rest = moved
    for pair in range(path.end):
        left = np.uint64(paths.pairs[pair, 0])
        joined = np.uint64(paths.pairs[pair, 1])
        rest = moved if pair == path.middle else rest
        if paths.usable[kind, left] and paths.usable[kind, joined]:
            part = max(min(rest, flows[left, kind, particle]), -flows[joined, kind, particle])
            flows[left, kind, particle] -= part
            flows[joined, kind, particle] += part
            rest -= part


@inlined
def _within(grid: SiteGrid, site: int, positions: Any) -> Any:
    """Types that share an axis may pass its top together."""
    return simd.minimum(positions, simd.full(grid.first[site + 1] - grid.first[site] - 1))


@inlined
def _position(grid: SiteGrid, axis: int, amounts: Any) -> Any:
    counted = simd.minimum(amounts, simd.splat(grid.top, axis))
    return simd.multiply(counted, simd.splat(grid.strides, axis))


@inlined
def _self_repulsion(potential: Potential, site: int, old: int, new: int) -> float:
    """Return the residual that a particle's own move takes from its gain."""
    unlike = 1 + _NUGGET - similarity(potential.grid, site, old, new)
    return potential.repulsion[site] * unlike if old != new else 0.0


@inlined
def _shift(potential: Potential, site: int, old: int, new: int) -> None:
    if potential.repulsion[site] and old != new:
        potential.displacement[site] += 1 - similarity(potential.grid, site, old, new)
        _repel(potential, site, old, -1.0)
        _repel(potential, site, new, 1.0)


@inlined
def _repel(potential: Potential, site: int, point: int, count: float) -> None:
    potential.counts[point] += count
    potential.residual[point] -= _NUGGET * count * potential.repulsion[site]
    add_similarity(
        potential.grid, site, point, -count * potential.repulsion[site], potential.residual
    )


@kernel(_nrt=False)
def admit(
    particles: Particles, candidates: Particles, potential: Potential, residuals: Floats
) -> int:
    """Put candidates in place of the particles of least residual, where that gains. Count them."""
    at = particles.at
    residual = potential.residual
    admitted = 0
    for row in at:
        for particle in range(len(row)):
            residuals[particle] += residual[np.uint64(row[particle])]
    worst = _lowest(residuals)
    for new in range(candidates.at.shape[1]):
        gain = 0.0
        for site in range(len(at)):
            old = at[site, worst]
            point = candidates.at[site, new]
            gain += residual[point] - residual[old] - _self_repulsion(potential, site, old, point)
        if gain > 0:
            for site in range(len(at)):
                _shift(potential, site, at[site, worst], candidates.at[site, new])
                at[site, worst] = candidates.at[site, new]
            for own, theirs in (
                (particles.flows, candidates.flows),
                (particles.held, candidates.held),
            ):
                for row, kind in np.ndindex(own.shape[:2]):
                    own[row, kind, worst] = theirs[row, kind, new]
            residuals[worst] = np.inf
            admitted += 1
            worst = _lowest(residuals)
    return admitted


@helper
def _lowest(values: Floats) -> int:
    lowest = 0
    for index in range(len(values)):
        lowest = index if values[index] < values[lowest] else lowest
    return lowest
