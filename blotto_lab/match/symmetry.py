"""Equal sites: those between which a side may swap its robots, and whose swap changes no rule.

A game has an equilibrium that its symmetries leave as it is (Nash, 1951). Against such a mix, a
best response need only be sought among allocations that are sorted within each block of them.
"""

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from blotto_core.model import Floats, Ints, Mix

from ..compiled.network import CompiledNetwork
from ..compiled.rules import CompiledRule
from ..games.mixes import as_bytes, merged

Blocks = list[list[int]]  # each has two or more sites, in ascending order


def equal_sites(rule: CompiledRule, networks: Sequence[CompiledNetwork] = ()) -> Blocks:
    """Group the sites that have the same rule and limits, and the same moves in and out."""
    blocks: dict[Hashable, list[int]] = {}
    open_sites = np.full(len(rule.weights), not networks)
    for network in networks:
        open_sites |= (network.most > network.least).any(axis=0)
    for site in np.flatnonzero(open_sites).tolist():
        worth = rule.weights[site], rule.widths[site], rule.head_starts[site]
        key = (*worth, *(_surroundings(network, site) for network in networks))
        blocks.setdefault(key, []).append(site)
    return [block for block in blocks.values() if len(block) > 1]


def _surroundings(network: CompiledNetwork, site: int) -> Hashable:
    arcs = network.arcs
    arriving = arcs.incoming[arcs.first_in[site] : arcs.first_in[site + 1]]
    onward = network.onward[site]
    leaving = np.arange(*arcs.first_out[onward : onward + 2]) if onward >= 0 else arriving[:0]
    usable = network.usable
    parts = (
        *(arcs.source[arriving], usable[:, arriving], arcs.site[leaving], usable[:, leaving]),
        *(network.least[:, site], network.most[:, site]),
    )
    return tuple(part.tobytes() for part in parts)


def kept_by(blocks: Blocks, allocations: Floats, probabilities: Floats) -> Blocks:
    """Split the blocks, so that every swap within one leaves this mix exactly as it is."""
    given = _sorted_rows(allocations, probabilities) if blocks else None

    def keeps(one: int, other: int) -> bool:
        if np.array_equal(allocations[..., one], allocations[..., other]):
            return True
        if not np.array_equal(np.sort(allocations[:, 0, one]), np.sort(allocations[:, 0, other])):
            return False
        swapped = allocations.copy()
        swapped[..., [one, other]] = allocations[..., [other, one]]
        return _sorted_rows(swapped, probabilities) == given

    found: Blocks = []
    for block in blocks:
        parts: Blocks = []
        for site in block:
            for part in parts:
                if keeps(part[0], site):
                    part.append(site)
                    break
            else:
                parts.append([site])
        found += [part for part in parts if len(part) > 1]
    return found


def _sorted_rows(allocations: Floats, probabilities: Floats) -> bytes:
    rows = np.column_stack([allocations.reshape(len(allocations), -1), probabilities])
    return np.sort(as_bytes(rows)).tobytes()


def within(blocks: Blocks, most: int) -> Blocks:
    """Cut the blocks into the longest pieces that allow at most so many permutations."""
    size = next(n for n in itertools.count(2) if math.factorial(n + 1) > most)
    while True:
        pieces = [block[at : at + size] for block in blocks for at in range(0, len(block), size)]
        pieces = [piece for piece in pieces if len(piece) > 1]
        if size == 2:
            return pieces[: int(math.log2(most))]
        if math.prod(math.factorial(len(piece)) for piece in pieces) <= most:
            return pieces
        size = size - 1


def sorted_within(blocks: Blocks, allocations: Floats) -> Floats:
    """Return the one allocation of each one's orbit that is sorted within the blocks."""
    allocations = allocations.copy()
    for block in blocks:
        part = allocations[..., block]
        order = np.lexsort(np.moveaxis(part, -2, 0)[::-1])
        allocations[..., block] = np.take_along_axis(part, order[..., None, :], axis=-1)
    return allocations


def folded(blocks: Blocks, mix: Mix) -> Mix:
    """Return the mix in which each orbit's chance lies on its sorted allocation."""
    return merged(sorted_within(blocks, mix.allocations), mix.probabilities)


class Symmetry:
    """The permutations of the sites that keep each block."""

    def __init__(self, blocks: Blocks, sites: int) -> None:
        self.blocks = blocks
        moved = [site for block in blocks for site in block]
        choices: Iterable = itertools.product(*map(itertools.permutations, blocks))
        images = np.array([[site for block in each for site in block] for each in choices], int)
        self.permutations: Ints = np.tile(np.arange(sites), (len(images), 1))
        self.permutations[:, moved] = images

    def __len__(self) -> int:
        return len(self.permutations)

    def orbit(self, allocation: Floats) -> Floats:
        """Return each of an allocation's images once."""
        images = allocation[:, self.permutations].swapaxes(0, 1)
        return images[np.unique(as_bytes(images), return_index=True)[1]]
