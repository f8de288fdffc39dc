"""What a watched result's two policies lead to on average, site by site and step by step."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import SIDES, Floats, Result, Side

from ..runtime.budget import Budget
from ..solvers.presolve.payoffs import LED, sharp_rule
from .plays import Pairing


class Expected(NamedTuple):
    robots: dict[Side, Floats]  # (steps, types, sites)
    leads: Floats  # (steps, sites, 2): the chances that red and that blue leads


def expected(result: Result) -> Expected:
    """A play that a lead has ended keeps its last position."""
    pairing = Pairing(result.game, *map(result.policy, SIDES))
    moves = pairing.moves
    game = moves.game
    sharp = sharp_rule(game.rule)
    in_play = sharp.at(moves.columns)
    robots = {side: np.zeros((moves.steps, *game.red.shape)) for side in SIDES}
    leads = np.tile(_leaders(sharp.outcomes(0 * game.red, 0 * game.blue)), (moves.steps, 1, 1))
    leads[:, moves.columns] = 0
    with Budget() as budget:
        for step, held, chances, sums in pairing.outcomes(budget):
            leaders = _leaders(
                in_play.outcomes(*(held[side][:, 0].astype(float) for side in SIDES))
            )
            ended = chances * ~pairing.rewards.goes_on(step, sums)
            for steps, shares in ((slice(step - 1, step), chances), (slice(step, None), ended)):
                leads[steps, moves.columns] += np.tensordot(shares, leaders, 1)
                for side in SIDES:
                    robots[side][steps] += moves.standing(np.tensordot(shares, held[side], 1))
    return Expected(robots, leads)


def _leaders(shares: Floats) -> Floats:
    return np.stack([shares > LED, shares < -LED], axis=-1).astype(float)
