"""A prover refuses what it cannot prove, and the name in a result is only a hint."""

import dataclasses

import by_hand
import networkx as nx
import numpy as np
import plans_by_hand
import pytest

import blotto_lab as blotto
from blotto_lab.solvers import configuration
from blotto_lab.solvers.dynamic_programming.plans import BackwardInduction
from blotto_lab.solvers.milp.prover import Milp
from blotto_lab.solvers.milp.relaxations import RelaxedMilps

import reference
from proving import configuration_of, problems_of, run_alone

NAMES = [
    *("enumeration", "plans", "knapsack", "cells", "lattice", "envelopes", "moves", "prices"),
    *("choices/highs", "pieces/highs", "big_m/gurobi", "outlines/highs", "sites", "oracle", "?"),
]


def every_prover(search):
    """Those of all the games, with this game's search."""
    found = [BackwardInduction(), RelaxedMilps("pieces", "highs", search)]
    found += [Milp(name, "highs", search, 20) for name in ("pieces", "choices", "big_m")]
    for each in configuration._CONFIGURATIONS.values():
        for prover in each.provers:
            if hasattr(prover, "fewest_sites"):
                prover = dataclasses.replace(prover, fewest_sites=0, better=None)
            own = (
                dataclasses.replace(prover, search=search) if hasattr(prover, "search") else prover
            )
            found.append(own)
    distinct = {each if dataclasses.is_dataclass(each) else type(each): each for each in found}
    assert len({prover.name for prover in found}) == 11
    return list(distinct.values())


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(
    ("hand", "seed"),
    [*((by_hand, seed) for seed in range(12)), *((plans_by_hand, seed) for seed in range(6))],
)
def test_no_prover_gives_a_false_bound_for_a_game_that_is_not_its_own(hand, seed, whole):
    lot = 1 if whole else 0.5
    spec = hand.random_game(seed, whole=whole, lot=lot)
    game = hand.built(spec)
    mix = reference.solve(game, max_rounds=1).blue
    if "red_cases" in spec:  # a prover gets one case at a time
        spec = spec | {"red_cases": [spec["red_cases"][0] | {"chance": 1}]}
    if hand is by_hand:
        best = hand.earned(spec, "red", hand.allocations(spec, "red", lot), mix).max()
    else:
        best = hand.best(spec, "red", mix, lot)
    bounds = {
        repr(prover): run_alone(prover, problem, 0.01).bound
        for problem in problems_of(game, "red", mix)[:1]
        for prover in every_prover(configuration_of(game).search)
    }
    assert {name: bound for name, bound in bounds.items() if not bound >= best} == {}, best


@pytest.fixture(scope="module")
def solved():
    """Red does best with a third on each of three sites, which no list of whole amounts has."""
    still = [blotto.Movement(side="blue", hops=0)]
    rules = {"weights": [1, 1, 1, 2.5], "movement": still, "robots": blotto.Ordered([(1, 1, 1)])}
    blue = [0.33, 0.33, 0.33, 0.99]
    game = blotto.Game(nx.complete_graph(4), [0, 0, 0, 1], blue, threshold=0.001, **rules)
    return reference.solve(game)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_true_bound_verifies_under_any_name(solved, name, monkeypatch):
    monkeypatch.setattr("blotto_lab.solvers.reproving._PATIENCE", 1)  # a wrong prover uses it all
    renamed = dataclasses.replace(solved, proved_by={"lower": name, "upper": name})
    assert solved.lower <= 0.5 <= solved.upper and blotto.verify(renamed).faults == ()


@pytest.mark.parametrize("name", NAMES)
def test_a_false_bound_passes_under_no_name(solved, name):
    bounds = {"value": -0.5, "lower": -0.500001, "upper": -0.499999}
    staying = blotto.Mix(np.array([[[0, 0, 0, 1]]]))
    forged = dataclasses.replace(solved, red=staying, proved_by={"upper": name}, **bounds)
    assert "upper is false" in repr(blotto.verify(forged))
    with pytest.warns(UserWarning, match="upper is false"):
        assert reference.solve(solved.game, resume=forged, max_rounds=1).upper >= 0.5
