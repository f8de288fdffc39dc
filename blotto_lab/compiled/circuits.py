"""Running a circuit for one of our amounts against many of theirs, a gate at a time."""

from typing import NamedTuple

import numpy as np

from blotto_core.model.checks import Floats, Ints
from blotto_core.model.circuits import (
    AMOUNTS,
    HEAD_START,
    MAXIMUM,
    ONE,
    QUOTIENT,
    SUM,
    WIDTH,
    Circuit,
)

from . import simd
from .kernels import helper, inlined, kernel
from .marginals import Rivals
from .simd import LANES

BATCH = 8 * LANES  # amounts at a time: a usual circuit's registers then fit the fastest cache


class Machine(NamedTuple):
    """A circuit, what it needs of each site, and room to run. Each thread needs its own."""

    circuit: Circuit
    head_starts: Floats
    widths: Floats
    registers: Floats  # a row of BATCH for each


def machine_for(circuit: Circuit, head_starts: Floats, widths: Floats) -> Machine:
    registers = simd.aligned_zeros((AMOUNTS + 2 * circuit.types + len(circuit.gates), BATCH))
    registers[ONE] = 1
    return Machine(circuit, np.array(head_starts), np.array(widths), registers)


@helper
def take_ours(machine: Machine, site: int, own: Floats, count: int) -> None:
    """Set the site and our amounts, for any number of runs against up to `count` of theirs."""
    registers = machine.registers
    for at in range(0, min(count, BATCH), LANES):
        simd.store(registers, HEAD_START * BATCH + at, simd.splat(machine.head_starts, site))
        simd.store(registers, WIDTH * BATCH + at, simd.splat(machine.widths, site))
        for kind in range(len(own)):
            simd.store(registers, (AMOUNTS + kind) * BATCH + at, simd.splat(own, kind))


@helper
def run(machine: Machine, theirs: Floats, begin: int, end: int) -> int:
    """Leave our shares in the last register, against up to BATCH of their amounts; count them."""
    gates, factors, types = machine.circuit
    registers = machine.registers
    count = min(end - begin, BATCH)
    for kind in range(types):
        row = registers[AMOUNTS + types + kind]
        given = theirs[kind, begin:]
        for k in range(count):
            row[k] = given[k]
    for gate in range(len(gates)):
        _run_gate(registers, gates[gate], factors[gate], AMOUNTS + 2 * types + gate, count)
    return count


@inlined
def _run_gate(registers: Floats, gate: Ints, factors: Floats, result: int, count: int) -> None:
    operation = gate[0]
    first = gate[1] * BATCH
    second = gate[2] * BATCH
    third = gate[3] * BATCH
    a = simd.splat(factors, 0)
    b = simd.splat(factors, 1)
    c = simd.splat(factors, 2)
    for at in range(0, count, LANES):
        left = simd.multiply(a, simd.load(registers, first + at))
        left = simd.add(left, simd.multiply(b, simd.load(registers, second + at)))
        right = simd.multiply(c, simd.load(registers, third + at))
        if operation == MAXIMUM:
            left = simd.maximum(left, right)
        elif operation == SUM:
            left = simd.add(left, right)
        elif operation == QUOTIENT:
            left = simd.divide(left, right)
        else:
            one = simd.splat(registers, ONE)
            left = simd.where_at_most(left, right, simd.subtract(one, one), one)
        simd.store(registers, result * BATCH + at, left)


@helper
def expected(machine: Machine, site: int, own: Floats, rivals: Rivals) -> float:
    """Return our mean share of a site."""
    first, theirs, chances = rivals
    mean = 0.0
    begin = first[site]
    end = first[site + 1]
    take_ours(machine, site, own, end - begin)
    for start in range(begin, end, BATCH):
        count = run(machine, theirs, start, end)
        likely = chances[start:]
        shares = machine.registers[-1, :count]
        vectors = len(shares) - len(shares) % LANES
        for at in range(0, vectors, LANES):
            mean += simd.total(simd.multiply(simd.load(shares, at), simd.load(likely, at)))
        for k in range(vectors, len(shares)):
            mean += shares[k] * likely[k]
    return mean


@kernel(_nrt=False)
def expect_each(machine: Machine, sites: Ints, ours: Floats, rivals: Rivals, out: Floats) -> None:
    for index, site in enumerate(sites):
        out[index] = expected(machine, site, ours[index], rivals)


@kernel(_nrt=False)
def add_sites(machine: Machine, ours: Floats, theirs: Floats, weights: Floats, out: Floats) -> None:
    """Add up the payoffs of ours (rows, sites, types) against theirs (sites, types, columns)."""
    count = theirs.shape[2]
    for site, weight in enumerate(weights):
        for index in range(len(ours)):
            take_ours(machine, site, ours[index, site], count)
            for start in range(0, count, BATCH):
                shares = machine.registers[-1]
                row = out[index, start:]
                for k in range(run(machine, theirs[site], start, count)):
                    row[k] += weight * shares[k]
