"""The benchmark's games and targets. Random starts are multinomial, uniform over the sites."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np

import blotto_core as blotto


class Case(NamedTuple):
    title: str
    game: Callable[[], blotto.Game]
    gap: float | None  # None: no gap is required, so report what SHORT seconds prove
    within: float
    push: tuple[float, float] | None = None  # a smaller gap to try for, and the seconds allowed


SHORT = 5.0
PAPER = 40.0  # the seconds that the paper's method gets on each solver


def paper(name: str) -> Callable[[], blotto.Game]:
    return partial(blotto.load_scenario, f"data/{name}.yaml")


def scattered(graph: nx.Graph, robots: int, types: int = 1) -> np.ndarray:
    return np.random.default_rng(0).multinomial(robots, [1 / len(graph)] * len(graph), (2, types))


def cyclic_ring(sites: int) -> blotto.Game:
    """A one-way ring like G2, with two lots of 0.05 a site for each type."""
    ring = nx.cycle_graph(sites, nx.DiGraph)
    starts = scattered(ring, 2 * sites, 3) / 20
    return blotto.Game(ring, *starts, threshold=0.25, robots=blotto.Cyclic())


def off_lattice() -> blotto.Game:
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


CASES = {
    "g2": Case("Cyclic G2", paper("cyclic_g2"), 0.05, 15, (0.01, 120)),
    "g3": Case("Cyclic G3", paper("cyclic_g3"), 0.05, 120, (0.02, 90)),
    "g1_c3_4": Case("Cyclic G1, C = 3/4", paper("cyclic_g1_c3_4"), 0.05, 60, (0.02, 50)),
    "g1_c1_2": Case("Cyclic G1, C = 1/2", paper("cyclic_g1_c1_2"), 0.05, 60, (0.02, 50)),
    "g1": Case("Cyclic G1, C = 1/4", paper("cyclic_g1"), 0.05, 60, (0.02, 50)),
    "g1_c1_16": Case("Cyclic G1, C = 1/16", paper("cyclic_g1_c1_16"), 0.1, 180, (0.05, 70)),
    "ratio_500": Case("Cyclic G2, ratios 500", paper("cyclic_g2_ratio_500"), None, 180, (0.3, 90)),
    "ring": Case("Cyclic, ring of 10", partial(cyclic_ring, 10), None, 300, (0.2, 90)),
    "complete_3": Case("One type, complete, 3 sites", partial(complete, [1, 1, 1]), 1e-6, 1),
    "complete_10": Case(
        "One type, complete, 10 sites", partial(complete, list(range(3, 13))), 1e-6, 5
    ),
    "grid_5": Case("One type, 5 x 5 grid", partial(grid, 5, 5), 0.025, 30, (0.005, 30)),
    "grid_10": Case("One type, 10 x 10 grid", partial(grid, 10, 10), 0.5, 120, (0.1, 60)),
}

FIRST = {"linear_g2": "Linear G2", "cyclic_g2": "Cyclic G2"}  # scenarios to compile for

# Solved to a gap in proportion to the sites, within a minute.
LARGER = {
    "grid_25_sites": Case("One type, 5 x 5 grid", partial(grid, 5, 5), 0.5, 60),
    "grid_250_sites": Case("One type, 10 x 25 grid", partial(grid, 10, 25), 5, 60),
    "ring_5_sites": Case("Cyclic, ring of 5", partial(cyclic_ring, 5), 0.5, 60),
    "ring_50_sites": Case("Cyclic, ring of 50", partial(cyclic_ring, 50), 5, 60),
    "off_lattice": Case("Cyclic G2, random real starts", off_lattice, 0.05, 60),
}
