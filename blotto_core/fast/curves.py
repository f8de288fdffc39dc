"""Each site's payoff against a mix, where that is a piecewise linear curve in its strength."""

from typing import NamedTuple

import numpy as np

from ..model import Floats, Ints, Problem
from ..model.kernels import inlined, kernel
from ..model.problem import kept

# Knots count as one if they are closer than these shares of the threshold and of the fleet. That
# changes a payoff by less than a fifth of `Problem.rounding`.
_MERGED = (1e-11, 1e-15)


class Curves(NamedTuple):
    """Site j owns the knots `first[j]:first[j + 1]`, which span all that it can hold."""

    first: Ints
    strength: Floats
    payoff: Floats


@kept
def site_curves(problem: Problem) -> Curves:
    """Return the curves, with strengths counted in robots of strength 1."""
    rule, network, strengths = problem.rule, problem.network, problem.rule.robots.forms[0]
    theirs = np.ascontiguousarray(np.einsum("m,kmn->nk", strengths, problem.theirs))
    order = np.argsort(theirs, axis=1, kind="stable")
    theirs, chances = np.take_along_axis(theirs, order, axis=1), problem.probabilities[order]
    least, most = (np.einsum("m,mn", strengths, held) for held in (network.least, network.most))
    merged = _MERGED[0] * rule.threshold + _MERGED[1] * float(most.max())
    unit = float(strengths[0]) if network.whole and network.types == 1 else 0.0
    sites, count = theirs.shape
    first, knots = np.zeros(sites + 1, np.int64), np.empty((2, sites * (4 * count + 2)))
    _place_knots(first, knots[0], theirs, rule.threshold, (least, most, merged, unit))
    curves, sums = Curves(first, *knots[:, : first[-1]].copy()), np.zeros((2, count + 1))
    _score_knots(curves, theirs, chances, rule.weights, rule.threshold, sums)
    return curves


@kernel(_nrt=False)
def _place_knots(
    first: Ints, strength: Floats, theirs: Floats, threshold: float, spacing: tuple
) -> None:
    """Put a knot one threshold on either side of each opposing strength. Those must be sorted.

    A `unit` above 0 puts the knots on its multiples, where whole robots meet the true curve.
    """
    (least, most, merged, unit), end, count = spacing, 0, theirs.shape[1]
    for site in range(len(theirs)):
        rivals, strength[end] = theirs[site], least[site]
        end += 1
        below = above = 0  # the next rivals with a kink one threshold below them, and above them
        while above < count:
            if below < count and rivals[below] - threshold <= rivals[above] + threshold:
                kink, below = rivals[below] - threshold, below + 1
            else:
                kink, above = rivals[above] + threshold, above + 1
            for upwards in range(2 if unit > 0 else 1):
                at = kink
                if unit > 0:
                    at = unit * (np.ceil(kink / unit) if upwards else np.floor(kink / unit))
                if strength[end - 1] + merged < at < most[site] - merged:
                    strength[end] = at
                    end += 1
        if most[site] > least[site]:
            strength[end] = most[site]
            end += 1
        first[site + 1] = end


@kernel(_nrt=False)
def _score_knots(
    curves: Curves, theirs: Floats, chances: Floats, weights: Floats, threshold: float, sums: Floats
) -> None:
    """Fill in the payoffs, from running sums of the rivals' probabilities and strengths."""
    (first, strength, payoff), count, mass, moment = curves, theirs.shape[1], sums[0], sums[1]
    for site in range(len(theirs)):
        rivals, beaten, contested = theirs[site], 0, 0
        for k in range(count):
            mass[k + 1] = mass[k] + chances[site, k]
            moment[k + 1] = moment[k] + chances[site, k] * rivals[k]
        for knot in range(first[site], first[site + 1]):
            own = strength[knot]
            while beaten < count and rivals[beaten] <= own - threshold:
                beaten += 1
            while contested < count and rivals[contested] < own + threshold:
                contested += 1
            lead = own * (mass[contested] - mass[beaten]) - (moment[contested] - moment[beaten])
            share = mass[beaten] - (mass[count] - mass[contested]) + lead / threshold
            payoff[knot] = weights[site] * share
            if knot > first[site]:
                payoff[knot] = max(payoff[knot], payoff[knot - 1])


@inlined
def knot_below(curves: Curves, site: int, strength: float) -> int:
    """Return the site's last knot at or below `strength`, or its first knot."""
    low, count = curves.first[site], curves.first[site + 1] - curves.first[site]
    while count > 1:
        half = count >> 1
        low += half if curves.strength[low + half] <= strength else 0
        count -= half
    return low


@inlined
def curve_at(curves: Curves, site: int, strength: float) -> float:
    """Return the site's payoff at `strength`."""
    knot = knot_below(curves, site, strength)
    if knot + 1 == curves.first[site + 1]:
        return curves.payoff[knot]
    share = (strength - curves.strength[knot]) / (curves.strength[knot + 1] - curves.strength[knot])
    return curves.payoff[knot] + share * (curves.payoff[knot + 1] - curves.payoff[knot])
