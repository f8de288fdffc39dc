"""Listing every formation that a side can be in after each step, and the moves between them.

Types move independently, so each is listed alone, and a side's moves are their Kronecker product.
One type's formation is a Python integer with a digit for each slot, so that adding two joins them.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blotto_core.model import Ints, Side

from .adjacency import adjacency
from .moves import Held, Moves, Options, left_alone

# Robots that have the same slots to choose from: these slots, and how many robots.
Sources = tuple[tuple[tuple[int, ...], int], ...]
_BYTES_AT_ONCE = 100  # of an integer: so many double the time of adding and hashing it
# Sources with more slots than this together have far too many formations for any solve. They are
# then taken as one, which still bounds the count that the refusal gives.
_MOST_APART = 50_000


class TooMany(Exception):
    """Listing would take more than it is allowed."""


class Allowance:
    """Counts down what listing may take."""

    def __init__(self, left: int) -> None:
        self.left = left

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise TooMany


class Transitions(NamedTuple):
    """Formation f can move to the next step's formations `to[first[f]:first[f + 1]]`."""

    first: Ints
    to: np.ndarray
    idle: Ints  # the one among those in which no robot sets out, or else the first

    def of(self, formation: int) -> np.ndarray:
        return self.to[self.first[formation] : self.first[formation + 1]]


class Formations:
    """One side's formations after 0, 1, ... steps, and the `transitions` that leave them.

    `alike` names for each formation the first that has the same moves, as all do on a complete map.
    """

    def __init__(self, held: list[Held], adjacencies: list[sparse.csr_array]) -> None:
        self.held = held
        self.transitions: list[Transitions] = []
        self.alike: list[Ints] = []
        self._numbers: dict[int, dict[bytes, int]] = {}
        for played, moves in enumerate(adjacencies):
            repeated = played and moves is adjacencies[played - 1]
            transitions = self.transitions[-1] if repeated else self._listed(played, moves)
            self.transitions.append(transitions)
            self.alike.append(self.alike[-1] if repeated else _first_alike(transitions))

    def _listed(self, played: int, moves: sparse.csr_array) -> Transitions:
        first = moves.indptr.astype(np.int64)
        still = self.numbers(played + 1, left_alone(self.held[played]))
        allowed = (still >= 0) & (moves[np.arange(len(still)), still] > 0)
        to = moves.indices.astype(np.int32, copy=False)
        return Transitions(first, to, np.where(allowed, still, to[first[:-1]]))

    def numbers(self, played: int, held: Held) -> Ints:
        """Find some formations in the list for so many steps, or give -1."""
        if played not in self._numbers:
            self._numbers[played] = {own.tobytes(): n for n, own in enumerate(self.held[played])}
        return np.array([self._numbers[played].get(own.tobytes(), -1) for own in held], np.int64)


def _first_alike(transitions: Transitions) -> Ints:
    seen: dict[bytes, int] = {}
    formations = range(len(transitions.first) - 1)
    return np.array([seen.setdefault(transitions.of(n).tobytes(), n) for n in formations])


def sources_by_step(moves: Moves, side: Side, kind: int, start: np.ndarray) -> list[Sources]:
    """Return where a type's robots can be after 0, 1, ... steps, if limits are left aside."""
    sources = _merged(((site,), int(start[site])) for site in np.flatnonzero(start).tolist())
    found = [sources]
    for step in range(1, moves.steps + 1):
        options = moves.options(side, kind, step)
        if sum(len(slots) for slots, _ in sources) > _MOST_APART:
            everywhere = tuple({slot for slots, _ in sources for slot in slots})
            sources = ((everywhere, sum(count for _, count in sources)),)
        sources = _merged(
            (tuple(sorted({end for slot in slots for end in options[slot]})), count)
            for slots, count in sources
        )
        found.append(sources)
    return found


def _merged(groups: Iterable[tuple[tuple[int, ...], int]]) -> Sources:
    counts: Counter[tuple[int, ...]] = Counter()
    for slots, count in groups:
        counts[slots] += count
    return tuple(sorted(counts.items()))


class TypeLister:
    """Lists one type's formations, within an allowance of `work`."""

    def __init__(self, moves: Moves, side: Side, kind: int, work: Allowance) -> None:
        self.moves = moves
        self.side = side
        self.kind = kind
        self.work = work
        self.sources = sources_by_step(moves, side, kind, moves.start(side)[0, kind])
        self.digit = 8 * moves.dtype.itemsize
        self.size = (
            moves.shape[0] * moves.shape[2] * moves.dtype.itemsize
        )  # of an integer, in bytes
        self.every = functools.cache(self._every)

    def after(self, played: int) -> Held:
        """Return formations (count, ahead, sites), of which limits may put some out of reach."""
        held = self.every(self.sources[played])
        return held[self._within_limits(held)] if played else held

    def _within_limits(self, held: Held) -> np.ndarray:
        least, most = self.moves.limits[self.side][:, self.kind]
        return np.all((least <= held[:, 0]) & (held[:, 0] <= most), axis=1)

    def _spend(self, additions: int) -> None:
        self.work.spend(additions * (1 + self.size // _BYTES_AT_ONCE))

    def _spread(self, slots: tuple[int, ...], count: int) -> list[int]:
        """List the ways to put so many robots into these slots."""
        self._spend(2 ** min(len(slots) - 1, count))  # the least, which is quick to refuse
        self._spend(math.comb(len(slots) + count - 1, len(slots) - 1) * min(len(slots), count))
        units = [1 << self.digit * slot for slot in slots]
        if count <= len(slots):
            return list(map(sum, itertools.combinations_with_replacement(units, count)))
        # Stars and bars: each cut says how many robots go to the slots up to it.
        steps = [unit - following for unit, following in itertools.pairwise(units)]
        cuts = itertools.combinations_with_replacement(
            range(count + 1) if steps else (), len(steps)
        )
        return [count * units[-1] + sum(map(int.__mul__, steps, cut)) for cut in cuts]

    def _every(self, sources: Sources) -> Held:
        """List the formations of these robots, in the ascending order of their integers."""
        found = {0}
        for slots, count in sources:
            ways = self._spread(slots, count)
            self._spend(len(found) * len(ways))
            found = {known + way for known in found for way in ways}
        digits = b"".join(key.to_bytes(self.size, "little") for key in sorted(found))
        ahead, _, width = self.moves.shape
        return np.frombuffer(digits, self.moves.dtype.newbyteorder("<")).reshape(-1, ahead, width)

    def _adjacency(self, step: int, options: Options, room: Allowance) -> sparse.csr_array:
        every = self.every(self.sources[step])
        found = adjacency(self.after(step - 1), options, every, room.left)
        if found is None:
            raise TooMany
        room.spend(found.nnz)
        lawful = self._within_limits(every)
        return found if lawful.all() else found[:, lawful]

    def listed(self, room: Allowance) -> tuple[list[Held], list[sparse.csr_array]]:
        """Return the formations that lie on some lawful plan, and the moves between them."""
        adjacencies: list[sparse.csr_array] = []
        before = None
        for step in range(1, self.moves.steps + 1):
            options = self.moves.options(self.side, self.kind, step)
            facts = step > 1, self.sources[step - 1 : step + 1], options
            repeated = facts == before
            adjacencies.append(
                adjacencies[-1] if repeated else self._adjacency(step, options, room)
            )
            before = facts
        if not self.moves.limited(self.side)[self.kind]:
            return [self.after(played) for played in range(self.moves.steps + 1)], adjacencies
        kept = [np.ones(1, bool)]
        for moves in adjacencies:
            kept.append(kept[-1].astype(float) @ moves > 0)
        for played in reversed(range(self.moves.steps)):
            kept[played] &= adjacencies[played] @ kept[played + 1].astype(float) > 0
        for played, (rows, columns) in enumerate(itertools.pairwise(kept)):
            if not (rows.all() and columns.all()):
                adjacencies[played] = adjacencies[played][rows][:, columns]
        return [self.after(played)[rows] for played, rows in enumerate(kept)], adjacencies


def formations_of(listers: list[TypeLister], room: Allowance) -> Formations:
    """Combine a side's types. The first varies slowest. `room` is for the moves."""
    by_type, adjacencies = zip(*(lister.listed(room) for lister in listers), strict=True)
    held = []
    for parts in zip(*by_type, strict=True):
        picks = np.unravel_index(np.arange(math.prod(map(len, parts))), [*map(len, parts)])
        held.append(np.stack([part[pick] for part, pick in zip(parts, picks, strict=True)], axis=2))
    products: dict[tuple[int, ...], sparse.csr_array] = {}
    by_step = list(zip(*adjacencies, strict=True))
    for factors in by_step:
        if (key := tuple(map(id, factors))) not in products:
            room.spend(math.prod(each.nnz for each in factors) * (len(factors) > 1))
            products[key] = functools.reduce(functools.partial(sparse.kron, format="csr"), factors)
            products[key].sort_indices()
    return Formations(held, [products[tuple(map(id, factors))] for factors in by_step])
