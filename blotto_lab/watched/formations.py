"""Listing every formation that a side can be in after each step, and the moves between them.

Types move independently, so each is listed alone, and a side's moves are their Kronecker product.
One type's formation is a Python integer with a digit for each slot, so that adding two joins them.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blotto_core.model import Ints, Side

from .moves import Held, Moves, Options, left_alone

# Robots that have the same slots to choose from: these slots, and how many robots.
Sources = tuple[tuple[tuple[int, ...], int], ...]


class TooMany(Exception):
    """Listing would take more work than it was given."""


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
        for played, adjacency in enumerate(adjacencies):
            repeated = played and adjacency is adjacencies[played - 1]
            transitions = self.transitions[-1] if repeated else self._listed(played, adjacency)
            self.transitions.append(transitions)
            self.alike.append(self.alike[-1] if repeated else _first_alike(transitions))

    def _listed(self, played: int, adjacency: sparse.csr_array) -> Transitions:
        first = adjacency.indptr.astype(np.int64)
        still = self.numbers(played + 1, left_alone(self.held[played]))
        allowed = (still >= 0) & (adjacency[np.arange(len(still)), still] > 0)
        to = adjacency.indices.astype(np.int32)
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


def sources_by_step(moves: Moves, side: Side, kind: int, start: Ints) -> list[Sources]:
    """Return where a type's robots can be after 0, 1, ... steps, if limits are left aside."""
    sources = _merged(((site,), int(start[site])) for site in np.flatnonzero(start).tolist())
    found = [sources]
    for step in range(1, moves.steps + 1):
        options = moves.options(side, kind, step)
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
    """Lists one type's formations. `spend` is told of the work first, and may refuse it."""

    def __init__(self, moves: Moves, side: Side, kind: int, spend: Callable[[int], None]) -> None:
        self.moves = moves
        self.side = side
        self.kind = kind
        self.spend = spend
        self.sources = sources_by_step(moves, side, kind, moves.start(side)[0, kind])
        self.digit = 8 * moves.dtype.itemsize
        self.lawful = functools.cache(self._lawful)
        self.spread = functools.cache(self._spread)

    def after(self, played: int) -> Held:
        """Return formations (count, ahead, sites), of which limits may put some out of reach."""
        return self.lawful(self.sources[played], played > 0)[1]

    def _spread(self, slots: tuple[int, ...], count: int) -> list[int]:
        """List the ways to put so many robots into these slots."""
        self.spend(math.comb(len(slots) + count - 1, len(slots) - 1) * min(len(slots), count))
        units = [1 << self.digit * slot for slot in slots]
        if count <= len(slots):
            return list(map(sum, itertools.combinations_with_replacement(units, count)))
        # Stars and bars: each cut says how many robots go to the slots up to it.
        steps = [unit - following for unit, following in itertools.pairwise(units)]
        cuts = itertools.combinations_with_replacement(
            range(count + 1) if steps else (), len(steps)
        )
        return [count * units[-1] + sum(map(int.__mul__, steps, cut)) for cut in cuts]

    def _ways(self, sources: Sources) -> set[int]:
        found = {0}
        for slots, count in sources:
            ways = self.spread(slots, count)
            self.spend(len(found) * len(ways))
            found = {known + way for known in found for way in ways}
        return found

    def _lawful(self, sources: Sources, limited: bool) -> tuple[dict[int, int], Held]:
        """Number the formations by their integers, in ascending order; and list them."""
        ahead, _, width = self.moves.shape
        keys = sorted(self._ways(sources))
        size = ahead * width * self.digit // 8
        digits = b"".join(key.to_bytes(size, "little") for key in keys)
        held = np.frombuffer(digits, self.moves.dtype.newbyteorder("<")).reshape(-1, ahead, width)
        least, most = self.moves.limits[self.side][:, self.kind]
        kept = ((least <= held[:, 0]) & (held[:, 0] <= most)).all(axis=1) | (not limited)
        return dict(zip(itertools.compress(keys, kept), itertools.count())), held[kept]

    def _adjacency(self, step: int, options: Options) -> sparse.csr_array:
        numbers, _ = self.lawful(self.sources[step], True)
        before = self.after(step - 1)
        known: dict[Sources, Ints] = {}
        rows = []
        for held in before.reshape(len(before), -1):
            slots = np.flatnonzero(held).tolist()
            sources = _merged((tuple(sorted(options[slot])), int(held[slot])) for slot in slots)
            if sources not in known:
                ends = [numbers[key] for key in self._ways(sources) if key in numbers]
                known[sources] = np.sort(np.array(ends, np.int32))
            else:
                self.spend(len(known[sources]))
            rows.append(known[sources])
        first = np.cumsum([0, *map(len, rows)])
        entries = np.ones(first[-1], np.int8), np.concatenate(rows), first
        return sparse.csr_array(entries, (len(rows), len(numbers)))

    def listed(self) -> tuple[list[Held], list[sparse.csr_array]]:
        """Return the formations that lie on some lawful plan, and the moves between them."""
        adjacencies: list[sparse.csr_array] = []
        before = None
        for step in range(1, self.moves.steps + 1):
            options = self.moves.options(self.side, self.kind, step)
            facts = step > 1, self.sources[step - 1 : step + 1], options
            adjacencies.append(
                adjacencies[-1] if facts == before else self._adjacency(step, options)
            )
            before = facts
        kept = [np.ones(1, bool)]
        for adjacency in adjacencies:
            kept.append(kept[-1].astype(float) @ adjacency > 0)
        for played in reversed(range(self.moves.steps)):
            kept[played] &= adjacencies[played] @ kept[played + 1].astype(float) > 0
        for played, (rows, columns) in enumerate(itertools.pairwise(kept)):
            if not (rows.all() and columns.all()):
                adjacencies[played] = adjacencies[played][rows][:, columns]
        return [self.after(played)[rows] for played, rows in enumerate(kept)], adjacencies


def formations_of(listers: list[TypeLister]) -> Formations:
    """Combine a side's types. The first varies slowest."""
    by_type, adjacencies = zip(*(lister.listed() for lister in listers), strict=True)
    held = []
    for parts in zip(*by_type, strict=True):
        picks = np.unravel_index(np.arange(math.prod(map(len, parts))), [*map(len, parts)])
        held.append(np.stack([part[pick] for part, pick in zip(parts, picks, strict=True)], axis=2))
    products: dict[tuple[int, ...], sparse.csr_array] = {}
    by_step = list(zip(*adjacencies, strict=True))
    for factors in by_step:
        if (key := tuple(map(id, factors))) not in products:
            listers[0].spend(math.prod(each.nnz for each in factors))
            products[key] = functools.reduce(functools.partial(sparse.kron, format="csr"), factors)
            products[key].sort_indices()
    return Formations(held, [products[tuple(map(id, factors))] for factors in by_step])
