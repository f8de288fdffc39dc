"""The command that gives an account of what was read."""

import contextlib
import gc
import itertools
import math
import warnings
from argparse import Namespace
from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, Result, Side
from blotto_core.model.classic import is_classic
from blotto_core.model.contests import Contest
from blotto_core.model.game import cases_of, contest_title, is_match, objective_title
from blotto_core.model.movement import movement_of
from blotto_core.model.robots import titles

from ..analysis.inspection import long_edges, oddities
from ..games.objectives import staircase_of
from ..io.account import InputWarning, Record, accounting
from ..io.own_rules import parameters
from ..io.results import load_either
from .printing import aligned

_SHOWN = 100  # sites or edges, without --all


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which searches a large map's objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collection()
def check(options: Namespace) -> int:
    with accounting() as records, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            given = load_either(options.scenario)
        finally:  # what was read before a fault may explain it
            for file, record in records.items():
                _print_record(file, record)
            for doubt in caught:
                print(f"warning: {doubt.message}")
    game = given.game if isinstance(given, Result) else given
    for oddity in oddities(game):
        print(f"warning: {oddity}")
    shown = None if options.all else _SHOWN
    _print_sites(game, shown)
    _print_edges("edges", game.graph, shown)
    _print_rules(game, shown)
    _print_steps(game, shown)
    _print_cases(game)
    _print_objective(game)
    return 0


def _starts(game: Game, side: Side) -> dict[str, Floats]:
    """Return a side's start, or that of each of its cases, under its heading."""
    cases = {f"{side} {case.name}": case.start for case in cases_of(game, side)}
    return cases or {side: getattr(game, side)}


def _print_record(file: str, record: Record) -> None:
    used = [f"{name} ({', '.join(uses)})" for name, uses in record.uses.items() if uses]
    unused = [name for name, uses in record.uses.items() if not uses]
    lines = [
        f"{word}: {', '.join(names)}"
        for word, names in (("used", used), ("unused", unused))
        if names
    ]
    if record.facts or lines:
        print(f"{file}:", *record.facts, *lines, sep="\n  ")


def _print_rest(count: int, shown: int | None) -> None:
    if shown and count > shown:
        print(f"  and {count - shown:,} more, which --all lists")


def _print_sites(game: Game, shown: int | None) -> None:
    kinds = [f" {title}" * (game.robots.types > 1) for title in titles(game.robots)]
    typed = [pair for side in SIDES for pair in _starts(game, side).items()]
    typed += [(f"{s} {kind}", each) for s, own in game.limits.items() for kind, each in own.items()]
    summed = [("weight", game.weights)]
    summed += [(key + kind, each[n]) for key, each in typed for n, kind in enumerate(kinds)]
    others = {"threshold": game.threshold} if np.ndim(game.threshold) else {}
    others |= {"head start": game.head_start} if game.head_start.any() else {}
    header, columns = zip(*summed, *others.items(), strict=True)
    rows = [
        [site, *(_amount(each[n]) for each in columns)] for n, site in enumerate(game.sites[:shown])
    ]
    sums = [*(_amount(each.sum()) for _, each in summed), *[""] * len(others)]
    total = [f"(all {len(game.sites):,})", *sums]
    print(f"\n{len(game.sites):,} sites, in order:")
    print(aligned([["site", *header], *rows, total]))
    _print_rest(len(game.sites), shown)


def _amount(number: float) -> str:
    return f"{number:.12g}" if number < np.inf else "any"


def _print_edges(title: str, graph: nx.Graph, shown: int | None) -> None:
    two_way, one_way, measured = _counts(graph)
    count = two_way + one_way
    kinds = f"{two_way:,} two-way and {one_way:,} one-way, {measured:,} with a length"
    print(f"\n{count:,} {title}" + f": {kinds}" * bool(count))
    rows = [
        [origin, "<->" if both else " ->", end, "" if length is None else f"{length:.12g}"]
        for origin, end, length, both in itertools.islice(_edges(graph), shown)
    ]
    if rows:
        print(aligned(rows, 3))
    _print_rest(count, shown)


def _edges(graph: nx.Graph) -> Iterator[tuple[Hashable, Hashable, float | None, bool]]:
    """Yield the ends and the length of each edge, and whether it is two-way. Such come once."""
    adjacent = dict(graph.adjacency())
    passed = set()
    for origin, ends in adjacent.items():
        for end, attributes in ends.items():
            both = adjacent[end].get(origin) == attributes
            if not (both and end in passed):
                yield origin, end, attributes.get("length"), both
        passed.add(origin)


def _counts(graph: nx.Graph) -> tuple[int, int, int]:
    """Count the two-way edges, the one-way edges, and all that have a length."""
    if is_classic(graph):
        return math.comb(len(graph), 2), 0, 0
    two_way = 0
    one_way = 0
    measured = 0
    for _, _, length, both in _edges(graph):
        two_way += both
        one_way += not both
        measured += length is not None
    return two_way, one_way, measured


def _print_rules(game: Game, shown: int | None) -> None:
    others = [rule.graph for rule in game.movement]
    for number, graph in enumerate(others, 1):
        if graph is not None:
            _print_edges(f"edges of movement {number}", graph, shown)
    facts = [f"{'whole' if game.whole else 'divisible'} {game.robots.kind} robots"]
    facts += [f"{key} {_numbers(each)}" for key, each in parameters(game.robots).items()]
    curve = f" {_numbers(game.contest['curve'])}" if isinstance(game.contest, dict) else ""
    if isinstance(game.contest, Contest):
        curve = "".join(f", {key} {_numbers(n)}" for key, n in parameters(game.contest).items())
    facts += [contest_title(game) + curve, "may stay" if game.stay else "must move"]
    print("\n" + "; ".join(facts))
    rows = [
        [who, title, f"{row.sum():.12g} robots", _range(game, side, kind)]
        for side in SIDES
        for who, start in _starts(game, side).items()
        for kind, (title, row) in enumerate(zip(titles(game.robots), start, strict=True), 1)
    ]
    print(aligned(rows, 4))


def _print_steps(game: Game, shown: int | None) -> None:
    if game.steps is None:
        return
    count = len(game.steps)
    kind = "watched " * game.watched
    print(f"\n{count} {kind}step{'s' * (count > 1)}, weighted {_numbers(game.steps.tolist())}")
    if game.watched:
        _print_watching(game)
    for who, edges in long_edges(game).items():
        rows = [
            [origin, "<->" if both else " ->", end, f"{steps:,} steps"]
            for (origin, end), steps in edges.items()
            if not (both := edges.get((end, origin)) == steps)
            or game.column[origin] < game.column[end]
        ]
        print(f"edges that take several steps for {who}:\n{aligned(rows[:shown], 3)}")
        _print_rest(len(rows), shown)


def _print_watching(game: Game) -> None:
    from ..watched.moves import Moves
    from ..watched.size import position_count

    if game.objective == "first_lead":
        print("the first step whose sum is not 0 ends the game, and pays its sign")
    try:
        print(f"up to {position_count(Moves(game)):,} positions")
    except InputError as error:
        print(f"warning: {error}")


def _print_objective(game: Game) -> None:
    if not is_match(game):
        return
    pays = "1 if its total is above 0, and -1 if it is below"
    if game.objective != "match":
        pays = f"1 if its total is {objective_title(game)}, and else 0"
    print(f"\nred gets {pays}")
    try:
        staircase_of(game)
    except InputError as error:
        print(f"warning: {error}")


def _print_cases(game: Game) -> None:
    for side in SIDES:
        if cases := cases_of(game, side):
            how = "picks its case in secret" if cases[0].chance is None else "is dealt its case"
            rows = [[name, "" if p is None else f"chance {p:.12g}"] for name, p, _ in cases]
            print(f"\n{side} {how}:\n{aligned(rows, 2)}")


def _numbers(items: Any) -> str:
    if not isinstance(items, list):
        return f"{items:g}" if isinstance(items, float) else str(items)
    return ", ".join(f"[{_numbers(n)}]" if isinstance(n, list) else _numbers(n) for n in items)


def _range(game: Game, side: str, kind: int) -> str:
    rule = movement_of(game.graph, game.movement, side, kind)
    hops = f"{rule.hops} edge{'s' * (rule.hops != 1)}"
    own = [number for number, each in enumerate(game.movement, 1) if each.graph is rule.graph]
    along = "".join(f" on the edges of movement {number}" for number in own)
    return f"go up to {hops if rule.speed is None else f'a length of {rule.speed:g}'}{along}"
