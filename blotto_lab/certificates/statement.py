"""A game as a certificate states it."""

from fractions import Fraction
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Game, InputError, Side
from blotto_core.model.battle_order import Ordered
from blotto_core.model.contests import Contest
from blotto_core.model.game import cases_of
from blotto_core.model.outcome_interface import Cyclic
from blotto_core.model.robots import Homogeneous, Linear

from ..compiled.network import compiled_network
from ..games.cases import starts_of
from ..games.steps import step_weights
from ..games.time_expanded import timed_arcs
from .numbers import exact, spelt, stated

Move = tuple[int, int, int, int]  # a type, the columns of two sites, and the steps that it takes


def not_covered(
    what: str, remedy: str = "`verify` checks such a result in floating point"
) -> InputError:
    return InputError(f"no exact certificate covers {what}: {remedy}")


def statement(game: Game) -> dict[str, Any]:
    """Return a certificate's `game`, or refuse a rule that the checker does not know."""
    objective = game.objective
    names = [str(site) for site in game.sites]
    return {
        "sites": names if len(set(names)) == len(names) else [repr(site) for site in game.sites],
        "weights": stated(game.weights),
        "robots": _robots(game),
        "whole": game.whole,
        "contest": _contest(game),
        "head_starts": stated(game.head_start),
        "steps": stated(step_weights(game)),
        "watched": game.watched,
        "objective": (
            objective if isinstance(objective, str) else {"at_least": stated(objective["at_least"])}
        ),
        **{side: _side(game, side) for side in SIDES},
    }


def _robots(game: Game) -> dict[str, Any]:
    """A subclass may have any margin, so only the very classes will do."""
    robots = game.robots
    if type(robots) is Homogeneous or type(robots) is Linear:
        return {"linear": stated(robots.forms[0])}
    if type(robots) is Cyclic:
        return {"cyclic": stated(robots.ratios)}
    if type(robots) is Ordered:
        duels = [[i - 1, j - 1, stated(ratio)] for i, j, ratio in robots.duels]
        return {"ordered": {"strengths": stated(robots.forms.diagonal()), "duels": duels}}
    raise not_covered(f"robots of your own ({type(robots).__name__})")


def _contest(game: Game) -> Any:
    if isinstance(game.contest, Contest):
        raise not_covered(f"a contest of your own ({type(game.contest).__name__})")
    if game.contest == "margin":
        return {"thresholds": stated(game.rule.widths)}
    return (
        game.contest if isinstance(game.contest, str) else {"curve": stated(game.contest["curve"])}
    )


def _side(game: Game, side: Side) -> dict[str, Any]:
    chances = chances_of(game, side)
    starts = starts_of(game, side)
    least, most = game.reach(side).network.limits[..., : len(game.sites)]
    limits = []
    for kind, site in np.argwhere((least > 0) | (most < np.inf)).tolist():
        if most[kind, site] < np.inf:
            cap = exact(most[kind, site])
        else:
            cap = max(sum(map(exact, row[row > 0]), Fraction()) for row in starts[:, kind])
        limits.append([kind, site, stated(least[kind, site]), spelt(cap)])
    return {
        "starts": stated(starts),
        "chances": chances and list(map(spelt, chances)),
        "moves": [list(move) for move in moves_of(game, side)],
        "limits": limits,
    }


def chances_of(game: Game, side: Side) -> list[Fraction] | None:
    """Return chances that sum to exactly 1, or None if the side picks its case."""
    given = [case.chance for case in cases_of(game, side)] or [1]
    chances = [exact(chance) for chance in given if chance is not None]
    return [chance / sum(chances) for chance in chances] or None


def moves_of(game: Game, side: Side) -> list[Move]:
    """List the moves that some robot of the side can make in the course of the game."""
    found: set[Move] = set()
    for network in compiled_network(game.reach(side).network).cases:
        for kind in range(network.types):
            steps, sites = np.divmod(timed_arcs(network, kind), len(game.sites))
            moves = np.unique(np.column_stack([*sites, steps[1] - steps[0]]), axis=0)
            found.update((kind, site, end, taken) for site, end, taken in moves.tolist())
    return sorted(found)
