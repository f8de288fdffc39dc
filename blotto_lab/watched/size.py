"""The limits on a watched game's size, and listing it within them."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from blotto_core.model import SIDES, Floats, InputError, Side

from .formations import (
    Allowance,
    Formations,
    Sources,
    TooMany,
    TypeLister,
    formations_of,
    sources_by_step,
)
from .moves import Moves
from .tables import MOST_POSITIONS

MOST_MOVES = 30_000_000  # of one side's formations, in all steps that differ: a second or two
MOST_AMOUNTS = 100_000_000  # one side's formations, times their sites and types, in all steps
# Additions while listing one side's formations: half a second to count, and more once they fit.
_COUNTING = 3_000_000
_LISTING = 40_000_000
_COUNTLESS_BITS = 160  # counts stop here, since exact ones can take minutes
_COUNTLESS = 2**_COUNTLESS_BITS

Counts = dict[Side, list[int]]  # of the formations after each step


def listed(moves: Moves, sides: Sequence[Side] = SIDES) -> dict[Side, Formations]:
    """List the formations of both sides, or of one; or refuse, and say what would fit."""
    listers = {side: _listers(moves, side) for side in sides}
    counts = _fitting_counts(moves, listers)
    found = {}
    for side in sides:
        listers[side][0].work.left = _LISTING
        try:
            found[side] = formations_of(listers[side], Allowance(MOST_MOVES))
        except TooMany:
            raise InputError(
                f"{side} has up to {max(counts[side]):,} formations after a step, with too many "
                f"moves between them: the limit is {MOST_MOVES:,}. {_what_fits(moves, counts)}"
            ) from None
    return found


def position_count(moves: Moves) -> int:
    """Count the positions, or refuse too many. Limits may put some of them out of reach."""
    counts = _fitting_counts(moves, {side: _listers(moves, side) for side in SIDES})
    return 1 + sum(map(math.prod, zip(*(own[:-1] for own in counts.values()), strict=True)))


def _listers(moves: Moves, side: Side) -> list[TypeLister]:
    work = Allowance(_COUNTING)  # for all the types together
    return [TypeLister(moves, side, kind, work) for kind in range(moves.shape[1])]


def _fitting_counts(moves: Moves, listers: dict[Side, list[TypeLister]]) -> Counts:
    counts = {side: _counts(own) for side, own in listers.items()}
    if not _fits(moves, counts):
        raise InputError(f"{_excess(moves, counts)}. {_what_fits(moves, counts)}")
    return counts


def _at_most(sources: Sources) -> int:
    """Bound a type's formations. It is exact for a fleet that starts together, without limits."""
    if not sources:
        return 1
    apart = 1
    for own, count in sources:
        apart = min(apart * _ways(len(own), count), _COUNTLESS)
    slots = len({slot for slots, _ in sources for slot in slots})
    return min(apart, _ways(slots, sum(count for _, count in sources)))


def _ways(slots: int, robots: int) -> int:
    if min(slots - 1, robots) >= _COUNTLESS_BITS:
        return _COUNTLESS
    return math.comb(slots + robots - 1, slots - 1)


def _counts(listers: list[TypeLister]) -> list[int]:
    """Count a side's formations after each step: exactly, while that is quick."""

    def count(lister: TypeLister, played: int) -> int:
        try:
            return len(lister.after(played))
        except TooMany:
            return _at_most(lister.sources[played])

    steps = range(1, listers[0].moves.steps + 1)
    return [math.prod(count(lister, played) for lister in listers) for played in steps]


def _positions(counts: Counts) -> int:
    """Count those in which the sides choose, or else the last step's outcomes, if they are more."""
    *earlier, last = map(math.prod, zip(*counts.values(), strict=True))
    return max(1 + sum(earlier), last)


def _fits(moves: Moves, counts: Counts) -> bool:
    amounts = max(map(sum, counts.values())) * math.prod(moves.shape)
    return _positions(counts) <= MOST_POSITIONS and amounts <= MOST_AMOUNTS


def _written(count: int) -> str:
    if count >= _COUNTLESS:
        return "countless"
    return f"up to {count:,}" if count < 10**15 else f"up to {count:.1e}"


def _excess(moves: Moves, counts: Counts) -> str:
    if len(counts) > 1 and (positions := _positions(counts)) > MOST_POSITIONS:
        limit = f"the limit is {MOST_POSITIONS:,}"
        return f"this watched game has {_written(positions)} positions, and {limit}"
    side = max(counts, key=lambda side: sum(counts[side]))
    limit = f"the limit on this map is {MOST_AMOUNTS // math.prod(moves.shape):,}"
    return f"{side} has {_written(sum(counts[side]))} formations in all steps, and {limit}"


def _surely_fits(moves: Moves, counts: Counts, starts: dict[Side, Floats]) -> bool:
    """A side has no more moves in a step than there are ways to put its robots on the arcs."""
    for side, own in counts.items():
        fleets = starts[side].sum(axis=1).astype(int).tolist()
        total = 0
        for step, pair in enumerate(itertools.pairwise([1, *own]), 1):
            each = (moves.options(side, kind, step).values() for kind in range(len(fleets)))
            arcs = [max(sum(map(len, options)), 1) for options in each]
            total += min(math.prod(pair), math.prod(map(_ways, arcs, fleets)))
        if total > MOST_MOVES:
            return False
    return _fits(moves, counts)


def _what_fits(moves: Moves, counts: Counts) -> str:
    starts = {side: moves.start(side)[0].astype(float) for side in counts}
    largest = int(max(start.sum() for start in starts.values()))

    def shorter(steps: int) -> bool:
        return _surely_fits(moves, {side: own[:steps] for side, own in counts.items()}, starts)

    def smaller(size: int) -> bool:
        thin = {side: _thinned(start, size / largest) for side, start in starts.items()}
        return _surely_fits(moves, {side: _bounds(moves, side, thin[side]) for side in thin}, thin)

    remedies = []
    if steps := _greatest(shorter, moves.steps):
        remedies.append(f"{steps} step{'s' * (steps > 1)}")
    if size := _greatest(smaller, largest):
        fleets = (f"{_thinned(own, size / largest).sum():,.0f} {s}" for s, own in starts.items())
        remedies.append(f"fleets of {' and '.join(fleets)}")
    fitting = f"What would fit: {', or '.join(remedies)}. " if remedies else ""
    return f"{fitting}`simulate` and `environment` take a game of any size"


def _greatest(fits: Callable[[int], bool], too_many: int) -> int:
    """Return the greatest number that fits, or 0. It is small, so the search doubles from 1."""
    known = 0
    while too_many - known > 1:
        middle = min(2 * known + 1, (known + too_many) // 2)
        if fits(middle):
            known = middle
        else:
            too_many = middle
    return known


def _thinned(start: Floats, share: float) -> Floats:
    """Keep about this share of the robots, spread as they were."""
    return np.diff(np.ceil(start.cumsum() * share - 1e-9), prepend=0).reshape(start.shape)


def _bounds(moves: Moves, side: Side, start: Floats) -> list[int]:
    by_type = [sources_by_step(moves, side, kind, row)[1:] for kind, row in enumerate(start)]
    return [math.prod(map(_at_most, each)) for each in zip(*by_type, strict=True)]
