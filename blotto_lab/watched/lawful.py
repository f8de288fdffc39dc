"""Judging one side's moves in one position, by flows. Nothing is listed, so any size will do."""

import numpy as np
from scipy import sparse

from blotto_core.milp.highs import run_highs
from blotto_core.milp.stopping import StopSignal
from blotto_core.model import Ints, Side
from blotto_core.model.network import Network
from blotto_core.model.robots import titles

from ..compiled.network import compiled_network
from .moves import Held, Moves
from .positions import described

_REMEMBERED = 100_000  # moves, so that long training does not fill the memory


class Referee:
    """A move is lawful if each robot can make it, and the limits can be kept to the last step."""

    def __init__(self, moves: Moves, side: Side) -> None:
        self.moves = moves
        self.side = side
        self.least, self.most = moves.limits[side]
        self.limited = moves.limited(side)
        # Otherwise a formation that keeps the limits can do so for ever, by staying put.
        self.looks_ahead = moves.long_edges or not moves.game.stay
        self._nearest: dict[tuple[int, int, bytes, bytes], Held] = {}

    def fault(self, step: int, before: Held, targets: Held) -> str:
        """Say what is wrong with the first unlawful one of some moves, or return nothing."""
        moves = self.moves
        reached = self._reached(step, before, targets)
        within = np.all(self._within_limits(targets), axis=1)
        lawful = reached & within
        if self.looks_ahead and self.limited.any():
            for number in np.flatnonzero(lawful).tolist():
                target = targets[number]
                lawful[number] = np.array_equal(self.nearest(step, before, target), target)
        if lawful.all():
            return ""
        number = int(lawful.argmin())
        move = f"the move to {described(moves, step, targets[number])}"
        has, needs = (held.sum(axis=(0, 2), dtype=np.int64) for held in (targets[number], before))
        for kind in np.flatnonzero(has != needs):
            which = f" of {titles(moves.game.robots)[kind]}" * (len(has) > 1)
            hint = "; a MoveMix names those on long edges" * moves.long_edges
            return f"{move} has {has[kind]} robots{which}, not {needs[kind]}{hint}"
        if not reached[number]:
            return f"{move} is out of reach"
        if not within[number]:
            return f"{move} breaks {self.side}'s limits"
        return f"after {move}, no plan keeps {self.side}'s limits to the last step"

    def _within_limits(self, held: Held) -> np.ndarray:
        standing = held[..., 0, :, :]
        return ((self.least <= standing) & (standing <= self.most)).all(axis=-1)

    def _reached(self, step: int, before: Held, targets: Held) -> np.ndarray:
        start, wanted = (
            np.swapaxes(held, -2, -3).reshape(*held.shape[:-3], before.shape[1], -1).astype(float)
            for held in (before, targets)
        )
        destinations = [
            {slot: tuple(sorted(options[slot])) for slot in np.flatnonzero(row).tolist()}
            for kind, row in enumerate(start)
            for options in [self.moves.options(self.side, kind, step)]
        ]
        network = compiled_network(Network(start, destinations, True))  # type: ignore[arg-type]
        return (network.nearest(wanted) == wanted).all(axis=(1, 2))

    def nearest(self, step: int, before: Held, wanted: Held) -> Held:
        """Return the lawful move that leaves most robots where a reachable one has them."""
        found = wanted.copy()
        doubted = self.limited & (self.looks_ahead | ~self._within_limits(wanted))
        for kind in np.flatnonzero(doubted).tolist():
            key = step, kind, before[:, kind].tobytes(), wanted[:, kind].tobytes()
            if key not in self._nearest:
                if len(self._nearest) == _REMEMBERED:
                    self._nearest.clear()
                self._nearest[key] = self._replanned(step, kind, before, wanted)
            found[:, kind] = self._nearest[key]
        return found

    def _replanned(self, step: int, kind: int, before: Held, wanted: Held) -> Held:
        """Plan a type's remaining steps as a flow of least cost, whose corners are whole.

        The variables are the arcs, and for each slot the robots that it gets beyond those wanted.
        """
        ahead, _, width = self.moves.shape
        arcs = self.moves.arcs[self.side][kind]
        played, site, arrival, end = arcs[:, arcs[0] >= step - 1]
        left = self.moves.steps - step + 1
        places = (left + ahead) * width  # the sites now, and after each step
        origins = (played - step + 1) * width + site
        ends = (arrival - step + 1) * width + end
        supply = np.pad(before[:, kind].ravel().astype(float), (0, left * width))
        leaving, arriving = (_incidence(each, places) for each in (origins, ends))
        first = (arriving @ sparse.diags_array((played == step - 1) + 0.0))[width:][: ahead * width]
        continuing = supply[width:][: ahead * width]
        later = slice(width, (left + 1) * width)
        least, most = (
            np.tile(each[kind], left) - supply[later] for each in (self.least, self.most)
        )
        room = wanted[:, kind].ravel() - continuing
        matrix = sparse.block_array(
            [
                [(leaving - arriving)[: left * width], None],
                [arriving[later], None],
                [first, -sparse.eye_array(len(room))],
            ]
        )
        sent = supply[: left * width]
        row_limits = np.r_[sent, least, np.full(len(room), -np.inf)], np.r_[sent, most, room]
        cost = np.r_[np.zeros(len(origins)), np.ones(len(room))]
        limits = np.zeros(len(cost)), np.full(len(cost), np.inf)
        highs = run_highs(cost, matrix, row_limits, limits, StopSignal(), {"solver": "simplex"})
        if highs.getModelStatus().name != "kOptimal":
            raise RuntimeError(f"HiGHS failed on a flow problem: {highs.getModelStatus().name}")
        flows = np.rint(highs.getSolution().col_value[: len(origins)])
        return (first @ flows + continuing).reshape(ahead, width).astype(wanted.dtype)


def _incidence(places: Ints, count: int) -> sparse.csr_array:
    arcs = np.arange(len(places))
    return sparse.csr_array((np.ones(len(places)), (places, arcs)), (count, len(places)))
