"""The limits on a watched game's size, and listing it within them."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from blotto_core.model import SIDES, InputError, Side

from .formations import Formations, Sources, TooMany, TypeLister, formations_of, sources_by_step
from .moves import Moves
from .tables import MOST_POSITIONS

MOST_MOVES = 60_000_000  # of one side, with those tried in vain: a few seconds of listing
MOST_AMOUNTS = 100_000_000  # one side's formations, times their sites and types, in all steps
_MOST_COUNTED = 10_000_000  # the work spent on counting exactly: about a second


class Allowance:
    """Counts down the work that listing may take."""

    def __init__(self, left: int) -> None:
        self.left = left

    def __call__(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise TooMany


def listed(moves: Moves, sides: Sequence[Side] = SIDES) -> dict[Side, Formations]:
    """List the formations of both sides, or of one; or refuse, and say what would fit."""
    kinds = range(moves.shape[1])
    allowances = {side: Allowance(_MOST_COUNTED) for side in sides}
    listers = {s: [TypeLister(moves, s, kind, allowances[s]) for kind in kinds] for s in sides}
    counts = {side: _counts(listers[side]) for side in sides}
    if not _fits(moves, counts):
        raise InputError(f"{_excess(moves, counts)}. {_what_fits(moves, counts)}")
    found = {}
    for side in sides:
        allowances[side].left = MOST_MOVES
        try:
            found[side] = formations_of(listers[side])
        except TooMany:
            raise InputError(
                f"{side} has up to {max(counts[side]):,} formations after a step, and listing the "
                f"moves between them takes more than the limit of {MOST_MOVES:,}: give it fewer "
                "robots, or a shorter range"
            ) from None
    return found


def _at_most(sources: Sources) -> int:
    """Bound a type's formations. It is exact for a fleet that starts together, without limits."""
    if not sources:
        return 1
    apart = math.prod(_ways(len(slots), count) for slots, count in sources)
    slots = len({slot for slots, _ in sources for slot in slots})
    return min(apart, _ways(slots, sum(count for _, count in sources)))


def _ways(slots: int, robots: int) -> int:
    return math.comb(slots + robots - 1, slots - 1)


def _counts(listers: list[TypeLister]) -> list[int]:
    """Count a side's formations after each step: exactly, while that is quick."""

    def count(lister: TypeLister, played: int) -> int:
        most = _at_most(lister.sources[played])
        try:
            hopeless = most * math.prod(lister.moves.shape) > 10 * MOST_AMOUNTS
            return most if hopeless else len(lister.after(played))
        except TooMany:
            return most

    steps = range(1, listers[0].moves.steps + 1)
    return [math.prod(count(lister, played) for lister in listers) for played in steps]


def _positions(counts: dict[Side, list[int]]) -> int:
    """Count those in which the sides choose, or else the last step's outcomes, if they are more."""
    *earlier, last = map(math.prod, zip(*counts.values(), strict=True))
    return max(1 + sum(earlier), last)


def _fits(moves: Moves, counts: dict[Side, list[int]]) -> bool:
    amounts = max(map(sum, counts.values())) * math.prod(moves.shape)
    return _positions(counts) <= MOST_POSITIONS and amounts <= MOST_AMOUNTS


def _written(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.1e}"


def _excess(moves: Moves, counts: dict[Side, list[int]]) -> str:
    if len(counts) > 1 and (positions := _positions(counts)) > MOST_POSITIONS:
        limit = f"the limit is {MOST_POSITIONS:,}"
        return f"this watched game has up to {_written(positions)} positions, and {limit}"
    side = max(counts, key=lambda side: sum(counts[side]))
    limit = f"the limit on this map is {MOST_AMOUNTS // math.prod(moves.shape):,}"
    return f"{side} has up to {_written(sum(counts[side]))} formations in all steps, and {limit}"


def _what_fits(moves: Moves, counts: dict[Side, list[int]]) -> str:
    def within(steps: int) -> bool:
        return _fits(moves, {side: own[:steps] for side, own in counts.items()})

    remedies = []
    if steps := _greatest(within, moves.steps):
        remedies.append(f"{steps} step{'s' * (steps > 1)}")
    largest = max(int(moves.start(side).sum()) for side in counts)
    if robots := _greatest(lambda size: _fits(moves, _thinned(moves, counts, size)[0]), largest):
        fleets = _thinned(moves, counts, robots)[1]
        remedies.append(" against ".join(f"{size:,} {side}" for side, size in fleets.items()))
        remedies[-1] += f" robots for all {moves.steps} steps"
    fitting = f"What would fit: {', or '.join(remedies)}. " if remedies else ""
    return f"{fitting}`simulate` and `environment` take a game of any size"


def _greatest(fits: Callable[[int], bool], too_many: int) -> int:
    """Bisect for the greatest number that fits, or return 0."""
    known = 0
    while too_many - known > 1:
        middle = (known + too_many) // 2
        if fits(middle):
            known = middle
        else:
            too_many = middle
    return known


def _thinned(
    moves: Moves, counts: dict[Side, list[int]], size: int
) -> tuple[dict[Side, list[int]], dict[Side, int]]:
    """Scale all fleets so that the largest has `size` robots; bound their formations and sizes."""
    starts = {side: moves.start(side)[0].astype(np.int64) for side in counts}
    share = size / max(start.sum() for start in starts.values())
    bounds = {}
    fleets = {}
    for side, start in starts.items():
        thin = np.diff(np.ceil(start.cumsum() * share - 1e-9), prepend=0).reshape(start.shape)
        by_type = [sources_by_step(moves, side, kind, row)[1:] for kind, row in enumerate(thin)]
        bounds[side] = [math.prod(map(_at_most, each)) for each in zip(*by_type, strict=True)]
        fleets[side] = int(thin.sum())
    return bounds, fleets
