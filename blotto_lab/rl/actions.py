"""One side's actions: a choice for each robot, of which every one is legal."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from blotto_core.model import Floats, InputError, Ints, Side, checks

from ..watched.lawful import Referee
from ..watched.moves import Held, Moves
from ..watched.rewards import distinct

MOST_ROBOTS = 100_000
_MOST_FORMATIONS = 100_000  # in one mix
_SUM_TOLERANCE = 1e-5  # a softmax in float32 sums to 1 no better

Robot = tuple[int, tuple[int, ...]]  # its type's row, and the slots that it can choose


class Convolution(NamedTuple):
    """How the choices of a formation's robots add up, whatever their chances."""

    formations: Held  # the lawful ones
    joins: list[Ints]  # for each robot, the outcome of each earlier outcome with each choice
    which: Ints  # the formation of each final outcome


class Actions:
    """Robots are in the order of type and then of site; those of a type under way come last.

    A robot's choices are its destinations: its own site first, then the others in the map's order,
    and then the long edges. A number past its last choice counts round from the first again.
    """

    def __init__(self, moves: Moves, side: Side) -> None:
        self.moves = moves
        self.side = side
        self.referee = Referee(moves, side)
        self._convolutions: dict[tuple[int, bytes], Convolution] = {}
        fleets = moves.start(side).sum(axis=(0, 2), dtype=np.int64)
        if fleets.sum() > MOST_ROBOTS:
            raise InputError(
                f"an action has a number for each robot, so {side} may have {MOST_ROBOTS:,} of "
                f"them, not {fleets.sum():,}"
            )
        origins = (arcs[0] * len(moves.columns) + arcs[1] for arcs in moves.arcs[side])
        most = [np.bincount(each).max(initial=1) for each in origins]
        # A space cannot be empty, so a side without robots has one choice of nothing.
        self.sizes = np.repeat(most, fleets) if fleets.any() else np.ones(1, np.int64)

    def robots(self, step: int, held: Held) -> list[Robot]:
        found = []
        for kind in range(held.shape[1]):
            options = self.moves.options(self.side, kind, step)
            row = held[:, kind].ravel()
            for slot in np.flatnonzero(row).tolist():
                found += [(kind, options[slot])] * int(row[slot])
        return found

    def moved(self, step: int, held: Held, action: Any) -> tuple[Held, bool]:
        """Return the formation that an action leads to, and whether the limits changed it."""
        choices = np.asarray(action)
        fitting = choices.shape == self.sizes.shape and choices.dtype.kind in "iu"
        if not (fitting and (choices >= 0).all() and (choices < self.sizes).all()):
            raise InputError(
                f"{self.side}'s action needs a whole number for each of {len(self.sizes)} robots, "
                f"from 0 and below {self.sizes.tolist()!r:.60}, not {action!r:.60}"
            )
        pairs = zip(self.robots(step, held), choices.tolist(), strict=False)
        wanted = self._formation([(kind, slots[n % len(slots)]) for (kind, slots), n in pairs])
        lawful = self.referee.nearest(step, held, wanted)
        return lawful, not np.array_equal(lawful, wanted)

    def mixed(self, step: int, held: Held, answer: Any) -> tuple[Held, Floats]:
        """Return the formations and chances of an action, of a mapping, or of rows of chances."""
        if isinstance(answer, Mapping):
            chances = _distributions([list(answer.values())], "the chances of the actions")[0]
            found, which = distinct(np.array([self.moved(step, held, each)[0] for each in answer]))
            return found, np.bincount(which, chances).astype(float)
        if (rows := checks.array(answer, "an action")).ndim != 2:
            return self.moved(step, held, answer)[0][None], np.ones(1)
        shape = len(self.sizes), int(self.sizes.max())
        if rows.shape != shape:
            raise InputError(f"the robots' chances must have shape {shape}, not {rows.shape}")
        if rows[np.arange(shape[1]) >= self.sizes[:, None]].any():
            raise InputError(f"a robot has a chance beyond its {self.sizes.tolist()!r:.60} choices")
        if (key := (step, held.tobytes())) not in self._convolutions:
            self._convolutions = {key: self._convolved(step, held)}  # one formation comes in a run
        found, joins, which = self._convolutions[key]
        joint: np.ndarray = np.ones(1)
        for join, row in zip(joins, _distributions(rows, "a robot's chances"), strict=False):
            joint = np.bincount(join, np.outer(joint, row).ravel())
        return found, np.bincount(which, joint).astype(float)

    def _convolved(self, step: int, held: Held) -> Convolution:
        found: Iterable[tuple] = [()]
        joins = []
        for kind, slots in self.robots(step, held):
            ends = [(kind, slots[n % len(slots)]) for n in range(self.sizes.max())]
            grown: dict[tuple, int] = {}
            joined = (tuple(sorted((*earlier, end))) for earlier in found for end in ends)
            joins.append(np.array([grown.setdefault(each, len(grown)) for each in joined]))
            found = grown
            if len(grown) > _MOST_FORMATIONS:
                raise InputError(
                    f"robots that draw on their own can reach over {_MOST_FORMATIONS:,} formations "
                    "here: to simulate such a policy, step the environment itself"
                )
        lawful = [self.referee.nearest(step, held, self._formation(ends)) for ends in found]
        formations, which = distinct(np.array(lawful))
        return Convolution(formations, joins, which)

    def _formation(self, ends: Any) -> Held:
        held = np.zeros(self.moves.shape, self.moves.dtype)
        for (kind, slot), count in Counter(ends).items():
            ahead, column = divmod(slot, held.shape[2])
            held[ahead, kind, column] = count
        return held


def _distributions(given: Any, what: str) -> Floats:
    rows = checks.array(given, what)
    if (rows < 0).any():
        raise InputError(f"{what} must not be negative")
    sums = rows.sum(axis=1)
    for total in sums[np.abs(sums - 1) > _SUM_TOLERANCE]:
        raise InputError(f"{what} must sum to 1, not {total:.9g}")
    return rows / sums[:, None]
