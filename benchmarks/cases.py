"""The benchmark's games and targets. Random starts are multinomial, uniform over the sites."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import topohub

import blotto_lab as blotto


class Case(NamedTuple):
    title: str
    game: Callable[[], blotto.Game]
    gap: float | None  # None: no gap is required, so report what SHORT seconds prove
    within: float
    push: tuple[float, float] | None = None  # a smaller gap to try for, and the seconds to do it in
    paper: float = 10.0  # the seconds that the paper's method gets on each solver


SHORT = 5.0


def paper(name: str) -> Callable[[], blotto.Game]:
    return partial(blotto.load_scenario, f"data/{name}.yaml")


def real_map(name: str, use_names: bool = False) -> nx.Graph:
    return nx.node_link_graph(topohub.get(name, use_names=use_names), edges="edges")


def scattered(graph: nx.Graph, robots: int, types: int = 1) -> np.ndarray:
    return np.random.default_rng(0).multinomial(robots, [1 / len(graph)] * len(graph), (2, types))


def cyclic_ring(sites: int) -> blotto.Game:
    """A one-way ring like G2, with two lots of 0.05 a site for each type."""
    ring = nx.cycle_graph(sites, nx.DiGraph)
    starts = scattered(ring, 2 * sites, 3) / 20
    return blotto.Game(ring, *starts, threshold=0.25, robots=blotto.Cyclic())


def irregular_g2() -> blotto.Game:
    red, blue = np.random.default_rng(0).dirichlet([2, 2, 2], (2, 3))
    return paper("cyclic_g2")().replace(red=red, blue=blue)


def complete(weights: list[int]) -> blotto.Game:
    start = [1 / len(weights)] * len(weights)
    return blotto.Game(
        nx.complete_graph(len(weights)), start, start, threshold=1 / 16, weights=weights
    )


def grid(rows: int, columns: int) -> blotto.Game:
    graph = nx.grid_2d_graph(rows, columns)
    return blotto.Game(graph, *scattered(graph, 4 * len(graph)), threshold=2)


def irregular_grid(side: int) -> blotto.Game:
    red, blue = 4 * side**2 * np.random.default_rng(0).dirichlet([4] * side**2, 2)
    return grid(side, side).replace(red=red, blue=blue)


def cyclic_map(name: str | int, robots: int, whole: bool = True) -> blotto.Game:
    """One of topohub's maps, or a one-way ring of so many sites; `robots` of each type a site."""
    graph = nx.cycle_graph(name, nx.DiGraph) if isinstance(name, int) else real_map(name)
    starts = scattered(graph, robots * len(graph), 3)
    return blotto.Game(graph, *starts, threshold=2, robots=blotto.Cyclic(), whole=whole)


def patrol(side: int) -> blotto.Game:
    """Twenty robots a side in the middle of a grid, each of which covers two edges."""
    block = [(side // 2 + row, side // 2 + column) for row, column in np.ndindex(5, 5)]
    starts = scattered(nx.empty_graph(block), 20)[:, 0]
    red, blue = (dict(zip(block, start, strict=True)) for start in starts)
    two_edges = [blotto.Movement(hops=2)]
    return blotto.Game(nx.grid_2d_graph(side, side), red, blue, threshold=2, movement=two_edges)


CASES = {
    "g2": Case("Cyclic G2", paper("cyclic_g2"), 0.05, 15, (0.01, 30), paper=40),
    "g3": Case("Cyclic G3", paper("cyclic_g3"), 0.05, 120, (0.01, 60)),
    "g1_c3_4": Case("Cyclic G1, C = 3/4", paper("cyclic_g1_c3_4"), 0.05, 60, (0.02, 50)),
    "g1_c1_2": Case("Cyclic G1, C = 1/2", paper("cyclic_g1_c1_2"), 0.05, 60, (0.02, 50)),
    "g1": Case("Cyclic G1, C = 1/4", paper("cyclic_g1"), 0.05, 60, (0.02, 50)),
    "g1_c1_16": Case("Cyclic G1, C = 1/16", paper("cyclic_g1_c1_16"), 0.1, 180, (0.02, 40)),
    "ratio_500": Case("Cyclic G2, ratios 500", paper("cyclic_g2_ratio_500"), None, 180, (0.2, 120)),
    "ring": Case("Cyclic, ring of 10", partial(cyclic_ring, 10), None, 300, (0.2, 90)),
    "complete_3": Case("One type, complete, 3 sites", partial(complete, [1, 1, 1]), 1e-6, 1),
    "complete_10": Case(
        "One type, complete, 10 sites", partial(complete, list(range(3, 13))), 1e-6, 5
    ),
    "grid_5": Case("One type, 5 x 5 grid", partial(grid, 5, 5), 0.025, 30, (0.005, 30)),
    "grid_10": Case("One type, 10 x 10 grid", partial(grid, 10, 10), 0.5, 120, (0.1, 60)),
}


def share(
    title: str, game: Callable[[], blotto.Game], sites: int, gap: float, within: float, push: float
) -> Case:
    """A target and its push in % of the total weight. The push gets at most a minute."""
    return Case(title, game, gap * sites / 100, within, (push * sites / 100, min(within, 60)))


def _cyclic(title: str, name: str | int, robots: int) -> tuple[str, Callable[[], blotto.Game]]:
    return title, partial(cyclic_map, name, robots, title.startswith("Whole"))


ABILENE = "topozoo/Abilene"
RENATER = "topozoo/Renater2004"
GEANT = "topozoo/Geant2012"
GERMANY = "sndlib/germany50"
MAPS = {
    "renater": share(*_cyclic("Whole cyclic, Renater", RENATER, 2), 24, 2, 60, 0.5),
    "geant": share(*_cyclic("Whole cyclic, Geant", GEANT, 2), 37, 2, 60, 0.5),
    "germany": share(*_cyclic("Whole cyclic, Germany", GERMANY, 1), 50, 1, 45, 0.3),
    "ring_50": share(*_cyclic("Whole cyclic, ring of 50", 50, 2), 50, 1, 20, 0.1),
    "ring_500": share(*_cyclic("Whole cyclic, ring of 500", 500, 2), 500, 5, 180, 1),
    "renater_divisible": share(*_cyclic("Divisible cyclic, Renater", RENATER, 2), 24, 8, 120, 2),
    "ring_50_divisible": share(*_cyclic("Divisible cyclic, ring of 50", 50, 2), 50, 4, 120, 1),
    "grid_32": share("One type, 32 x 32 grid", partial(grid, 32, 32), 1024, 0.5, 20, 0.1),
    "grid_32_irregular": share(
        "The same, irregular starts", partial(irregular_grid, 32), 1024, 1, 60, 0.3
    ),
}


def classic(sites: int, red: int, blue: int, equal: bool, contest: str) -> blotto.Game:
    weights = None if equal else range(1, sites + 1)
    return blotto.Game({"complete": sites}, red, blue, weights=weights, contest=contest, whole=True)


def four_types() -> blotto.Game:
    """One robot of each type for each site, with the duels of the paper's appendix."""
    graph = real_map(RENATER)
    robots = blotto.Ordered([(1, 2, 2), (3, 4, 2), (2, 3, 2), (4, 1, 2)])
    starts = scattered(graph, len(graph), 4)
    return blotto.Game(graph, *starts, threshold=2, robots=robots, whole=True)


def in_order(cyclic: Callable[[], blotto.Game]) -> blotto.Game:
    """The paper's elimination as duels, scored by the survivors."""
    duels = [(1, 1, 1), (2, 2, 1), (3, 3, 1), (1, 2, 2), (3, 1, 2), (2, 3, 2)]
    return cyclic().replace(robots=blotto.Ordered(duels))


def _classic(
    sites: int, red: int, blue: int, equal: bool, contest: str = "majority"
) -> tuple[str, Callable[[], blotto.Game]]:
    kind = f"{sites} equal sites" if equal else f"{sites} sites worth 1 to {sites}"
    title = f"{contest.title()}, {kind}, {red} against {blue}"
    return title, partial(classic, sites, red, blue, equal, contest)


# Here `paper` is the seconds that the flow LP gets. The first row is one that it can finish.
CLASSIC = {
    "classic_10": Case(*_classic(10, 60, 40, False), 1e-6 * 55, 5, paper=60),
    "classic_100": Case(*_classic(100, 500, 200, False), 0.002 * 5050, 5, (0.002 * 5050, 1), 60),
    "classic_equal": Case(*_classic(100, 1000, 800, True), 0.1, 20, (0.01, 20), 60),
    "classic_3": Case(*_classic(3, 1000, 1000, True), 1e-4, 30, (1e-6, 30), 60),
    "classic_ratio": Case(*_classic(50, 200, 100, False, "ratio"), 1e-4 * 1275, 5, paper=60),
}
ORDERED = {
    "four_types": Case("Four whole types, Renater", four_types, 0.03 * 24, 120, (0.01 * 24, 120)),
    "ordered_g2": Case(
        "Three divisible types, G2", partial(in_order, paper("cyclic_g2")), None, 120, (0.2, 120)
    ),
    "ordered_renater": Case(
        "Three divisible types, Renater",
        partial(in_order, MAPS["renater_divisible"].game),
        0.1 * 24,
        120,
        (0.04 * 24, 120),
    ),
}
RULES = CLASSIC | ORDERED


def one_type_map(steps: int | None = None, cases: int = 0) -> blotto.Game:
    """Two divisible robots for each of Renater's sites. Cases are equally likely starts."""
    graph = real_map(RENATER)
    if not cases:
        return blotto.Game(graph, *scattered(graph, 2 * len(graph)), threshold=2, steps=steps)
    red, blue = map(_dealt, scattered(graph, 2 * len(graph), cases))
    return blotto.Game(graph, red_cases=red, blue_cases=blue, threshold=2)


def whole_g3(steps: int) -> blotto.Game:
    game = paper("cyclic_g3")()
    red, blue = scattered(game.graph, 5, 3)
    return game.replace(red=red, blue=blue, threshold=2, whole=True, steps=steps)


def hidden_g2() -> blotto.Game:
    """Blue starts as in the paper, or turned by one or two sites along the ring."""
    game = paper("cyclic_g2")()
    return game.replace(blue_cases=_dealt([np.roll(game.blue, turn, 1) for turn in range(3)]))


def two_ranges() -> blotto.Game:
    """Divisible robots: those of strength 2 cover one edge a step, and those of 1 cover two."""
    graph = real_map(RENATER)
    fast = [blotto.Movement(robot_type=2, hops=2)]
    starts = scattered(graph, 2 * len(graph), 2)
    robots = blotto.Linear([2, 1])
    return blotto.Game(graph, *starts, threshold=2, robots=robots, movement=fast, steps=4)


def hidden_grid(side: int, cases: int) -> blotto.Game:
    graph = nx.grid_2d_graph(side, side)
    red, blue = map(_dealt, scattered(graph, 4 * len(graph), cases))
    return blotto.Game(graph, red_cases=red, blue_cases=blue, threshold=2)


def over_steps(game: Callable[[], blotto.Game], steps: int) -> blotto.Game:
    return game().replace(steps=steps)


def _dealt(starts: np.ndarray | list) -> list[dict]:
    return [{"chance": 1 / len(starts), "start": start} for start in starts]


EXTENDED = {
    "steps_4": share("One type, Renater, 4 steps", partial(one_type_map, 4), 96, 2, 60, 0.5),
    "steps_12": share("The same, 12 steps", partial(one_type_map, 12), 288, 5, 180, 1),
    "steps_cyclic": share("Whole cyclic G3, 3 steps", partial(whole_g3, 3), 15, 5, 120, 1),
    "cases_5": share(
        "One type, Renater, 5 cases a side", partial(one_type_map, cases=5), 24, 1, 60, 0.2
    ),
    "cases_cyclic": Case("Cyclic G2, 3 cases for blue", hidden_g2, 0.1, 60, (0.03, 60)),
    "steps_types": share(
        "Whole cyclic, Renater, 3 steps", partial(over_steps, MAPS["renater"].game, 3), 72, 8, 90, 3
    ),
    "steps_ranges": share(
        "Two linear types with ranges of 1 and 2, Renater, 4 steps", two_ranges, 96, 3, 60, 1
    ),
    "steps_grid": share(
        "One type, 32 x 32 grid, 12 steps",
        partial(over_steps, MAPS["grid_32"].game, 12),
        12288,
        3,
        40,
        1,
    ),
    "cases_grid": share(
        "One type, 20 x 20 grid, 5 cases a side", partial(hidden_grid, 20, 5), 400, 1, 60, 0.3
    ),
}


def watched(graph: nx.Graph, red: Any, blue: Any, steps: int) -> blotto.Game:
    return blotto.Game(graph, red, blue, contest="majority", whole=True, steps=steps, watched=True)


def watched_g3() -> blotto.Game:
    graph = paper("cyclic_g3")().graph
    red, blue = scattered(graph, 8)
    return watched(graph, red, blue, 4)


def watched_abilene() -> blotto.Game:
    graph = real_map(ABILENE)
    return watched(graph, scattered(graph, 4)[0], scattered(graph, 3)[1], 6)


def watched_g2() -> blotto.Game:
    """One robot of each type at each site, from where most positions can be reached."""
    start = np.ones((3, 3))
    game = paper("cyclic_g2")()
    return game.replace(red=start, blue=start, threshold=2, whole=True, steps=3, watched=True)


def watched_renater() -> blotto.Game:
    """The fleets start at the two hubs, from where most positions can be reached."""
    graph = real_map(RENATER, use_names=True)
    return watched(graph, {"Paris": 4}, {"Lyon": 3}, 4)


def by_degree(game: Callable[[], blotto.Game]) -> blotto.Game:
    even = game()
    return even.replace(weights=dict(even.graph.degree))


def by_majority(game: Callable[[], blotto.Game]) -> blotto.Game:
    return game().replace(contest="majority")


_WEIGHTED = "The same, weighted by degree"
WATCHED = {
    "watched_g3": Case("G3, 8 against 8, 4 steps", watched_g3, 1e-6, 20, (1e-6, 5)),
    "watched_abilene": Case("Abilene, 4 against 3, 6 steps", watched_abilene, 1e-6, 30, (1e-6, 10)),
    "watched_abilene_weighted": Case(_WEIGHTED, partial(by_degree, watched_abilene), 1e-6, 30),
    "watched_g2": Case(
        "Cyclic G2, 3 of each type, C = 2, 3 steps", watched_g2, 1e-6, 120, (1e-6, 30)
    ),
    "watched_g2_majority": Case(
        "The same, by majority", partial(by_majority, watched_g2), 1e-6, 120
    ),
    "watched_renater": Case("Renater, 4 against 3, 4 steps", watched_renater, 1e-6, 120),
    "watched_renater_weighted": Case(_WEIGHTED, partial(by_degree, watched_renater), 1e-6, 120),
}


def classic_match(red: int, blue: int, sites: int) -> blotto.Game:
    return classic(sites, red, blue, False, "majority").replace(objective="match")


def abilene_match() -> blotto.Game:
    """Blue has no robot on the first site, which is worth least."""
    graph = real_map(ABILENE)
    rules: dict[str, Any] = {"contest": "majority", "whole": True, "objective": "match"}
    return blotto.Game(graph, [1] * 11, [0] + [1] * 10, weights=range(1, 12), **rules)


def _match(red: int, blue: int, sites: int) -> tuple[str, Callable[[], blotto.Game]]:
    return f"Classic, {red} against {blue} on {sites} sites", partial(
        classic_match, red, blue, sites
    )


# Here `paper` is the seconds that the full matrix's LP gets. The first rows show where it stops.
MATCHES = {
    "match_10": Case(*_match(10, 8, 6), 1e-6, 10, paper=120),
    "match_12": Case(*_match(12, 10, 6), 1e-6, 10, paper=120),
    "match_15": Case(*_match(15, 13, 6), 1e-6, 10, paper=120),
    "match_30": Case(*_match(30, 25, 6), 0.01, 10, (0.001, 10), 120),
    "match_40": Case(*_match(40, 35, 8), 0.1, 120, (0.02, 120), 120),
    "match_abilene": Case("Abilene, 11 against 10", abilene_match, 0.01, 60, (1e-6, 60), 120),
    "match_100": Case(*_match(100, 100, 10), None, 120, paper=120),
}
# The target and the aim for what a second search gains, where nothing is proved.
GAINS = (0.1, 0.03)

FIRST = {"linear_g2": "Linear G2", "cyclic_g2": "Cyclic G2"}  # scenarios to compile for

# Solved to a gap in proportion to the sites in play, within a minute.
LARGER = {
    "grid_25_sites": Case("One type, 5 x 5 grid", partial(grid, 5, 5), 0.5, 60),
    "grid_250_sites": Case("One type, 10 x 25 grid", partial(grid, 10, 25), 5, 60),
    "grid_2500_sites": Case("One type, 50 x 50 grid", partial(grid, 50, 50), 50, 60),
    "patrol_196_sites": Case("A small fleet, 14 x 14 grid", partial(patrol, 14), 0.1, 60),
    "patrol_19600_sites": Case("A small fleet, 140 x 140 grid", partial(patrol, 140), 0.1, 60),
    "ring_5_sites": Case("Cyclic, ring of 5", partial(cyclic_ring, 5), 0.5, 60),
    "ring_50_sites": Case("Cyclic, ring of 50", partial(cyclic_ring, 50), 5, 60),
    "irregular_g2": Case("Cyclic G2, irregular starts", irregular_g2, 0.05, 60),
}

# The paper's games, over several seeds and beside an earlier release. G2's target is a ratio.
RELEASE = "d387825"
SEEDS = range(5)
HALF = 0.5
SEEDED = {
    "g2": CASES["g2"]._replace(gap=0.05, within=60),
    "g3": CASES["g3"]._replace(gap=0.03, within=60),
    "g1_c1_16": CASES["g1_c1_16"]._replace(gap=0.05, within=40),
}
