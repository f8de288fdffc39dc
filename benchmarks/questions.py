"""A planner's questions on Renater, with one type, to half a percent of the weight."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import blotto_lab as blotto
from blotto_lab.questions.variants import Roads
from blotto_lab.runtime.compilation import COMPILATION

from .cases import RENATER, by_degree, real_map, scattered
from .measure import warm_up

SHARE = 0.005
MOST_OF_COLD = 1 / 3
_PLANNED = 6  # whole robots, whose best start is sought
_HUB = "Paris"
_VALUE = 2  # that red wants; it has about -0.25


class Question(NamedTuple):
    title: str
    game: Callable[[], blotto.Game]
    ask: Callable[..., dict[str, Any]]
    within: float


def two_a_site(whole: bool) -> blotto.Game:
    graph = real_map(RENATER, use_names=True)
    return blotto.Game(graph, *scattered(graph, 2 * len(graph)), threshold=2, whole=whole)


def few_against_many() -> blotto.Game:
    game = two_a_site(whole=True)
    return game.replace(red=scattered(game.graph, _PLANNED)[0])


def _fleet(game: blotto.Game, **options: Any) -> dict[str, Any]:
    answer = blotto.least_fleet(game, "red", _VALUE, at=_HUB, **options)
    return {"answer": f"{answer.enough} are enough, {answer.too_few} too few"}


def _edges(game: blotto.Game, **options: Any) -> dict[str, Any]:
    table = blotto.sensitivity(game, "red", over="edges", **options)
    converged = (table.status == "converged").sum()
    return {
        "answer": f"{converged} of {len(table)} edges, of which {(table.upper < 0).sum()} matter"
    }


def _start(game: blotto.Game, **options: Any) -> dict[str, Any]:
    answer = blotto.best_start(game, "red", **options)
    return {"answer": f"{answer.status} after {answer.solves} solves"}


ROWS = {
    "fleet": Question("`least_fleet`, divisible", partial(two_a_site, False), _fleet, 20),
    "fleet_whole": Question("The same, whole", partial(two_a_site, True), _fleet, 20),
    "edges": Question("`sensitivity` to edges, divisible", partial(two_a_site, False), _edges, 60),
    "edges_whole": Question("The same, whole", partial(two_a_site, True), _edges, 60),
    "start": Question("`best_start` for 6 whole robots", few_against_many, _start, 60),
    "start_weighted": Question(
        "The same, weighted by degree", partial(by_degree, few_against_many), _start, 60
    ),
}


def ask(name: str) -> dict[str, Any]:
    """Time a question; for edges, also solves from cold of the game and each of its changes."""
    row = ROWS[name]
    game = row.game()
    options: dict[str, Any] = {"gap": SHARE * game.weights.sum(), "progress": False}
    warm_up(game)
    blotto.solve(game, start_from=blotto.solve(game, **options), **options)
    blotto.site_chances(blotto.solve(game, **options))  # which loads pandas
    began = time.perf_counter() - COMPILATION.seconds
    run = row.ask(game, time_limit=row.within, **options)
    run["seconds"] = time.perf_counter() - COMPILATION.seconds - began
    if row.ask is _edges:
        roads = Roads(game, "red")
        games = [game, *map(roads.closed, roads.edges)]
        run["cold"] = sum(blotto.solve(each, **options).seconds for each in games)
    print(f"{name}: {run}", flush=True)
    return run
