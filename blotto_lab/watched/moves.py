"""Where each robot of a watched game can go next, and how callers see a formation.

A formation is an array (ahead, types, sites in play). Its row 0 has the robots that stand at sites,
and its row n those that arrive n steps later. A robot's **slot** is n * sites + its site.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import SIDES, Floats, Game, Ints, Side
from blotto_core.model.game import detached

from ..compiled.network import compiled_network
from ..games.time_expanded import timed_arcs

Held = NDArray[np.integer[Any]]  # one formation, or several along a first axis
Options = dict[int, tuple[int, ...]]  # for each slot, those that its robots can be in a step later


def left_alone(held: Held) -> Held:
    """Return formations a step later, if no robot sets out."""
    later = np.zeros_like(held)
    later[..., :-1, :, :] = held[..., 1:, :, :]
    later[..., 0, :, :] += held[..., 0, :, :]
    return later


class Moves:
    """The moves of single robots, without those that lead to a dead end before the last step.

    Attributes
    ----------
    columns : the sites where a robot can ever be
    arcs : for each side and type, an array (4, count) of steps played, site, arrival and its site
    shape, dtype : of a formation
    """

    def __init__(self, game: Game) -> None:
        networks = {side: compiled_network(game.reach(side).network) for side in SIDES}
        assert game.steps is not None
        self.game = detached(game)
        self.steps = len(game.steps)
        self.arcs: dict[Side, list[Ints]] = {side: [] for side in SIDES}
        for side, network in networks.items():
            for kind in range(network.types):
                origins, ends = timed_arcs(network, kind)
                timed = [*np.divmod(origins, len(game.sites)), *np.divmod(ends, len(game.sites))]
                self.arcs[side].append(np.array(timed))
        every = np.hstack([*self.arcs["red"], *self.arcs["blue"]])
        self.columns = np.union1d(every[1::2], [0] * (not every.size)).astype(np.int64)
        for arcs in (*self.arcs["red"], *self.arcs["blue"]):
            arcs[1::2] = self.columns.searchsorted(arcs[1::2])
        ahead = int((every[2] - every[0]).max(initial=1))
        self.shape = (ahead, game.robots.types, len(self.columns))
        self.dtype = np.min_scalar_type(int(max(n.totals.max() for n in networks.values())))
        self.limits = {side: networks[side].limits[..., self.columns] for side in SIDES}
        self._options: dict[tuple[Side, int, int], Options] = {}

    @property
    def long_edges(self) -> bool:
        return self.shape[0] > 1

    def limited(self, side: Side) -> np.ndarray:
        """Tell for each of a side's types whether it has any limit."""
        least, most = self.limits[side]
        return np.any((least > 0) | (most < np.inf), axis=1)

    def start(self, side: Side) -> Held:
        held = np.zeros(self.shape, self.dtype)
        held[0] = getattr(self.game, side)[:, self.columns]
        return held

    def options(self, side: Side, kind: int, step: int) -> Options:
        """Return where a type's robots can go in a step. Staying put comes first, if allowed."""
        if (side, kind, step) not in self._options:
            ahead, _, width = self.shape
            arcs = self.arcs[side][kind]
            found: dict[int, list[int]] = {}
            for _, site, arrival, end in arcs[:, arcs[0] == step - 1].T.tolist():
                found.setdefault(site, []).append((arrival - step) * width + end)
            options = {
                site: tuple(sorted(ends, key=lambda end: (end != site, end)))
                for site, ends in found.items()
            }
            options |= {slot: (slot - width,) for slot in range(width, ahead * width)}
            self._options[side, kind, step] = options
        return self._options[side, kind, step]

    def same_as(self, other: "Moves") -> bool:
        """Tell whether two games have the very same positions and moves."""
        if (self.steps, self.shape, self.game.sites) != (
            other.steps,
            other.shape,
            other.game.sites,
        ):
            return False
        ours, theirs = (
            [part for s in SIDES for part in (it.columns, it.start(s), it.limits[s], *it.arcs[s])]
            for it in (self, other)
        )
        return all(map(np.array_equal, ours, theirs))

    def standing(self, held: Held) -> Floats:
        """Return the robots at sites, as allocations (..., types, sites) on the whole map."""
        amounts = np.zeros((*held.shape[:-3], *self.game.red.shape))
        amounts[..., self.columns] = held[..., 0, :, :]
        return amounts

    def under_way(self, played: int, held: Held) -> Floats:
        """Return the others as (..., steps, types, sites), by the step in which they arrive."""
        amounts = np.zeros((*held.shape[:-3], self.steps, *self.game.red.shape))
        later = held[..., 1 : 1 + self.steps - played, :, :]
        amounts[..., played : played + later.shape[-3], :, self.columns] = later
        return amounts
