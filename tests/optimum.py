"""The best response, from code that shares nothing with the product's oracles.

A plan gives the share of each site's robots that goes to each destination. Plans come from
enumeration, or from a MILP that is not the paper's. Their payoff is then taken in exact fractions,
so it is never above the true optimum, and a bound below it is false beyond doubt.
"""

import itertools
from fractions import Fraction

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import reference

exact = np.vectorize(Fraction, otypes=[object])


def payoff(game, side, plan, mix):
    """What a plan (types x from x to) earns its side, without rounding."""
    shares = exact(np.maximum(plan, 0.0))
    shares /= shares.sum(axis=2, keepdims=True)
    own = (exact(getattr(game, side))[:, :, None] * shares).sum(axis=1)
    if game.robots.kind == "cyclic":
        a, b, c = map(Fraction, game.robots.ratios)
        forms = np.array([[1, b * c, c], [a, 1, a * c], [a * b, b, 1]])
    else:
        forms = exact(reference.forms(game.robots))
    total, threshold = Fraction(0), Fraction(game.threshold)
    for chance, theirs in zip(exact(mix.probabilities), exact(mix.allocations), strict=True):
        for weight, margins in zip(exact(game.weights), (forms @ (own - theirs)).T, strict=True):
            margin = sorted(margins)[len(margins) // 2]
            total += chance * weight * max(min(margin / threshold, 1), -1)
    return total


def best(game, side, mix, plans=()):
    """The exact payoff of the best plan: for this game, or among the given ones."""
    return max(payoff(game, side, plan, mix) for plan in [*plans, *best_plans(game, side, mix)])


def best_plans(game, side, mix):
    """The optimum, except for long mixes of divisible robots, where only corners are tried."""
    start, rows = getattr(game, side), []
    for amounts in start:
        choices = [
            splits(len(amounts), ends, int(amount) if game.whole and len(ends) > 1 else 1)
            if amount
            else [np.eye(len(amounts))[ends[0]]]
            for amount, ends in zip(amounts, reference.one_step(game), strict=True)
        ]
        plans = np.array(list(itertools.product(*choices)))
        ends = np.einsum("i,pij->pj", amounts, plans / plans.sum(axis=2, keepdims=True))
        rows.append(plans[np.unique(ends.round(9), axis=0, return_index=True)[1]])
    picks = np.indices([len(row) for row in rows]).reshape(len(rows), -1)
    picks = picks[:, :: 1 if game.whole else 1 + picks.shape[1] // 2000]
    plans = np.stack([row[pick] for row, pick in zip(rows, picks, strict=True)], axis=1)
    ends = np.einsum("mi,pmij->pmj", start, plans / plans.sum(axis=3, keepdims=True))
    scores = reference.against(game, side, ends.round() if game.whole else ends, mix)
    found = list(plans[np.argsort(-scores)[:3]])
    short = len(mix) * len(reference.forms(game.robots)) <= 15
    return found + (by_cases(game, side, mix) if short and not game.whole else [])


def splits(sites, ends, robots):
    return [
        np.bincount(chosen, minlength=sites).astype(float)
        for chosen in itertools.combinations_with_replacement(ends, robots)
    ]


def by_cases(game, side, mix):
    """A share of a site is -1, or else at most 1 and at most each of a majority of the forms."""
    start, forms = getattr(game, side), reference.forms(game.robots) / game.threshold
    types, sites = start.shape
    allowed = np.zeros((types, sites, sites))
    for site, ends in enumerate(reference.one_step(game)):
        allowed[:, site, ends] = 1
    terms, count = list(np.ndindex(len(mix), sites)), len(forms)
    width = count + 2  # a term's share, whether it is not lost, and whether each form limits it
    size = allowed.size + width * len(terms)
    cost, low, high, whole = np.zeros(size), np.zeros(size), np.ones(size), np.zeros(size)
    high[: allowed.size] = allowed.ravel()
    rows = [(np.kron(row, np.ones(sites)), {}, 1, 1) for row in np.eye(types * sites)]
    for number, (k, site) in enumerate(terms):
        share = allowed.size + width * number
        low[share], cost[share] = -1, -mix.probabilities[k] * game.weights[site]
        whole[share + 1 : share + width] = 1
        limiting = range(share + 2, share + width)
        rows.append(([], {share: 1, share + 1: -2}, -np.inf, -1))
        rows.append(([], {share + 1: -(count // 2 + 1), **dict.fromkeys(limiting, 1)}, 0, np.inf))
        for form, limits in zip(forms, limiting, strict=True):
            own = np.zeros_like(allowed)
            own[:, :, site] = form[:, None] * start
            theirs = form @ mix.allocations[k, :, site]
            rows.append((-own.ravel(), {share: 1, limits: 1 + theirs}, -np.inf, 1))
    matrix = np.zeros((len(rows), size))
    for row, (moves, others, _, _) in zip(matrix, rows, strict=True):
        row[: len(moves)] = moves
        row[list(others)] = list(others.values())
    limits = LinearConstraint(matrix, *np.array([row[2:] for row in rows]).T)
    options = {"mip_rel_gap": 0, "node_limit": 2000}
    solved = milp(
        cost / game.weights.sum(),
        constraints=limits,
        integrality=whole,
        bounds=Bounds(low, high),
        options=options,
    )
    return [] if solved.x is None else [allowed * solved.x[: allowed.size].reshape(allowed.shape)]
