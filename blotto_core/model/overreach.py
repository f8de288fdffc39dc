"""Whether a given mix is in reach, and what it gains by missing within the tolerance.

`Reach.contains` forgives a billionth of a fleet, so that amounts can be typed or stored in decimal.
In a steep game that much can win a site, so no bound may rest on it.
"""

import warnings

import numpy as np

from .checks import Floats, InputError
from .game import Game, Side
from .mix import Mix
from .reachable_set import forgiven, reachable
from .robots import titles

HARMLESS = 0.6  # of a bound's allowance for rounding; the rest covers the arithmetic


def out_of_reach(game: Game, side: Side, mix: Mix) -> str:
    """Say why the side cannot reach some allocation of a mix, or return nothing."""
    nearest = _nearest(game, side, mix)
    found = reachable(game.reach(side).network, mix.allocations, nearest)
    if found.all():
        return ""
    first = int(found.argmin())
    which = f" {first + 1}" if len(mix) > 1 else ""
    cause = miscount(game, side, mix.allocations[first])
    cause = (
        f"it {cause}" if cause else _misplaced(game, side, mix.allocations[first], nearest[first])
    )
    return f"{side}'s allocation{which} cannot be reached from {side}'s start in one step: {cause}"


def miscount(game: Game, side: Side, allocation: Floats) -> str:
    """Say how many robots an allocation has, if that is not how many the side has."""
    network = game.reach(side).network
    totals, held = network.totals, allocation.sum(axis=1)
    for kind in np.flatnonzero(np.abs(held - totals) > forgiven(network)):
        more = held[kind] - totals[kind]
        has = f"has {held[kind]:.12g} {_robots(game, int(kind))}, not {totals[kind]:.12g}"
        return f"{has}, which is {abs(more):.6g} too {'many' if more > 0 else 'few'}"
    return ""


def _misplaced(game: Game, side: Side, wanted: Floats, nearest: Floats) -> str:
    network = game.reach(side).network
    slack = forgiven(network)
    kind = int((np.abs(nearest - wanted).sum(axis=1) > slack).argmax())
    row, robots = wanted[kind], _robots(game, kind)
    for site in np.flatnonzero(game.whole & (row != np.rint(row))):
        return f"robots are whole, and site {game.sites[site]!r} has {row[site]:.12g}"
    limits = {
        "it must hold at least {:.12g}": (-1, network.limits[0]),
        "it may hold at most {:.12g}": (1, network.limits[1]),
        "{:.12g} can get there": (1, network.in_range),
        "{:.12g} can go nowhere else": (-1, network.garrisons),
    }
    for reason, (sign, limit) in limits.items():
        for site in np.flatnonzero(sign * (row - limit[kind]) > slack[kind]):
            has = f"site {game.sites[site]!r} has {row[site]:.12g} {robots}"
            return f"{has}, but {reason.format(limit[kind, site])}"
    short = game.sites[(row - nearest[kind]).argmax()]
    return f"too few {robots} are in range of both site {short!r} and the sites that share them"


def _robots(game: Game, kind: int) -> str:
    return "robots" + f" of {titles(game.robots)[kind]}" * (game.robots.types > 1)


def overreach(game: Game, side: Side, mix: Mix) -> float:
    """Bound how much more a mix earns than the nearest truly reachable one, against anything.

    Extra robots gain at most their worth in the steepest form, and missing ones gain nothing. The
    worst allocation counts however rarely it is played, since resuming changes the probabilities.
    """
    extra = np.maximum(mix.allocations - _nearest(game, side, mix), 0)
    by_robots = np.einsum("kn,n", np.minimum(game.rule.steepness(extra), 2), game.weights).max()
    return float(by_robots + abs(mix.probabilities.sum() - 1) * game.weights.sum())


def within_reach(game: Game, side: Side, mix: Mix) -> Mix:
    """Return the mix; or the nearest reachable one, if it misses by little but that matters."""
    if fault := out_of_reach(game, side, mix):
        raise InputError(fault)
    worth = overreach(game, side, mix)
    if worth <= HARMLESS * game.rule.rounding(mix.allocations.max(axis=(0, 2))):
        return mix
    warnings.warn(
        f"{side}'s amounts are just out of reach, which in so steep a game may be worth "
        f"{worth:.2g}: the nearest reachable ones are used",
        stacklevel=2,
    )
    return Mix(_nearest(game, side, mix), mix.probabilities / mix.probabilities.sum())


def _nearest(game: Game, side: Side, mix: Mix) -> Floats:
    return game.reach(side).network.nearest(mix.allocations)
