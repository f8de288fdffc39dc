"""The commands for writing a scenario: a starter, and an account of what was read."""

import warnings
from argparse import Namespace
from importlib import resources
from pathlib import Path

import networkx as nx

from ..analysis.inspection import oddities
from ..files.account import InputWarning, Record, accounting
from ..files.results import load_either
from ..files.text import require_writable, write_atomically
from ..model import SIDES, Game, InputError, Result
from ..model.movement import movement_of
from ..model.robots import titles
from .printing import aligned, note

_SHOWN = 100  # sites or edges, without --all


def example(options: Namespace) -> int:
    """Write a starter scenario with its tables."""
    files = resources.files("blotto_core").joinpath("example").iterdir()
    contents = {Path(options.folder) / file.name: file.read_bytes() for file in files}
    for path, data in contents.items():
        require_writable(path)
        if path.exists() and path.read_bytes() != data:
            raise InputError(f"{path} exists already: name another folder")
    for path, data in contents.items():
        write_atomically(path, data)
    note(f"wrote {', '.join(sorted(map(str, contents)))}")
    note(f"next: blotto check {Path(options.folder) / 'town.yaml'}")
    return 0


def check(options: Namespace) -> int:
    """Say how a scenario and its files were read, without solving."""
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
    return 0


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
    header = ["site", "weight", *(side + kind for side in SIDES for kind in kinds)]
    columns = [game.weights, *game.red, *game.blue]
    rows = [
        [site, *(f"{each[n]:.12g}" for each in columns)]
        for n, site in enumerate(game.sites[:shown])
    ]
    total = [f"(all {len(game.sites):,})", *(f"{each.sum():.12g}" for each in columns)]
    print(f"\n{len(game.sites):,} sites, in order:")
    print(aligned([header, *rows, total]))
    _print_rest(len(game.sites), shown)


def _print_edges(title: str, graph: nx.Graph, shown: int | None) -> None:
    rows, seen = [], set()
    for origin, destination, length in graph.edges(data="length"):
        if (origin, destination) not in seen:
            both = graph.get_edge_data(destination, origin) == graph[origin][destination]
            seen |= {(destination, origin)} if both else set()
            size = "" if length is None else f"{length:.12g}"
            rows.append([origin, "<->" if both else " ->", destination, size])
    two_way, measured = sum(row[1] == "<->" for row in rows), sum(bool(row[3]) for row in rows)
    kinds = f"{two_way:,} two-way and {len(rows) - two_way:,} one-way, {measured:,} with a length"
    print(f"\n{len(rows):,} {title}" + f": {kinds}" * bool(rows))
    if rows:
        print(aligned(rows[:shown], 3))
    _print_rest(len(rows), shown)


def _print_rules(game: Game, shown: int | None) -> None:
    others = [rule.graph for rule in game.movement]
    for number, graph in enumerate(others, 1):
        if graph is not None:
            _print_edges(f"edges of movement {number}", graph, shown)
    described = (
        f"{key} {', '.join(f'{n:g}' for n in value)}"
        for key, value in vars(game.robots).items()
        if key != "names"
    )
    robots = [f"{'whole' if game.whole else 'divisible'} {game.robots.kind} robots", *described]
    print(
        "",
        "; ".join(
            [*robots, f"threshold {game.threshold:g}", "may stay" if game.stay else "must move"]
        ),
        sep="\n",
    )
    rows = []
    for side in SIDES:
        for number, title in enumerate(titles(game.robots), 1):
            rule = movement_of(game.graph, game.movement, side, number)
            far = (
                f"{rule.hops} edge{'s' * (rule.hops != 1)}"
                if rule.speed is None
                else f"a length of {rule.speed:g}"
            )
            along = [
                f" on the edges of movement {n}" for n, g in enumerate(others, 1) if g is rule.graph
            ]
            total = getattr(game, side)[number - 1].sum()
            rows.append([side, title, f"{total:.12g} robots", f"go up to {far}{''.join(along)}"])
    print(aligned(rows, 4))
