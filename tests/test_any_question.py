"""A planner's questions on seeded small games, against the exact value of every changed game.

Those values come from listing all plans, in code that shares nothing with the product.
"""

import functools
import itertools

import match_games
import numpy as np
import plans_by_hand as hand
import pytest
import watched_by_hand

import blotto_lab as blotto

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]

GAMES = 200
GAP = 1e-4
EXACT = 1e-8  # the reference's own linear programs
MOST_FLEET = 4
OPTIONS = {"gap": GAP, "progress": False}


def pytest_generate_tests(metafunc):
    if "first" in metafunc.fixturenames:
        games = max(metafunc.config.getoption("games"), GAMES)
        metafunc.parametrize("first", range(0, games, 20))


@functools.cache
def random_game(seed):
    """Each 20 seeds have one kind of game, with each kind of robots and contest."""
    kind = seed // 20 % 10
    spec = hand.random_game(seed, steps=kind in (3, 4, 6, 8, 9), hidden=kind in (2, 4, 7), most=40)
    if kind in (5, 6, 7):
        spec["objective"] = "match" if seed % 3 else {"at_least": 0.75}
    if kind in (8, 9):
        spec |= {"watched": True, "objective": "first_lead" if seed % 4 == 0 else "total"}
    return spec, match_games.SIDES[np.random.default_rng(seed).integers(2)]


def value(spec, side):
    """The side's own payoff, or None if it has no lawful move."""
    plans = [hand.plans(spec, side, case["start"]) for case in hand.cases(spec, side)]
    if any(own is None or not len(own) for own in plans):
        return None
    if spec.get("watched"):
        reference = watched_by_hand.Reference(spec)
        return sign(side) * reference.value(1, *reference.starts)
    return sign(side) * hand.value(spec)


def sign(side):
    return 1 if side == "red" else -1


def own(side, lower, upper):
    return (lower, upper) if side == "red" else (-upper, -lower)


def with_robots(spec, side, kind, site, count):
    """`count` turns the robots that are there into those that will be."""

    def changed(start):
        start = np.array(start)
        start[kind, site] = count(start[kind, site])
        return start

    if side in spec:
        return spec | {side: changed(spec[side])}
    cases = [case | {"start": changed(case["start"])} for case in spec[f"{side}_cases"]]
    return spec | {f"{side}_cases": cases}


def shape(spec, side):
    return np.shape(hand.cases(spec, side)[0]["start"])


def changed_games(spec, side, over):
    types, sites = shape(spec, side)
    if over == "edges":
        return {edge: spec | {"closed": (side, *edge)} for edge in spec["graph"].edges}
    if over == "sites":
        kept = 1 - np.eye(sites)
        return {(n,): spec | {"weights": spec["weights"] * kept[n]} for n in range(sites)}
    return {
        (site, kind + 1): with_robots(spec, side, kind, site, lambda there: there + 1)
        for kind, site in np.ndindex(types, sites)
    }


@pytest.mark.parametrize("over", ["robots", "edges", "sites"])
def test_sensitivity(first, over):
    for seed in range(first, first + 20):
        spec, side = random_game(seed)
        table = blotto.sensitivity(hand.built(spec), side, over=over, seed=seed, **OPTIONS)
        rows = {tuple(row[:-4]): row[-4:-1] for row in table.itertuples(index=False)}
        games = changed_games(spec, side, over)
        assert rows.keys() == games.keys(), seed
        before = value(spec, side)
        for key, (lower, upper, status) in rows.items():
            after = value(games[key], side)
            assert status == ("impossible" if after is None else "converged"), (seed, key)
            if after is not None:
                assert lower - EXACT <= sign(side) * (after - before) <= upper + EXACT, (seed, key)
                assert upper - lower <= GAP, (seed, key)


def test_least_fleet(first):
    for seed in range(first, first + 20):
        spec, side = random_game(seed)
        rng = np.random.default_rng(seed)
        kind, site = map(int, rng.integers(shape(spec, side)))
        values = [
            value(with_robots(spec, side, kind, site, lambda _, n=n: n), side)
            for n in range(MOST_FLEET + 1)
        ]
        levels = np.unique([round(each, 3) for each in values if each is not None] or [0])
        target = rng.choice(levels[1:] if len(levels) > 1 else levels) - 0.0007
        asked = {"at": site, "robot_type": kind + 1, "seed": seed}
        answer = blotto.least_fleet(hand.built(spec), side, sign(side) * target, **asked, **OPTIONS)
        least = next((n for n, v in enumerate(values) if v is not None and v >= target), None)
        if least is not None:
            assert (answer.enough, answer.too_few) == (least, least - 1 if least else None), seed
            assert answer.status == "converged", seed
        for fleet, lower, upper, _ in answer.tried.itertuples(index=False):
            if fleet <= MOST_FLEET and values[fleet] is not None:
                assert lower - EXACT <= sign(side) * values[fleet] <= upper + EXACT, seed


def test_no_fleet_reaches_a_target_that_is_called_unreachable(first):
    """A target just above all that small fleets get is either met by more, or said to be so."""
    for seed in range(first, first + 20, 2):
        spec, side = random_game(seed)
        if "steps" in spec:  # larger fleets have too many plans to list
            continue
        kind, site = map(int, np.random.default_rng(seed).integers(shape(spec, side)))
        games = (with_robots(spec, side, kind, site, lambda _, n=n: n) for n in range(9))
        values = [value(game, side) for game in games]
        target = max((each for each in values[:3] if each is not None), default=0) + 0.0107
        asked = {"at": site, "robot_type": kind + 1, "gap": GAP, "progress": False}
        answer = blotto.least_fleet(hand.built(spec), side, sign(side) * target, **asked)
        reaching = [n for n, each in enumerate(values) if each is not None and each >= target]
        if reaching:
            assert answer.enough == reaching[0], seed
        else:
            assert answer.enough is None or answer.enough >= len(values), seed


def test_best_start(first):
    for seed in range(first, first + 20):
        spec, side = random_game(seed)
        start = hand.cases(spec, side)[0]["start"]
        spec = {key: spec[key] for key in spec.keys() - {f"{side}_cases"}} | {side: start}
        sites = start.shape[1]
        among = list(range(sites))[seed % 3 == 0 :]
        rows = [
            [
                np.bincount(np.array(bases, int), minlength=sites)
                for bases in itertools.combinations_with_replacement(among, int(fleet))
            ]
            for fleet in start.sum(axis=1)
        ]
        starts = map(np.array, itertools.product(*rows))
        values = {(1.0 * each).tobytes(): value(spec | {side: each}, side) for each in starts}
        ask = functools.partial(blotto.best_start, hand.built(spec), side, among=among, **OPTIONS)
        if not (lawful := [each for each in values.values() if each is not None]):
            with pytest.raises(blotto.InputError, match="no start on these sites leaves a lawful"):
                ask()
            continue
        answer = ask()
        lower, upper = own(side, answer.lower, answer.upper)
        assert lower - EXACT <= max(lawful) <= upper + EXACT, seed
        assert lower - EXACT <= values[answer.start.tobytes()], seed
        assert answer.status == "converged" and upper - lower <= GAP * (1 + 1e-6), seed
        assert (getattr(answer.result.game, side) == answer.start).all()


def test_a_solve_from_another_games_mixes_has_the_right_value(first):
    """The two games share nothing but some names of sites."""
    for seed in range(first, first + 20, 2):
        spec, _ = random_game(seed)
        other, _ = random_game((37 * seed + 11) % GAMES)
        if not spec.get("watched"):
            similar = blotto.solve(hand.built(other), **OPTIONS)
            result = blotto.solve(hand.built(spec), start_from=similar, **OPTIONS)
            assert result.lower - EXACT <= value(spec, "red") <= result.upper + EXACT, seed
            assert result.status == "converged" and blotto.verify(result), seed
