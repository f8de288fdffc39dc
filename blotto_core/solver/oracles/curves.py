"""With one type, each site's payoff against a mix is a piecewise linear curve in its strength."""

from typing import NamedTuple

import numpy as np
from numba import njit

from ...model.checks import Floats, Ints
from .problem import Problem

# Knots closer than this share of the whole fleet count as one.
_MERGED = 1e-12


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
    order = np.argsort(theirs, axis=1)
    return Curves(
        *_curves(
            np.take_along_axis(theirs, order, axis=1),
            mix.probabilities[order],
            game.weights,
            game.threshold,
            strengths @ reach._least,
            strengths @ reach._most,
            _MERGED * float(strengths @ reach.start.sum(axis=1)),
            float(strengths[0]) if game.whole and len(strengths) == 1 else 0.0,
        )
    )


def curve_error(problem: Problem) -> float:
    """Bound how far a sum of curves can be from the payoff, through merged knots and rounding."""
    game = problem.game
    fleet = float(game.robots.forms[0] @ problem.reach.start.sum(axis=1))
    return problem.rounding() + 4 * _MERGED * fleet / game.threshold * float(game.weights.sum())


@njit(cache=True, nogil=True)
def _curves(
    theirs: Floats,
    probabilities: Floats,
    weights: Floats,
    threshold: float,
    least: Floats,
    most: Floats,
    merged: float,
    unit: float,
) -> tuple[Ints, Floats, Floats]:
    """Take each site's opposing strengths in rising order.

    A `unit` above 0 puts the knots on its multiples, where whole robots meet the true curve.
    """
    sites, count = theirs.shape
    first = np.zeros(sites + 1, np.int64)
    strength = np.empty(sites * (4 * count + 2))
    payoff = np.empty_like(strength)
    mass, moment = np.zeros(count + 1), np.zeros(count + 1)
    end = 0
    for site in range(sites):
        rivals = theirs[site]
        for k in range(count):
            mass[k + 1] = mass[k] + probabilities[site, k]
            moment[k + 1] = moment[k] + probabilities[site, k] * rivals[k]
        distinct = np.append(rivals[:1], rivals[1:][rivals[1:] > rivals[:-1]])
        kinks = np.concatenate((distinct - threshold, distinct + threshold))
        if unit > 0:
            kinks = np.concatenate((np.floor(kinks / unit), np.ceil(kinks / unit))) * unit
        strength[end] = least[site]
        end += 1
        for kink in kinks[np.argsort(kinks, kind="mergesort")]:
            if strength[end - 1] + merged < kink < most[site] - merged:
                strength[end] = kink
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
    return first, strength[:end].copy(), payoff[:end].copy()


@njit(cache=True, nogil=True, inline="always")
def knot_below(curves: Curves, site: int, strength: float) -> int:
    """Return the site's last knot at or below `strength`, or its first knot."""
    low, count = curves.first[site], curves.first[site + 1] - curves.first[site]
    while count > 1:
        half = count >> 1
        low += half if curves.strength[low + half] <= strength else 0
        count -= half
    return low


@njit(cache=True, nogil=True, inline="always")
def curve_at(curves: Curves, site: int, strength: float) -> float:
    """Return the site's payoff at `strength`."""
    knot = knot_below(curves, site, strength)
    if knot + 1 == curves.first[site + 1]:
        return curves.payoff[knot]
    share = (strength - curves.strength[knot]) / (curves.strength[knot + 1] - curves.strength[knot])
    return curves.payoff[knot] + share * (curves.payoff[knot + 1] - curves.payoff[knot])
