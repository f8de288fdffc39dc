"""Several steps. Solvers see a plan as one allocation, on a place for each step and site."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from blotto_core.model import Game, checks
from blotto_core.model.checks import Floats, InputError

MOST_STEPS = 50


class Place(NamedTuple):
    """A site after a step, which counts from 1."""

    step: int
    site: Hashable

    def __repr__(self) -> str:
        return f"{self.site!r} after step {self.step}"


def steps_from(given: Any) -> Floats:
    """Return the weight of each step, from a list of them or a number of steps."""
    listed = checks.is_list(given)
    count = len(given) if listed else checks.integer(given, "steps, unless it lists weights,", 1)
    if not 1 <= count <= MOST_STEPS:
        raise InputError(f"a game has 1 to {MOST_STEPS} steps, not {count:,}")
    each = enumerate(given if listed else [1] * count, 1)
    weights = np.array([checks.non_negative(w, f"the weight of step {n}") for n, w in each])
    checks.positive(weights.max(), "the greatest weight of a step")
    return checks.frozen(weights)


def step_weights(game: Game) -> Floats:
    """Return the weight of each step. A game without `steps` has one."""
    return np.ones(1) if game.steps is None else game.steps


def step_count(game: Game) -> int:
    return len(step_weights(game))


def require_watchable(game: Game, hidden: bool) -> None:
    """Refuse what a watched game cannot have."""
    if game.steps is None:
        raise InputError("a watched game needs `steps`")
    if not game.whole:
        raise InputError(
            "a watched game needs whole robots, since it is solved position by position: "
            "set `whole` to true"
        )
    if hidden:
        raise InputError("a watched game needs known starts: both sides see where all robots are")


def flat(plans: Floats) -> Floats:
    """Turn plans (..., steps, types, sites) into allocations (..., types, places)."""
    return np.swapaxes(plans, -2, -3).reshape(*plans.shape[:-3], plans.shape[-2], -1)


def by_step(allocations: Floats, steps: int) -> Floats:
    """Undo `flat`."""
    *outer, places = allocations.shape
    return np.swapaxes(allocations.reshape(*outer, steps, places // steps), -2, -3).copy()


def shaped(
    amounts: Floats, steps: int, shape: tuple[int, ...], what: str, sites: int = 0
) -> Floats:
    """Require rows of a start's `shape`; or unless `steps` is 0, of one such for each step.

    A single type needs no axis, and nor does a single step. The rows may list only some `sites`.
    """
    given = (*amounts.shape[1:-1], sites or amounts.shape[-1])
    wanted = (steps, *shape)[not steps :]
    short = (steps * shape[0], shape[1]) if 1 in (steps, shape[0]) else wanted
    if given not in (wanted, short):
        axes = "steps, " * bool(steps) + "types, sites"
        raise InputError(f"{what} must have shape {wanted} ({axes}), not {given}")
    return amounts.reshape(len(amounts), *wanted[:-1], -1)
