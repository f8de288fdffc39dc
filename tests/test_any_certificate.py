"""Certificates of seeded small games, intact and damaged, against values in exact fractions.

`make fuzz` runs more of them, through the option `--games`.
"""

import collections
import functools
import itertools
import json
import random
import re
from fractions import Fraction

import by_hand
import exactly
import match_games
import networkx as nx
import numpy as np
import plans_by_hand
import pytest
import watched_by_hand
from tampering import check, check_document, edited, holder, paths
from test_fuzz import SCALES, plain_game, rescaled

import blotto_lab as blotto
from blotto_lab.certificates import clock, reasons
from blotto_lab.solvers.presolve.sites import site_sum_of
from blotto_lab.solvers.stakes import game_rounding

import optimum
import reference

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GAMES = 500
CHANGES = 2000
BATCH = 100
USUAL = 45  # of `--games`


def pytest_generate_tests(metafunc):
    games = metafunc.config.getoption("games")
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(max(games, GAMES) if games >= USUAL else games))
    if "extreme" in metafunc.fixturenames:
        metafunc.parametrize("extreme", range(games))
    if "batch" in metafunc.fixturenames:
        count = max(CHANGES, 10 * games) if games >= USUAL else BATCH
        metafunc.parametrize("batch", range(count // BATCH))


def whole(seed):
    spec = by_hand.random_game(seed)
    return by_hand.built(spec), by_hand.value(spec)


def planned(seed):
    spec = plans_by_hand.random_game(seed, steps=seed % 4 > 0, most=150)
    return plans_by_hand.built(spec), plans_by_hand.value(spec)


def one_type(seed):
    """Divisible robots in lots of 0.1, which are worth what whole ones are."""
    spec = plans_by_hand.random_game(5 * seed + 1, seed % 3 == 0, seed % 4 == 0, most=150)
    rng, sites = np.random.default_rng(seed), len(spec["graph"])
    spec |= {"contest": "margin", "threshold": rng.integers(1, 4, sites)}
    spec |= {"head_start": rng.choice([0, 0, 1, -2], sites)}
    if seed % 2:
        spec |= {"contest": {"curve": [[-2, -1], [0, -0.6], [1, 0.5], [3, 1]]}, "threshold": None}
    small = {key: 0.1 * spec[key] for key in ("red", "blue", "head_start") if key in spec}
    if seed % 2:
        small["contest"] = {"curve": [[0.1 * m, share] for m, share in spec["contest"]["curve"]]}
    else:
        small["threshold"] = 0.1 * spec["threshold"]
    for key in {"red_cases", "blue_cases"} & spec.keys():
        small[key] = [case | {"start": 0.1 * case["start"]} for case in spec[key]]
    limits = spec["limits"].items()
    small["limits"] = {side: {key: 0.1 * n for key, n in own.items()} for side, own in limits}
    return plans_by_hand.built(spec | small | {"whole": False}), plans_by_hand.value(spec)


def match(seed):
    spec = match_games.random_game(seed)
    return plans_by_hand.built(spec), plans_by_hand.value(spec)


def watched(seed):
    spec = plans_by_hand.random_game(seed, hidden=False, most=100)
    spec |= {"watched": True, "objective": "first_lead" if seed % 3 == 0 else "total"}
    by_lp = watched_by_hand.Reference(spec)
    return plans_by_hand.built(spec), by_lp.value(1, *by_lp.starts)


KINDS = (whole, planned, one_type, match, watched)


def by_prices_alone(patch):
    patch.setattr(reasons, "_MOST_PLANS", 0)
    patch.setattr(reasons, "_is_knapsack", lambda problem: False)


def certified(result, path):
    told = blotto.certify(result, path)
    status, output = check(path)
    lower, upper = exactly.interval(output)
    assert status == 0 and told.lower <= lower <= upper <= told.upper
    return lower, upper, output


def test_the_checked_interval_holds_the_exact_value(seed, tmp_path, monkeypatch):
    number, kind = divmod(seed, len(KINDS))
    game, by_linear_program = KINDS[kind](number)
    result = reference.solve(game, gap=1e-6)
    lower, upper, output = certified(result, tmp_path / "c.json")
    value = exactly.Printed(output).value()
    assert lower <= value <= upper and float(value) == pytest.approx(by_linear_program, abs=1e-8)
    assert [float(lower), float(upper)] == pytest.approx([result.lower, result.upper], abs=1e-6)
    if KINDS[kind] in (whole, planned):  # larger games need these reasons
        by_prices_alone(monkeypatch)
        monkeypatch.setattr(reasons, "_USUAL_WORK", 0)
        lower, upper, _ = certified(result, tmp_path / "c.json")
        assert lower <= value <= upper
        assert game.robots.kind != "homogeneous" or upper - lower <= 2e-6


def test_games_with_extreme_numbers_are_certified(extreme, tmp_path, monkeypatch):
    """Rounding the mixes may move a best response by as much as the solver's own allowance."""
    monkeypatch.setattr(clock, "_USUAL_GRID_SECONDS", 0.05)
    rng, scale = np.random.default_rng(extreme), SCALES[extreme % len(SCALES)]
    drawn = (plain_game(extreme + 45 * attempt, rng) for attempt in itertools.count())
    plain = next(g for g in drawn if g.whole or g.robots.kind != "cyclic" or len(g.sites) <= 3)
    game, _ = rescaled(plain, reference.random_mix(plain, "blue", 1, extreme), scale, rng)
    result = reference.solve(game, max_rounds=3, gap=0.05 * game.weights.sum())
    on_a_grid = game.robots.kind == "cyclic" and not game.whole
    unlisted = game.whole and scale == "garrisons" and game.robots.types > 1  # too many robots
    try:
        lower, upper, _ = certified(result, tmp_path / "c.json")
    except blotto.InputError as refusal:
        assert unlisted and re.search("so many whole robots|would take", str(refusal))
        return
    allowance = game.weights.sum() * 1e-3 * on_a_grid + 2 * game_rounding(site_sum_of(game))
    assert upper + allowance >= optimum.best(game, "red", result.blue)
    assert allowance - lower >= optimum.best(game, "blue", result.red)
    assert on_a_grid or unlisted or upper - lower <= result.gap + 1e-6 * game.weights.sum()


def small_cyclic(seed):
    rng = np.random.default_rng(seed)
    graphs = nx.cycle_graph(3, nx.DiGraph), nx.path_graph(3, nx.DiGraph), nx.path_graph(2)
    graph = graphs[seed % 3]
    starts = rng.multinomial(2, np.ones(len(graph)) / len(graph), (2, 3)) / 4
    robots = blotto.Cyclic(rng.choice([1.5, 2, 3], 3))
    return blotto.Game(graph, *starts, threshold=rng.choice([0.5, 2], len(graph)), robots=robots)


def holds(document, output):
    """Divisible cyclic robots have no exact value, so there no response may beat a bound."""
    lower, upper = exactly.interval(output)
    printed = printed_game(output.partition("\n")[2])
    if printed.whole or len(printed.factors) == 1:
        return lower <= value_of(printed) <= upper
    mixes = (("blue", document["lower"]["mix"]), ("red", document["upper"]["mix"]))
    least, most = (printed.best_on_the_lattice(*each, document["denominator"]) for each in mixes)
    return lower <= least and most <= upper


@functools.cache
def printed_game(text):
    return exactly.Printed("\n" + text)


@functools.cache
def value_of(printed):
    return printed.value()


@pytest.mark.parametrize("number", range(9))
def test_no_response_beats_a_grid(number, tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "_USUAL_GRID_SECONDS", 0.2)
    result = reference.solve(small_cyclic(number), max_rounds=3)
    lower, upper, output = certified(result, tmp_path / "c.json")
    assert holds(json.loads((tmp_path / "c.json").read_text()), output)
    for side, mix in (("red", result.blue), ("blue", result.red)):
        assert lower <= blotto.best_response(result.game, side, mix, gap=0.3).value <= upper


@pytest.fixture(scope="module")
def valid(tmp_path_factory):
    """Certificates with every kind of reason. Most are tight, so a slip shows as a false bound."""
    path = tmp_path_factory.mktemp("valid") / "c.json"

    def of(game, **options):
        blotto.certify(reference.solve(game, **options or {"gap": 1e-6}), path)
        return json.loads(path.read_text())

    found = [of(kind(number)[0]) for kind in KINDS for number in (2, 3, 4, 9)]
    found += [of(reference.scenario("homogeneous_g2").replace(red=[1, 0.5, 0], blue=[0.25] * 3))]
    with pytest.MonkeyPatch.context() as patch:
        by_prices_alone(patch)
        patch.setattr(clock, "_USUAL_GRID_SECONDS", 0.02)
        found += [of(kind(number)[0]) for kind in (whole, planned) for number in (1, 2, 3, 6)]
        found += [of(small_cyclic(number), max_rounds=2) for number in range(3)]
    return found


TARGETS = {
    "a chance": lambda path: path[-1] == "weight" or "chances" in path or "policy" in path,
    "a flow": lambda path: "flow" in path or "formations" in path or path[-1] == "case",
    "a price": lambda path: bool({"prices", "tables", "grid", "at", "place"} & set(path)),
    "a branch": lambda path: path[-1] in ("below", "above", "split") or path[-2:-1] == ("reasons",),
    "the game": lambda path: path[0] == "game",
    "the claim": lambda path: path[0] in ("claim", "unit", "denominator"),
}
WORDS = ["total", "match", "first_lead", "majority", "ratio", "listing", None]


def changed(document, rng):
    """Return what was changed, and the document. Mostly it then claims nothing, and so the checker
    prints whatever the damaged reasons give."""
    target = rng.choice(list(TARGETS))
    among = [path for path in paths(document) if TARGETS[target](path)]
    if not among:
        return changed(document, rng)
    path = rng.choice(among)
    old = holder(document, path)[path[-1]]
    like = [other for other in among if other[-1] == path[-1] and len(other) == len(path)]
    options = [holder(document, other)[other[-1]] for other in like]
    options = [rng.choice(options), ...]
    if isinstance(old, bool):
        options = [not old]
    elif old in WORDS:
        options = WORDS
    elif isinstance(old, int):
        options += [old + 1, old - 1, -old, 2 * old, old // 2, 0] * 2
    elif isinstance(old, str) and path[1:2] != ("sites",):
        options += [str(Fraction(old) * k + n) for k, n in ((2, 0), (1, 1), (1, -1), (0, 0))] * 2
    elif isinstance(old, list):
        options += [old[::-1], old + old[:1], old[1:]]
    elif isinstance(old, dict) and "split" in old:
        options += [old["split"]["below"], old["split"]["above"]]
    new = rng.choice(options)
    if new == old:
        return changed(document, rng)
    unclaimed = {"claim": None} if target != "the claim" and rng.random() < 0.8 else {}
    return target, edited(document, {".".join(map(str, path)): new} | unclaimed)


def test_no_change_makes_the_checker_print_a_false_interval(batch, valid, tmp_path):
    rng = random.Random(batch)
    statuses = collections.Counter()
    for _ in range(BATCH):
        target, document = changed(rng.choice(valid), rng)
        status, output = check_document(document, tmp_path)
        statuses[status] += 1
        assert holds(document, output) if status == 0 else not output.rstrip().endswith("]"), target
    assert min(statuses[status] for status in (0, 1, 2)) >= 5


def test_the_valid_certificates_have_every_kind_of_reason(valid):
    text = json.dumps(valid)
    keys = "split", "prices", "tables", "grid", "listing", "policy", "match", "first_lead", "duels"
    assert [key for key in keys if f'"{key}"' not in text] == []
