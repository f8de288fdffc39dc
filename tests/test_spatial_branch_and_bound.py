"""The parts of the cyclic proof, each against its own claim."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import blotto_lab as blotto
from blotto_core.model.reach import Reach
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.overestimators import kink_correction
from blotto_lab.solvers.overestimators.boxes import GridBlock
from blotto_lab.solvers.overestimators.kink_correction import KINK_CORRECTION
from blotto_lab.solvers.spatial_branch_and_bound import branching, last_site, parts
from blotto_lab.solvers.spatial_branch_and_bound.convolution import maximise
from blotto_lab.solvers.spatial_branch_and_bound.grid import GridFamily, outwards
from blotto_lab.solvers.spatial_branch_and_bound.table_cache import TableCache
from blotto_lab.solvers.spatial_branch_and_bound.tables import SiteTable
from blotto_lab.solvers.spatial_branch_and_bound.tree import Tree, candidate_merges

import optimum
import reference
from proving import network_of, problem_of

pytestmark = pytest.mark.slow


def site_payoff(game, site, amounts, mix):
    differences = amounts[:, None] - mix.allocations[:, :, site]
    margins = np.median(differences @ reference.forms(game.robots).T, axis=2)
    return game.weights[site] * np.clip(margins / game.threshold, -1, 1) @ mix.probabilities


@pytest.mark.parametrize("moved", [False, True])
@pytest.mark.parametrize("ratios", [(2, 2, 2), (1.1, 3, 7), (30, 30, 30), (500, 500, 500)])
@pytest.mark.parametrize(("count", "cells"), [(1, 6), (1, 31), (3, 60), (150, 14)])
def test_tables_lie_above_the_payoff(ratios, count, cells, moved):
    """One opposing allocation is the sharpest case: no other term can make up for a missed kink."""
    game, rng = reference.random_game(cells, "cyclic", ratios=ratios), np.random.default_rng(count)
    mix = reference.random_mix(game, "blue", count, cells)
    problem = problem_of(game, "red", mix)
    grids, divisions = GridFamily(problem), (cells, cells + 1, cells + 3)
    cache, sides = (
        TableCache(problem, grids, Budget(), KINK_CORRECTION),
        grids.spacings(divisions),
    )
    for site in range(3):
        least, most, zero = cache.least[site], cache.most[site], moved * rng.random(3)
        low, high = np.array(outwards(least - zero, most - zero, sides), int)
        table = cache.table(cache.request(site, divisions, zero, low, high))
        anywhere = least + (most - least) * rng.uniform(-0.1, 1.1, (20_000 // count, 3))
        near_ties = rng.choice(mix.allocations[:, :, site], len(anywhere))
        near_ties += rng.normal(size=anywhere.shape) * 10 ** rng.uniform(-7, -1, anywhere.shape)
        points = np.clip(np.vstack([anywhere, near_ties]), least, most)
        where = ((points - zero) / sides - low).T
        covering = map_coordinates(table.values.astype(float), where, order=1, mode="nearest")
        above = covering - site_payoff(game, site, points, mix)
        assert above.min() >= 0
        if ratios == (2, 2, 2) and cells == 60:
            assert above.mean() < 0.02


@pytest.mark.parametrize("threshold", [0.01, 1])
def test_a_block_of_a_single_form_lies_above_the_payoff(threshold):
    rng, robots = np.random.default_rng(0), blotto.Linear([1, 2.3, 0.7])
    game = blotto.Game(nx.path_graph(2), *[[[4, 0]] * 3] * 2, threshold=threshold, robots=robots)
    theirs = rng.uniform(0.5, 1.5, 3)
    problem = problem_of(game, "red", blotto.Mix([np.column_stack([theirs, 4 - theirs])]))
    block = GridBlock(0, np.zeros(3), np.full(3, 0.2), np.full(3, 10), 2)
    table, _ = KINK_CORRECTION.on_block(problem, block)
    where = rng.uniform(0, 10, (20_000, 3))
    payoff = np.clip((0.2 * where - theirs) @ [1, 2.3, 0.7] / threshold, -1, 1)
    above = map_coordinates(table.astype(float), where.T, order=1) - payoff
    assert above.min() >= 0 and np.median(above) < 0.05


def uncovered_kinks(count):
    """Put a kink through the centre of a fine cell, where the correction is needed in full."""
    rng, corner, uncovered = np.random.default_rng(0), np.full(3, 30.0), 0
    for _ in range(count):
        robots, fineness = blotto.Cyclic(1 + 10 ** rng.uniform(-1.5, 2.5, 3)), rng.choice([2, 3])
        forms = reference.forms(robots)
        spacings = 10 ** rng.uniform(-3, 1, 3) / forms.max(axis=0)
        where = (rng.integers(2 * fineness, size=3) + 0.5) / fineness
        margin = rng.choice([1, 1, 0, rng.uniform(-1, 1)])
        apart = rng.exponential(3, 2) * rng.integers(2, size=2)
        leads = rng.permutation([margin, margin + apart[0], margin - apart[1]])
        theirs = corner + spacings * where - np.linalg.solve(forms, leads)
        if theirs.min() >= 0:
            game = blotto.Game(nx.path_graph(2), *[[[60, 0]] * 3] * 2, threshold=1, robots=robots)
            problem = problem_of(game, "red", blotto.Mix([np.column_stack([theirs, theirs])]))
            block = GridBlock(0, corner, spacings, np.full(3, 2), int(fineness))
            table, _ = KINK_CORRECTION.on_block(problem, block)
            uncovered += map_coordinates(table.astype(float), where[:, None], order=1)[0] < margin
    return uncovered


def test_the_correction_covers_a_kink_through_a_cells_centre():
    assert uncovered_kinks(1500) == 0


@pytest.mark.parametrize("correction", ["at_top", "at_fold", "at_both"])
def test_half_of_any_correction_would_not(monkeypatch, correction):
    def halved(*given, full=kink_correction.correction_for):
        return full(*given)._replace(**{correction: getattr(full(*given), correction) / 2})

    monkeypatch.setattr(kink_correction, "correction_for", halved)
    assert uncovered_kinks(500) > 0


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(2, 3, 4), (3, 6, 19), (1, 1, 37), (5, 9, 1)])
def test_convolution_finds_the_best_sum(shape, dtype):
    rng = np.random.default_rng(sum(shape))
    tables = [
        SiteTable(rng.normal(size=shape).astype(dtype), np.array([0, 1, -2])) for _ in range(3)
    ]
    low, high = tables[0].low, tables[0].low + shape - 1
    total = 3 * low + (3 * (high - low)) // 2
    pair = np.maximum(2 * low, total - high), np.minimum(2 * high, total - low)
    limits = np.array([[low] * 3 + [pair[0], total], [high] * 3 + [pair[1], total]]).transpose(
        0, 2, 1
    )
    value, totals, _ = maximise(tables, np.array([[0, 1], [3, 2]]), *limits, Budget())
    best = -np.inf
    for a, b in itertools.product(np.ndindex(shape), repeat=2):
        c = total - 3 * low - a - b
        if (c >= 0).all() and (c < shape).all():
            best = max(best, tables[0].values[a] + tables[1].values[b] + tables[2].values[tuple(c)])
    assert value == pytest.approx(best, abs=1e-5)
    attained = sum(table.values[tuple(totals[:, site] - low)] for site, table in enumerate(tables))
    assert attained == pytest.approx(best, abs=1e-5) and (totals[:, :3].sum(axis=1) == total).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_trees_limits_are_those_of_the_reachable_set(seed):
    network = network_of(reference.random_game(seed, "cyclic", sites=5))
    for merges in candidate_merges(network, 2):
        tree, totals = Tree(network, merges), list(Reach(network).vertices(2).T)
        for left, right in merges:
            totals.append(totals[left] + totals[right])
        assert tree.low[1, : tree.nodes] == pytest.approx(np.min(totals, axis=1))
        assert tree.high[1, : tree.nodes] == pytest.approx(np.max(totals, axis=1))


@pytest.mark.parametrize("seed", range(6))
def test_dividing_a_region_loses_no_flow(seed):
    """After any splits, refinements and anchors, some part holds all of a flow's roundings."""
    network, rng = (
        network_of(reference.random_game(seed, "cyclic", sites=4)),
        np.random.default_rng(seed),
    )
    tree = Tree(network, candidate_merges(network, 1)[-1])
    flows = [tree.flows(allocation)[0] for allocation in network.scattered(150, rng, 0.3)]
    leaves = [parts.root_part(tree, 0, 7, tree.totals[0] / 7)]
    for move in rng.integers(3, size=40):
        part = leaves.pop(rng.integers(len(leaves)))
        arc = int((part.high - part.low)[: tree.nodes].argmax())
        if move == 0:
            leaves += parts.split(tree, part, arc, (part.low[arc] + part.high[arc]) // 2)
        elif move == 1:
            leaves += parts.refined(tree, part, 2 * part.divisions, part.spacing / 2)
        else:
            moved = parts.anchored(tree, part, flows[rng.integers(len(flows))])
            leaves += [part] if moved is None else moved
    for flow in flows:
        boxes = ((p, *outwards(flow - p.anchor, flow - p.anchor, p.spacing)) for p in leaves)
        assert any((p.low <= low).all() and (high <= p.high).all() for p, low, high in boxes)


@pytest.mark.parametrize("moved", [False, True])
def test_a_points_entry_does_not_depend_on_the_box_it_is_asked_in(moved):
    """A cut parts a cell's corners. Each must keep the correction that the whole cell needs."""
    game, rng = reference.random_game(0, "cyclic"), np.random.default_rng(0)
    problem = problem_of(game, "red", reference.random_mix(game, "blue", 4, 0))
    grids, divisions, zero = GridFamily(problem), (70, 60, 50), moved * rng.random(3)
    cache = TableCache(problem, grids, Budget(), KINK_CORRECTION)
    low, high = np.array(
        outwards(cache.least[1] - zero, cache.most[1] - zero, grids.spacings(divisions)), int
    )
    whole = cache.table(cache.request(1, divisions, zero, low, high))
    for axis in range(3):
        for plane in range(low[axis], high[axis] + 1):
            box = [np.where(np.arange(3) == axis, plane, end) for end in (low, high)]
            assert np.array_equal(
                cache.table(cache.request(1, divisions, zero, *box)).values,
                whole.within(*box).values,
            )


def test_new_tables_reopen_the_cuts_of_the_other_types():
    """Under other tables, a flow's best rounding may be the corner that a cut had parted off."""
    network = network_of(reference.scenario("cyclic_g3"))
    tree = Tree(network, candidate_merges(network, 1)[0])
    first, second, third = (parts.root_part(tree, kind, 20, 0.05) for kind in range(3))
    below, above = parts.cut(tree, second, 0, 3)
    assert (below.high[0], above.low[0]) == (3, 4)
    for half in (below, above):
        [node] = branching._regridded(
            tree, (first, half, third), {0: parts.refined(tree, first, 40, 0.025)}
        )
        assert node[0].divisions == 40 and node[1].low[0] <= 3 and node[1].high[0] >= 4


def root_margins(count):
    """Return by how much the first node of three sites exceeds the exact optimum."""
    found = []
    for seed in range(count):
        game = reference.random_game(seed, "cyclic", on_lattice=True, threshold=1 + seed % 4)
        mix = reference.random_mix(game, "blue", 1 + seed % 3, seed)
        problem = problem_of(game, "red", mix)
        tree = Tree(problem.network, last_site.merges_for(problem), 4)
        cache = TableCache(problem, GridFamily(problem), Budget(), KINK_CORRECTION)
        cache.finer_site = tree.finer_site
        divisions = np.rint(30 * game.red.sum(axis=1)).astype(int)  # so no face lies between points
        node = branching.root(tree, cache, tuple(divisions.tolist()))
        requests = branching._requests(tree, cache, node, np.zeros((3, tree.nodes)))
        bound, totals, _ = branching._best_sum(tree, cache, node, requests)
        assert (totals[:, :3].sum(axis=1) == divisions).all()
        found.append((bound - float(optimum.best(game, "red", mix))) / game.weights.sum())
    return np.array(found)


def test_the_last_of_three_sites_needs_no_rounding():
    above = root_margins(12)
    assert above.min() >= 0 and np.median(above) < 0.05


def test_it_fails_if_the_other_sites_get_less_than_it_leaves_them(monkeypatch):
    def short(values, axis, fineness, begin, count):
        cells = (begin + np.arange(count)) // fineness + 1
        return values.take(cells, axis, mode="clip")

    monkeypatch.setattr(last_site, "_interpolated", short)
    assert root_margins(12).min() < 0


@pytest.mark.parametrize("window", ["reach", "fold_reach"])
def test_under_half_of_a_cells_reach_would_miss_a_kink(monkeypatch, window):
    def narrowed(*given, full=kink_correction.correction_for):
        return full(*given)._replace(**{window: getattr(full(*given), window) * 0.45})

    monkeypatch.setattr(kink_correction, "correction_for", narrowed)
    assert uncovered_kinks(1500) > 0


def test_a_dear_node_reports_its_work_in_parts_and_ends_with_the_same_bound(monkeypatch):
    game = reference.scenario("cyclic_g3")
    problem = problem_of(game, "red", reference.random_mix(game, "blue", 300, 0))

    def course(reporting):
        monkeypatch.setattr(branching, "_REPORTING", reporting)
        tree = Tree(problem.network, candidate_merges(problem.network, 1)[0])
        cache = TableCache(problem, GridFamily(problem), Budget(), KINK_CORRECTION)
        start = branching.root(tree, cache, cache.grids.divisions(30))
        finished = 0
        for step in branching.branch(tree, cache, start, lambda: 0.0):
            yield step
            finished += step.allocation is not None
            if finished == 12:
                return

    whole, parted = list(course(np.inf)), list(course(1e-3))
    assert len(parted) > len(whole)
    assert [s.bound for s in parted if s.allocation is not None] == [s.bound for s in whole]
    assert all(b.bound == a.bound for a, b in itertools.pairwise(parted) if b.allocation is None)
    assert sum(s.work for s in parted) == pytest.approx(sum(s.work for s in whole))
