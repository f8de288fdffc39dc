"""With one type, each site's payoff against a mix is a piecewise linear curve in its strength."""

from typing import NamedTuple

import numpy as np

from ...model.checks import Floats, Ints
from ...model.kernels import inlined, kernel
from .problem import Problem

# Knots count as one if they are closer than these shares of the threshold and of the fleet. That
# changes a payoff by less than a fifth of `Problem.rounding`.
_MERGED = (1e-11, 1e-15)


class Curves(NamedTuple):
    """Site j owns the knots `first[j]:first[j + 1]`, which span all that it can hold."""

    first: Ints
    strength: Floats
    payoff: Floats


def site_curves(problem: Problem) -> Curves:
    """Return the curves, with strengths counted in robots of strength 1."""
    game, reach, mix = problem.game, problem.reach, problem.against
    strengths = game.robots.forms[0]
    theirs = np.ascontiguousarray(np.einsum("m,kmn->nk", strengths, mix.allocations))
    order = np.argsort(theirs, axis=1, kind="stable")
    least, most = (np.einsum("m,mn", strengths, held) for held in (reach._least, reach._most))
    sites, count = theirs.shape
    first, knots = np.zeros(sites + 1, np.int64), np.empty((2, sites * (4 * count + 2)))
    _trace(
        Curves(first, *knots),
        np.take_along_axis(theirs, order, axis=1),
        mix.probabilities[order],
        game.weights,
        game.threshold,
        least,
        most,
        _MERGED[0] * game.threshold + _MERGED[1] * float(most.max()),
        float(strengths[0]) if game.whole and len(strengths) == 1 else 0.0,
        np.zeros((2, count + 1)),
    )
    return Curves(first, *knots[:, : first[-1]].copy())


@kernel(_nrt=False)
def _trace(
    curves: Curves,
    theirs: Floats,
    probabilities: Floats,
    weights: Floats,
    threshold: float,
    least: Floats,
    most: Floats,
    merged: float,
    unit: float,
    sums: Floats,
) -> None:
    """Fill in `curves`, from each site's opposing strengths in rising order.

    A `unit` above 0 puts the knots on its multiples, where whole robots meet the true curve.
    """
    first, strength, payoff = curves
    mass, moment = sums[0], sums[1]
    sites, count = theirs.shape
    end = 0
    for site in range(sites):
        rivals = theirs[site]
        for k in range(count):
            mass[k + 1] = mass[k] + probabilities[site, k]
            moment[k + 1] = moment[k] + probabilities[site, k] * rivals[k]
        strength[end] = least[site]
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
        beaten = contested = 0
        for knot in range(first[site], end):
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
        first[site + 1] = end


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
