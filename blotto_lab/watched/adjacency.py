"""Which of the next step's formations each formation of one robot type can move to.

Every robot first takes its first option. Then one robot after another tries its other options,
from each formation found so far. A formation is found by the sum of a random key for each robot's
slot (Zobrist, 1970). That is exact, since the sums are checked to differ among all formations.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blotto_core.model import Ints

from ..compiled.kernels import inlined, kernel
from .moves import Held, Options

_SPARE_BITS = 2  # so that the hash table is at most a quarter full


class Lookup(NamedTuple):
    """A hash table with linear probing. Sums of keys wrap round."""

    sums: np.ndarray  # of each formation
    cells: Ints  # the number of a formation, or -1


class Ragged(NamedTuple):
    """Row n has the `entries` from `first[n]` to `first[n + 1]`."""

    first: Ints
    entries: np.ndarray


def adjacency(before: Held, options: Options, after: Held, most: int) -> sparse.csr_array | None:
    """Return a row for each formation `before`, unless that takes over `most` entries.

    `after` must list all that these can move to, whatever the limits.
    """
    robots, following = (sparse.csr_array(own.reshape(len(own), -1)) for own in (before, after))
    slots = robots.shape[1]
    for seed in itertools.count():
        keys = np.random.default_rng(seed).integers(2**64, size=slots, dtype=np.uint64)
        sums = following.astype(np.uint64) @ keys
        if len(np.unique(sums)) == len(sums):
            break
    lookup = Lookup(sums, np.full(1 << len(sums).bit_length() + _SPARE_BITS, -1))
    each = [options.get(slot, ()) for slot in range(slots)]
    ends = Ragged(np.cumsum([0, *map(len, each)]), keys[list(itertools.chain(*each))])
    held = Ragged(robots.indptr.astype(np.int64), robots.indices.astype(np.int64))
    room = min(most, len(before) * len(after)) + len(after)
    moves = Ragged(np.zeros(len(before) + 1, np.int64), np.empty(room, np.int32))
    if not _list(held, robots.data.astype(np.int64), ends, lookup, np.full(len(after), -1), moves):
        return None
    to = moves.entries[: moves.first[-1]].copy()
    found = sparse.csr_array(
        (np.ones(len(to), np.int8), to, moves.first), (len(before), len(after))
    )
    found.sort_indices()
    return found


@inlined
def _cell(lookup: Lookup, key: np.uint64) -> int:
    """Return the cell that has this sum, or the empty one where it belongs."""
    last = len(lookup.cells) - 1
    cell = np.int64(key & np.uint64(last))
    while lookup.cells[cell] >= 0 and lookup.sums[lookup.cells[cell]] != key:
        cell = (cell + 1) & last
    return cell  # type: ignore[return-value]


@kernel(_nrt=False)
def _list(
    held: Ragged, counts: Ints, ends: Ragged, lookup: Lookup, seen: Ints, moves: Ragged
) -> bool:
    for number in range(len(lookup.sums)):
        lookup.cells[_cell(lookup, lookup.sums[number])] = number
    found = moves.entries
    for formation in range(len(held.first) - 1):
        begin = moves.first[formation]
        if begin + len(seen) > len(found):
            return False
        key = np.uint64(0)
        for group in range(held.first[formation], held.first[formation + 1]):
            key += np.uint64(counts[group]) * ends.entries[ends.first[held.entries[group]]]
        found[begin] = lookup.cells[_cell(lookup, key)]
        seen[found[begin]] = formation
        end = begin + 1
        for group in range(held.first[formation], held.first[formation + 1]):
            usual = ends.first[held.entries[group]]
            newest = begin  # the group's next robot need only go on from what the last one found
            for _ in range(counts[group]):
                known = end
                for at in range(newest, known):
                    without = lookup.sums[found[at]] - ends.entries[usual]
                    for option in range(usual + 1, ends.first[held.entries[group] + 1]):
                        number = lookup.cells[_cell(lookup, without + ends.entries[option])]
                        if seen[number] != formation:
                            seen[number] = formation
                            found[end] = number
                            end += 1
                if end == known:
                    break
                newest = known
        moves.first[formation + 1] = end
    return True
