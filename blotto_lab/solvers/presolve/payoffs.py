"""What two mixes give in any game, by compiled code and on the sites in play."""

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.model import Floats, Game, Mix
from blotto_core.model.contests import Margin
from blotto_core.model.rules import Rule

from ...compiled.clipped import rule_for
from ...compiled.marginals import marginals
from ...compiled.rules import BLOCK, CompiledRule
from ...games.mixes import as_mix
from .sites import Presolve

_LEAD = 1e-9  # of a threshold: any lead beyond rounding wins
LED = 0.999  # a share of the sharp rule that is more than a tie


def extended_payoff(game: Game, red: Mix | ArrayLike, blue: Mix | ArrayLike) -> float:
    """Return the core's `payoff`, for steps, cases and long mixes too."""
    red = as_mix(game, red, "red")
    blue = as_mix(game, blue, "blue")
    presolve = Presolve(game, red, blue)
    return presolve.site_sum.value(presolve.narrow(red), presolve.narrow(blue))


def sharp_rule(rule: Rule) -> CompiledRule:
    """Return the rule under which any lead wins a whole site, and each site is worth 1."""
    ties = rule.widths if rule.contest.jumps else _LEAD * rule.threshold + 0 * rule.widths
    return rule_for(rule.robots, Margin(), np.ones(len(ties)), ties, rule.head_starts)


def lead_chances(game: Game, red: Mix, blue: Mix) -> Floats:
    """Return the chances (..., sites, 2) that red's margin is above and below zero, by step."""
    presolve = Presolve(game, red, blue)
    rule = presolve.site_sum.rule
    sites = len(rule.weights)
    sharp = sharp_rule(rule)
    mixes = presolve.narrow(red), presolve.narrow(blue)
    reds, blues = (marginals(mix.allocations, mix.probabilities) for mix in mixes)
    chances = [_leading(sharp.at([n]), *reds.at(n), *blues.at(n)) for n in range(sites)]
    return presolve.widen(np.transpose(chances)).swapaxes(-1, -2)


def _leading(
    sharp: CompiledRule, red: Floats, red_chances: Floats, blue: Floats, blue_chances: Floats
) -> Floats:
    if len(sharp.forms) == 1:  # then sorting does it
        ours = sharp.leads(red.T).ravel() + sharp.head_starts / sharp.threshold
        theirs = sharp.leads(blue.T).ravel()
        order = np.argsort(theirs)
        below = np.r_[0, blue_chances[order].cumsum()]
        beaten, even = (below[np.searchsorted(theirs[order], ours + lead)] for lead in (-1, 1))
        return np.array([beaten, below[-1] - even]) @ red_chances
    chances = np.zeros(2)
    for at in range(0, len(red), BLOCK):
        signs = sharp.matrix(red[at : at + BLOCK, :, None], blue[:, :, None])
        likely = red_chances[at : at + BLOCK]
        chances += [likely @ (sign * signs > LED) @ blue_chances for sign in (1, -1)]
    return chances
