"""Small games for the match or for a total, as dictionaries that plans_by_hand.py can solve."""

import functools
import itertools

import by_hand
import networkx as nx
import numpy as np
import plans_by_hand as listing

import blotto_lab as blotto

SIDES = ("red", "blue")
KINDS = ("map", "classic", "steps", "cases", "equal sites")


def classic(red, blue, weights, objective="match", **options):
    sites = {"complete": len(weights)}
    return blotto.Game(sites, red, blue, weights=weights, objective=objective, **options)


def splits(robots, sites):
    bars = np.array([*itertools.combinations(range(robots + sites - 1), sites - 1)])
    return np.diff(bars, prepend=-1, append=robots + sites - 1) - 1


def signs(red, blue, weights):
    """The classic match's payoffs, for allocations (count, sites)."""
    return np.sign(np.sign(red[:, None] - blue) @ np.array(weights))


@functools.cache
def random_game(seed):
    """Any 100 seeds in a row have each kind of game, with each kind of robots and contest.

    It is redrawn a few times, until it needs a mix. Every third is for a total that some pair
    of plans gives exactly.
    """
    kind, rng = KINDS[seed // 20 % len(KINDS)], np.random.default_rng([seed, 2])
    for number in itertools.count(seed, 10_000 * 9):
        spec = _drawn(kind, number, rng)
        every = [np.concatenate([own for _, own in listing.groups(spec, side)]) for side in SIDES]
        if not 1 < min(map(len, every)) <= max(map(len, every)) <= 250:
            continue
        level = np.quantile(listing.totals(spec, *every), rng.uniform(0.3, 0.7), method="lower")
        spec["objective"] = "match" if seed % 3 else {"at_least": float(level)}
        payoffs = listing.matrix(spec, *every)
        if payoffs.min(axis=1).max() < payoffs.max(axis=0).min() or number > 8 * 90_000:
            return spec


def _drawn(kind, seed, rng):
    if kind in ("steps", "cases"):
        steps = kind == "steps" or seed % 4 == 0
        return listing.random_game(seed, steps, hidden=kind == "cases", most=120)
    spec = by_hand.random_game(seed) | {"stay": True, "speeds": []}
    if kind == "map":
        return spec
    types, sites = spec["red"].shape
    spec["graph"] = nx.complete_graph(sites)
    if kind == "equal sites":
        alike = np.sort(rng.choice([0, 0, sites - 1], sites))
        for key in {"weights", "head_start", "threshold"} & spec.keys():
            spec[key] = spec[key][alike] + (key == "weights")
        most = np.full((types, sites), spec["red"].sum(axis=1).max() // 2 + 1)
        spec["limits"] = {"red": {"most": most}} if spec["limits"] else {}
        spec |= {"steps": 2} if sites == 2 else {}
    return spec
