"""Whether a given mix is in reach, and what it gains by missing within the tolerance.

`Reach.contains` forgives a billionth of a fleet, so that amounts can be typed or stored in decimal.
In a steep game that much can win a site, so no bound may rest on it.
"""

import warnings

import numpy as np

from .checks import Floats, InputError
from .game import Game, Side
from .mix import Mix
from .reachable_set import TOLERANCE, reachable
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
    return (
        f"{side}'s allocation{which} {_cause(game, side, mix.allocations[first], nearest[first])}"
    )


def _cause(game: Game, side: Side, wanted: Floats, nearest: Floats) -> str:
    network = game.reach(side).network
    slack = network.totals * (0 if game.whole else TOLERANCE)
    kind = int((np.abs(nearest - wanted).sum(axis=1) > slack).argmax())
    row, total = wanted[kind], network.totals[kind]
    robots = "robots" + f" of {titles(game.robots)[kind]}" * (len(wanted) > 1)
    if abs(row.sum() - total) > slack[kind]:
        fault = f"{abs(row.sum() - total):.6g} too {'few' if row.sum() < total else 'many'}"
        return f"has {row.sum():.12g} {robots}, not {total:.12g}: {fault} for {side}'s start"
    cannot = f"cannot be reached from {side}'s start in one step"
    most, least = network.most[kind], network.least[kind]
    for site in np.flatnonzero(game.whole & (row != np.rint(row))):
        return f"{cannot}: robots are whole, and site {game.sites[site]!r} has {row[site]:.12g}"
    for limit, wrong, verb in (
        (most, row - most, "get there"),
        (least, least - row, "go nowhere else"),
    ):
        for site in np.flatnonzero(wrong > slack[kind]):
            has = f"site {game.sites[site]!r} has {row[site]:.12g} {robots}"
            return f"{cannot}: {has}, but {limit[site]:.12g} can {verb}"
    short = (row - nearest[kind]).argmax()
    return (
        f"{cannot}: too few {robots} are in range of both site {game.sites[short]!r} and the "
        "sites that draw on the same robots"
    )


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
