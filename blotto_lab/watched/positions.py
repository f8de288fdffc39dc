"""Between formations and what callers give and get: arrays on the whole map, and mixes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Floats, InputError, Mix, Side, checks, rows
from blotto_core.model.reach import require_shape
from blotto_core.model.robots import titles

from ..games.steps import shaped
from .moves import Held, Moves, left_alone
from .tables import MoveMix

_NAMED = 12  # groups of a side's robots in a message


def mix_of(moves: Moves, step: int, held: Held, chances: Floats) -> Mix:
    """Return the mix of some formations after a step, the likeliest first."""
    order = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)]
    standing = moves.standing(held[order])
    if not moves.long_edges:
        return Mix(standing, chances[order])
    return MoveMix(standing, chances[order], under_way=moves.under_way(step, held[order]))


def formations_in(moves: Moves, step: int, before: Held, given: Any) -> tuple[Held, Floats]:
    """Read a mix or an allocation for a step: return the formations that it plays, and chances."""
    if not isinstance(given, Mix):
        given = Mix(np.atleast_2d(checks.array(given, "a move that is no Mix"))[None])
    require_shape(given.allocations.shape[1:], moves.game.red.shape, "its allocations")
    played = given.probabilities > 0
    if isinstance(given, MoveMix):
        held = _packed(moves, step, given.allocations[played], given.under_way[played])
    else:
        held = _packed(moves, step, given.allocations[played], None)
        held[:, 1:] = left_alone(before)[1:]
    return held, given.probabilities[played] / given.probabilities.sum()


def position_from(
    moves: Moves, step: int, red: Any, blue: Any, under_way: Mapping[str, Any] | None
) -> dict[Side, Held]:
    """Read the position before a step. A side's robots at sites are given as a start is."""
    game = moves.game
    if checks.integer(step, "step", 1) > moves.steps:
        raise InputError(f"the game has no step {step}: its last is {moves.steps}")
    under_way = {} if under_way is None else under_way
    if not isinstance(under_way, Mapping) or set(under_way) - set(SIDES):
        raise InputError("under_way must map red and blue to arrays (steps, types, sites)")
    found = {}
    for side, given in zip(SIDES, (red, blue), strict=True):
        plain = isinstance(given, np.ndarray) and given.shape == game.red.shape
        read = (
            checks.array(given, side)
            if plain
            else rows.fleet(game.column, game.robots, given, side, True)
        )
        away = under_way.get(side)
        if away is not None:
            what = f"{side}'s robots under way"
            away = shaped(checks.array(away, what)[None], moves.steps, game.red.shape, what)
        try:
            [found[side]] = _packed(moves, step - 1, read[None], away)
        except InputError as error:
            raise InputError(f"{side} cannot be there before step {step}: {error}") from None
    return found


def _packed(moves: Moves, played: int, standing: Floats, under_way: Floats | None) -> Held:
    """Undo `Moves.standing` and `Moves.under_way`, or refuse what no formation can hold."""
    amounts = np.zeros((len(standing), moves.shape[0], *standing.shape[1:]))
    amounts[:, 0] = standing
    if under_way is not None:
        if under_way.shape[1] != moves.steps:
            raise InputError(f"under_way needs a row for each of the {moves.steps} steps")
        later = under_way[:, played : played + moves.shape[0] - 1]
        amounts[:, 1 : 1 + later.shape[1]] = later
        if np.count_nonzero(later) < np.count_nonzero(under_way):
            steps = np.flatnonzero(under_way.any(axis=(0, 2, 3))) + 1
            late = steps[(steps <= played) | (steps > played + later.shape[1])][0]
            raise InputError(f"no robot under way after step {played} can arrive in step {late}")
    held = np.clip(amounts[..., moves.columns], 0, np.iinfo(moves.dtype).max).astype(moves.dtype)
    amounts[..., moves.columns] -= held
    for *_, column in np.argwhere(amounts):
        site = moves.game.sites[column]
        if column not in moves.columns:
            raise InputError(f"no robot can ever be at site {site!r}")
        raise InputError(f"the amount at site {site!r} is no whole number of the side's robots")
    return held


def described(moves: Moves, played: int, held: Held) -> str:
    """Write a formation as in `2 at 'Ford', 1 on the way to 'Fort' (step 3)`."""
    groups = []
    for ahead, kind, column in np.argwhere(held)[: _NAMED + 1].tolist():
        site = moves.game.sites[moves.columns[column]]
        which = f" of {titles(moves.game.robots)[kind]}" * (held.shape[1] > 1)
        where = f"on the way to {site!r} (step {played + ahead})" if ahead else f"at {site!r}"
        groups.append(f"{held[ahead, kind, column]}{which} {where}")
    return ", ".join(groups[:_NAMED]) + " and more" * (len(groups) > _NAMED) or "no robots"


def position_text(moves: Moves, step: int, position: Mapping[Side, Held]) -> str:
    red, blue = (described(moves, step - 1, position[side]) for side in SIDES)
    return f"step {step}, where red has {red} and blue has {blue}"
