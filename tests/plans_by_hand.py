"""Games with steps and cases, by following every robot and one linear program in sequence form.

Games are dictionaries, as in by_hand.py. `speeds` has one for each type, or none; with them
the edges have lengths. Only `built` touches the product.
"""

import itertools
import math

import by_hand
import networkx as nx
import numpy as np
from scipy.optimize import linprog

import blotto_lab as blotto

SIDES = ("red", "blue")


def built(spec):
    movement = [blotto.Movement(speed=s, robot_type=n + 1) for n, s in enumerate(spec["speeds"])]
    return by_hand.built({k: v for k, v in spec.items() if k != "speeds"} | {"movement": movement})


def step_weights(spec):
    steps = spec.get("steps", 1)
    return steps if isinstance(steps, list) else [1] * steps


def cases(spec, side):
    return spec.get(f"{side}_cases") or [{"name": None, "chance": 1, "start": spec[side]}]


def for_side(spec, side):
    """Leave out the edge that is `closed` to a side, given as (side, from, to)."""
    who, *edge = spec.get("closed", [None])
    if who != side:
        return spec
    return spec | {"graph": nx.restricted_view(spec["graph"], [], [tuple(edge)])}


def moves(spec, kind, site):
    """List where a robot can set out for, and how many steps that takes."""
    graph = spec["graph"]
    if not spec["speeds"]:
        near, far = {site, *graph[site]}, []
    else:
        speed = spec["speeds"][kind]
        distances = nx.floyd_warshall(graph, "length")[site]
        near = {end for end, distance in distances.items() if distance <= speed}
        edges = [(end, edge["length"]) for end, edge in graph[site].items()]
        far = [(end, math.ceil(length / speed)) for end, length in edges if length > speed]
    return [(end, 1) for end in near if end != site or spec["stay"]] + far


def routes(spec, kind, site, steps):
    """List where one robot may be after each step. None is on an edge."""
    if not steps:
        return [()]
    return [
        (*[None] * (taken - 1), end, *rest)
        for end, taken in moves(spec, kind, site)
        if taken <= steps
        for rest in routes(spec, kind, end, steps - taken)
    ]


def plans(spec, side, start, lot=1, most=math.inf):
    """Every lawful plan (steps, types, sites) in lots of this size; or None if over `most`."""
    spec = for_side(spec, side)
    steps, sites, rows = len(step_weights(spec)), len(spec["graph"]), []
    for kind, amounts in enumerate(np.rint(np.array(start) / lot).astype(int)):
        found = np.zeros((1, steps, sites))
        for site in np.repeat(range(sites), amounts):
            listed = routes(spec, kind, site, steps)
            own = np.array([[[at == n for n in range(sites)] for at in way] for way in listed])
            if not listed or len(found) * len(own) > 30 * most:
                return None
            found = np.unique((found[:, None] + own).reshape(-1, steps, sites), axis=0)
        rows.append(found)
    if math.prod(map(len, rows)) > most:
        return None
    every = lot * np.array([np.stack(each, axis=1) for each in itertools.product(*rows)])
    own = spec.get("limits", {}).get(side, {})
    lawful = (every >= own.get("least", 0)) & (every <= own.get("most", np.inf))
    return every[lawful.all(axis=(1, 2, 3))]


def stepwise(allocations):
    allocations = np.array(allocations)
    return allocations if allocations.ndim == 4 else allocations[:, None]


def totals(spec, red, blue):
    red, blue, weights = stepwise(red), stepwise(blue), enumerate(step_weights(spec))
    return sum(weight * by_hand.matrix(spec, red[:, n], blue[:, n]) for n, weight in weights)


def matrix(spec, red, blue):
    """The numbers in these games are so round that a total within 1e-9 of a level is that level."""
    objective, sums = spec.get("objective", "total"), totals(spec, red, blue)
    if objective == "match":
        return np.sign(np.round(sums, 9))
    return sums if objective == "total" else 1.0 * (sums >= objective["at_least"] - 1e-9)


def earned(spec, side, options, mix):
    """What each of a side's plans earns it against a mix, which may have cases."""
    if hasattr(mix, "cases"):
        return sum(case.chance * earned(spec, side, options, case) for case in mix.cases)
    if side == "red":
        return matrix(spec, options, mix.allocations) @ mix.probabilities
    return -mix.probabilities @ matrix(spec, mix.allocations, options)


def groups(spec, side, lot=1):
    """List what chance may deal a side, each with the plans that it can then choose from."""
    each = [(c.get("chance"), plans(spec, side, c["start"], lot)) for c in cases(spec, side)]
    return each if each[0][0] is not None else [(1, np.concatenate([own for _, own in each]))]


def best(spec, side, mix, lot=1):
    return sum(p * earned(spec, side, own, mix).max() for p, own in groups(spec, side, lot))


def value(spec):
    """Red's variables are the chances of being dealt a group and choosing a plan of it."""
    red, blue = (groups(spec, side) for side in SIDES)
    payoffs = matrix(spec, *(np.concatenate([own for _, own in each]) for each in (red, blue)))
    ours, theirs = (
        np.repeat(np.eye(len(each)), [len(own) for _, own in each], axis=1) for each in (red, blue)
    )
    solved = linprog(
        np.r_[np.zeros(len(payoffs)), [-chance for chance, _ in blue]],
        A_ub=np.hstack([-payoffs.T, theirs.T]),
        b_ub=np.zeros(theirs.shape[1]),
        A_eq=np.hstack([ours, np.zeros((len(red), len(blue)))]),
        b_eq=[chance for chance, _ in red],
        bounds=[(0, None)] * len(payoffs) + [(None, None)] * len(blue),
    )
    assert solved.success
    return -solved.fun


def random_game(seed, steps=True, hidden=True, whole=True, lot=1, most=500):
    """A game of by_hand.py with new starts, redrawn until no case has over `most` plans.

    With steps, every other seed has long edges, and every third has weights for its steps. With
    cases, any nine seeds in a row hide each side by chance, by its pick, and not at all.
    """
    rng = np.random.default_rng([seed, 1])
    for attempt in itertools.count():
        spec = by_hand.random_game(seed + 20 * attempt, whole, lot)
        shape, _ = spec.pop("red").shape, spec.pop("blue")
        spec = _with_rules(rng, spec, shape, seed, steps, lot)
        for side, how in zip(SIDES, divmod(seed % 9, 3), strict=True):
            starts = [_start(rng, shape, lot) for _ in range(rng.integers(2, 4))]
            chances = rng.dirichlet(np.ones(len(starts))) if how == 0 else [None] * len(starts)
            pairs = enumerate(zip(chances, starts, strict=True))
            listed = [{"name": f"c{n}", "chance": p, "start": start} for n, (p, start) in pairs]
            spec |= {f"{side}_cases": listed} if hidden and how < 2 else {side: starts[0]}
        each = [plans(spec, s, c["start"], lot, most) for s in SIDES for c in cases(spec, s)]
        if all(own is not None and len(own) for own in each) and max(map(len, each)) > 2:
            return spec


def _with_rules(rng, spec, shape, seed, steps, lot):
    least, most = rng.choice([0] * 7 + [lot], shape), lot * rng.choice([1, 2, np.inf], shape)
    limits = {side: {"least": least, "most": most} for side in spec["limits"]}
    spec |= {"limits": limits, "stay": bool(rng.random() < 0.8), "speeds": []}
    if steps:
        count = int(rng.integers(2, 5))
        weights = [*rng.choice([0, 0.5, 1, 2], count - 1).tolist(), 1.5]
        spec["steps"] = rng.permutation(weights).tolist() if seed % 3 == 0 else count
    if steps and seed % 2:
        for *_, edge in spec["graph"].edges(data=True):
            edge["length"] = float(rng.choice([1, 1, 1.5, 2, 3]))
        spec["speeds"] = rng.choice([1, 1, 1, 2], shape[0]).tolist()
    return spec


def _start(rng, shape, lot):
    types, sites = shape
    totals = rng.multinomial(rng.integers(1, 4 + (types == 1)), np.ones(types) / types)
    return lot * rng.multinomial(totals, np.ones(sites) / sites)
