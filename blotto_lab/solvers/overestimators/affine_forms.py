"""Running a circuit on affine forms, to find a plane above a site's share on each cell.

Over a box of our amounts, each register is within some radius of a plane. Only a maximum whose
two sides cross in the box adds to the radius, so a rival costs accuracy only near its kinks.
"""

import numpy as np

from blotto_core.model import Floats, Ints
from blotto_core.model.circuits import AMOUNTS, HEAD_START, MAXIMUM, ONE, QUOTIENT, WIDTH, Circuit

from ...compiled import simd
from ...compiled.kernels import helper, inlined, kernel
from ...compiled.simd import LANES
from .. import costs
from ..problem import Problem

_FLAT = 1e-7  # a share with a smaller radius is a plane on the whole box, which need not be halved
_SNAP = 1e-9  # of a spacing: how far outside its cell an amount may lie
# A register's rows.
_CENTRE = 0
_RADIUS = 1
_SLOPES = 2  # one for each type: the rise over half the box


def tabulate(
    problem: Problem, sites: Ints, corners: Floats, spacings: Floats, cells: Ints
) -> tuple[Floats, float]:
    """Return tables (boxes, *points) that overestimate the sites' shares, and the work.

    Each box has `cells` cells by type from its row of `corners`, with its row of `spacings`.
    """
    rule = problem.rule
    first, theirs, chances = problem.marginals().by_type()
    circuit = rule.circuit
    types = len(cells)
    shape = np.array(cells + 1)
    tables = np.full((len(sites), shape.prod()), -np.inf)
    count = AMOUNTS + 2 * types + len(circuit.gates)
    registers = simd.aligned_zeros((count, _SLOPES + types, LANES))
    # Every input starts with a radius that outweighs the rounding in all the gates after it.
    uncertainty = 8 * rule.error
    runs = _tabulate(
        circuit,
        np.array(rule.head_starts),
        np.array(rule.widths),
        uncertainty,
        first,
        theirs,
        chances,
        np.array(sites),
        np.array(corners, float, order="C"),
        np.array(spacings, float, order="C"),
        shape,
        registers,
        tables,
    )
    work = costs.AFFINE_CALL + costs.AFFINE_POINT * tables.size
    work += costs.AFFINE_TERM * runs * registers[..., 0].size
    return tables.reshape(-1, *shape), work


@kernel()
def _tabulate(
    circuit: Circuit,
    head_starts: Floats,
    widths: Floats,
    uncertainty: float,
    first: Ints,
    theirs: Floats,
    chances: Floats,
    sites: Ints,
    corners: Floats,
    spacings: Floats,
    shape: Ints,
    registers: Floats,
    tables: Floats,
) -> int:
    """Halve each box down to its cells. A rival with no kink in a part is settled for all of it."""
    types = len(shape)
    depth = 2 + types + int(np.log2(shape).sum())
    runs = 0
    # For each part that waits: its cells, the plane of its settled rivals, and the others.
    low = np.zeros((depth, types), np.int64)
    high = np.zeros((depth, types), np.int64)
    planes = np.zeros((depth, 1 + types))
    counts = np.zeros(depth, np.int64)
    unsettled = np.empty((depth, np.diff(first).max()), np.int64)
    point = np.empty(types, np.int64)
    for box, site in enumerate(sites):
        _set(registers[ONE], 1.0, uncertainty)
        _set(registers[HEAD_START], head_starts[site], uncertainty * abs(head_starts[site]))
        _set(registers[WIDTH], widths[site], 0.0)
        top = 0
        counts[0] = first[site + 1] - first[site]
        for kind in range(types):
            low[0, kind] = 0
            high[0, kind] = shape[kind] - 1
            planes[0, 1 + kind] = 0
        planes[0, 0] = 0
        for k in range(counts[0]):
            unsettled[0, k] = first[site] + k
        while top >= 0:
            begin = low[top]
            end = high[top]
            plane = planes[top]
            listed = unsettled[top]
            longest = 0
            left = 0
            for kind in range(types):
                half = (end[kind] - begin[kind]) / 2
                spacing = spacings[box, kind]
                centre = corners[box, kind] + (begin[kind] + half) * spacing
                radius = uncertainty * (centre + half * spacing) + _SNAP * spacing
                _set(registers[AMOUNTS + kind], centre, radius)
                registers[AMOUNTS + kind, _SLOPES + kind] = half * spacing
                longest = kind if 2 * half > end[longest] - begin[longest] else longest
            last = end[longest] - begin[longest] <= 1
            for at in range(0, counts[top], LANES):
                lanes = min(LANES, counts[top] - at)
                share = registers[-1]
                for kind in range(types):
                    given = registers[AMOUNTS + types + kind]
                    for k in range(lanes):
                        given[_CENTRE, k] = theirs[kind, listed[at + k]]
                        given[_RADIUS, k] = uncertainty * abs(given[_CENTRE, k])
                _run(circuit, registers)
                runs += 1
                for k in range(lanes):
                    rival = listed[at + k]
                    if not last and not share[_RADIUS, k] <= _FLAT:
                        listed[left] = rival
                        left += 1
                        continue
                    plane[0] += chances[rival] * (share[_CENTRE, k] + share[_RADIUS, k])
                    for kind in range(types):
                        rise = 2 * chances[rival] * share[_SLOPES + kind, k]
                        rise /= max(end[kind] - begin[kind], 1)
                        plane[0] -= rise * (begin[kind] + end[kind]) / 2
                        plane[1 + kind] += rise
            if not left:
                _raise_to(plane, begin, end, shape, point, tables[box])
                top -= 1
                continue
            for kind in range(types):
                low[top + 1, kind] = begin[kind]
                high[top + 1, kind] = end[kind]
            for kind in range(1 + types):
                planes[top + 1, kind] = plane[kind]
            for k in range(left):
                unsettled[top + 1, k] = listed[k]
            middle = (begin[longest] + end[longest]) // 2
            end[longest] = middle
            low[top + 1, longest] = middle
            counts[top] = left
            counts[top + 1] = left
            top += 1
    return runs


@inlined
def _set(register: Floats, centre: float, radius: float) -> None:
    for k in range(LANES):
        register[_CENTRE, k] = centre
        register[_RADIUS, k] = radius


@helper
def _raise_to(
    plane: Floats, low: Ints, high: Ints, shape: Ints, point: Ints, table: Floats
) -> None:
    """Raise the table's points in a part to the plane; or to 1, if that is lower on average."""
    middle = plane[0]
    for kind in range(len(point)):
        point[kind] = low[kind]
        middle += plane[1 + kind] * (low[kind] + high[kind]) / 2
    while point[0] <= high[0]:
        position = 0
        value = plane[0]
        for kind in range(len(point)):
            position = position * shape[kind] + point[kind]
            value += plane[1 + kind] * point[kind]
        table[position] = max(table[position], value if middle <= 1 else 1)
        kind = len(point) - 1
        while kind and point[kind] == high[kind]:
            point[kind] = low[kind]
            kind -= 1
        point[kind] += 1


@helper
def _run(circuit: Circuit, registers: Floats) -> None:
    """Run the gates for one vector of rivals.

    With d = left - right in [l, u], max(left, right) exceeds t left + (1 - t) right by at most
    max((1 - t) u, -t l), for any t in [0, 1]. That is least where t = u / (u - l).
    """
    gates, factors, types = circuit
    size = registers.shape[1] * LANES
    one = simd.splat(registers, ONE)
    zero = simd.subtract(one, one)
    two = simd.add(one, one)
    for gate in range(len(gates)):
        x = gates[gate, 1] * size
        y = gates[gate, 2] * size
        z = gates[gate, 3] * size
        a = simd.splat(factors, 3 * gate)
        b = simd.splat(factors, 3 * gate + 1)
        c = simd.splat(factors, 3 * gate + 2)
        excess = zero
        if gates[gate, 0] == QUOTIENT:  # by a site's threshold
            by = simd.multiply(c, simd.load(registers, z))
            a = simd.divide(a, by)
            b = simd.divide(b, by)
            c = zero
        elif gates[gate, 0] == MAXIMUM:
            minus = simd.subtract(zero, c)
            spread = _radius(registers, x, y, z, a, b, c, zero)
            for row in range(_SLOPES * LANES, size, LANES):
                slope = _mixed(registers, x + row, y + row, z + row, a, b, minus)
                spread = simd.add(spread, simd.distance(slope, zero))
            centre = _mixed(registers, x, y, z, a, b, minus)
            above = simd.maximum(simd.add(spread, centre), zero)
            below = simd.maximum(simd.subtract(spread, centre), zero)
            t = simd.where_at_most(above, zero, zero, simd.divide(above, simd.add(above, below)))
            rest = simd.subtract(one, t)
            excess = simd.maximum(simd.multiply(rest, above), simd.multiply(t, below))
            excess = simd.divide(excess, two)
            a = simd.multiply(t, a)
            b = simd.multiply(t, b)
            c = simd.multiply(rest, c)
        out = (AMOUNTS + 2 * types + gate) * size
        simd.store(registers, out, simd.add(_mixed(registers, x, y, z, a, b, c), excess))
        radius = _radius(registers, x, y, z, a, b, c, zero)
        simd.store(registers, out + _RADIUS * LANES, simd.add(radius, excess))
        for row in range(_SLOPES * LANES, size, LANES):
            simd.store(registers, out + row, _mixed(registers, x + row, y + row, z + row, a, b, c))


@inlined
def _mixed(registers: Floats, x: int, y: int, z: int, a: Floats, b: Floats, c: Floats) -> Floats:
    left = simd.multiply(a, simd.load(registers, x))
    left = simd.add(left, simd.multiply(b, simd.load(registers, y)))
    return simd.add(left, simd.multiply(c, simd.load(registers, z)))


@inlined
def _radius(
    registers: Floats, x: int, y: int, z: int, a: Floats, b: Floats, c: Floats, zero: Floats
) -> Floats:
    a = simd.distance(a, zero)
    b = simd.distance(b, zero)
    c = simd.distance(c, zero)
    row = _RADIUS * LANES
    return _mixed(registers, x + row, y + row, z + row, a, b, c)
