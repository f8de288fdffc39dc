"""Scenario files to games."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from ..model import SIDES, Game, InputError, checks
from ..model.graphs import require_few_sites
from ..model.movement import Movement
from ..model.outcome_interface import Cyclic
from ..model.robots import Homogeneous, Linear, Robots
from . import values
from .documents import read_document
from .maps import load_map
from .site_tables import Source, read_site_table
from .text import PathLike, located
from .values import Sites, section

_KEYS = ("graph", "threshold", "red", "blue", "robots", "weights", "movement", "name")
_EDGES = ("nodes", "edges", "directed", "file", "length", "encoding", "decimal")
# For each kind of robots, the keys that can describe it, and what builds it from each.
_ROBOTS: dict[str, dict[str, Callable[[Any], Robots]]] = {
    "homogeneous": {},
    "linear": {"strengths": Linear, "intrinsic": Linear.from_intrinsic},
    "cyclic": {"ratios": Cyclic},
}


def load_scenario(path: PathLike) -> Game:
    """Read a game from a YAML or JSON scenario. Files that it names are relative to it."""
    with located(path):
        return game_from(read_document(path), Path(path).parent)


def game_from(document: Any, folder: Path | None) -> Game:
    """Build a game. Without a `folder` the document must stand alone."""
    given = section(document, "the scenario", _KEYS, required=_KEYS[:4])
    layout = section(given["graph"], "graph", (*_EDGES, "stay", "positions"))
    graph = _graph(layout, "graph", folder, None)
    sites = Sites(graph)
    if "positions" in layout:
        nx.set_node_attributes(graph, _positions(layout["positions"], folder, sites), "pos")
    described = (key for keys in _ROBOTS.values() for key in keys)
    fleet = section(given.get("robots", {}), "robots", ("kind", *described, "whole"))
    robots = _robots(fleet)
    red, blue = (amounts(given[side], side, robots.types, folder, sites) for side in SIDES)
    weights = amounts(given.get("weights", {}), "weights", 1, folder, sites)
    if len(weights) != 1:
        raise InputError("weights must be one list, or a mapping from site to weight")
    rules = checks.listed(given.get("movement", []), "movement")
    return Game(
        graph,
        red,
        blue,
        threshold=values.number(given["threshold"], "threshold"),
        robots=robots,
        weights=weights[0],
        stay=values.flag(layout.get("stay", True), "stay"),
        whole=values.flag(fleet.get("whole", False), "whole"),
        movement=[_movement(rule, number, folder, sites) for number, rule in enumerate(rules, 1)],
        name=given.get("name"),
    )


def amounts(given: Any, role: str, count: int, folder: Path | None, sites: Sites) -> list[Any]:
    """Return rows of numbers, each a list or a mapping by site: inline, or from a table."""
    if source := _source(given, role, folder, sites):
        return read_site_table(source, role, count, sites)
    rows = [given] if isinstance(given, Mapping) else checks.listed(given, role)
    if not any(isinstance(row, Mapping | list) for row in rows):
        rows = [rows]
    names = [role] if len(rows) == 1 else [f"{role} type {n + 1}" for n in range(len(rows))]
    return [_row(row, name, sites) for row, name in zip(rows, names, strict=True)]


def _row(given: Any, what: str, sites: Sites) -> Any:
    if not isinstance(given, Mapping):
        items = enumerate(checks.listed(given, what), 1)
        return [values.number(item, f"entry {n} of {what}") for n, item in items]
    row = _by_site(given, what, sites)
    return {site: values.number(item, f"{what} at site {site!r}") for site, item in row.items()}


def _by_site(given: Mapping[Any, Any], what: str, sites: Sites) -> dict[Hashable, Any]:
    row = {}
    for name, item in given.items():
        site = sites.find(values.label(name), what)
        if site in row:
            raise InputError(f"{what} gives site {site!r} twice")
        row[site] = item
    return row


def _source(given: Any, what: str, folder: Path | None, sites: Sites) -> Source | None:
    if isinstance(given, str):
        return Source(_path(given, folder))
    if not isinstance(given, Mapping) or "file" not in given or "file" in sites:
        return None
    named = section(given, what, ("file", "columns", "encoding", "decimal"), required=["file"])
    columns = named.get("columns", [])
    columns = [columns] if isinstance(columns, str) else checks.listed(columns, "columns")
    names = [values.word(name, "each of columns") for name in columns]
    return Source(_path(named["file"], folder), names, **_reading(named))


def _reading(given: Mapping[str, Any]) -> dict[str, Any]:
    options = {key: values.word(given[key], key) for key in ("encoding", "decimal") if key in given}
    checks.choice(options.get("decimal", "."), "decimal", (".", ","))
    return options


def _path(given: Any, folder: Path | None) -> Path:
    if folder is None:
        raise InputError(f"a result must hold its whole game, but this one names {given!r:.60}")
    return folder / values.word(given, "a file's name").replace("\\", "/")


def _graph(
    given: Mapping[str, Any], what: str, folder: Path | None, known: Sites | None
) -> nx.Graph:
    """Read the game's graph, or with `known` sites, other edges among them."""
    directed = values.flag(given["directed"], "directed") if "directed" in given else None
    inline = "file" not in given
    for key in ("length", "encoding", "decimal") if inline else ("nodes", "edges"):
        if key in given:
            raise InputError(
                f"{what} cannot have `{key}` {'without' if inline else 'beside'} `file`"
            )
    if not inline:
        length = values.word(given["length"], "length") if "length" in given else None
        path = _path(given["file"], folder)
        graph = load_map(path, directed=directed, length=length, **_reading(given))
        return nx.relabel_nodes(graph, lambda n: known.find(n, str(path))) if known else graph
    if not given.keys() & {"nodes", "edges"}:
        raise InputError(f"{what} needs `nodes` and `edges`, or a `file`")
    graph = nx.MultiGraph() if directed is False else nx.MultiDiGraph()
    nodes = checks.listed(given.get("nodes", []), "nodes")
    require_few_sites(len(nodes))
    for node in map(values.label, nodes):
        if node in graph:
            raise InputError(f"nodes lists site {node!r} twice")
        graph.add_node(known.find(node, what) if known else node)
    sites = known or (Sites(graph) if "nodes" in given else None)
    for number, edge in enumerate(checks.listed(given.get("edges", []), "edges"), 1):
        place = f"edge {number} of {what}"
        if not isinstance(edge, list) or len(edge) not in (2, 3):
            raise InputError(f"{place} must be [from, to] or [from, to, length], not {edge!r:.60}")
        ends = [sites.find(end, place) if sites else end for end in map(values.label, edge[:2])]
        lengths = {"length": values.number(edge[2], f"the length of {place}")} if edge[2:] else {}
        graph.add_edge(*ends, **lengths)
        require_few_sites(len(graph))
    return graph


def _positions(given: Any, folder: Path | None, sites: Sites) -> dict[Hashable, Any]:
    if source := _source(given, "positions", folder, sites):
        xs, ys = read_site_table(source, "positions", 2, sites)
        return {site: (xs[site], ys[site]) for site in xs if site in ys}
    if isinstance(given, Mapping):
        pairs = _by_site(given, "positions", sites)
    elif len(checks.listed(given, "positions")) == len(sites.order):
        pairs = dict(zip(sites.order, given, strict=True))
    else:
        raise InputError(f"positions has {len(given)} entries for {len(sites.order)} sites")
    found = {site: values.numbers_in(pair, "a position") for site, pair in pairs.items() if pair}
    for site, pair in found.items():
        if len(pair) != 2:
            raise InputError(f"the position of site {site!r} must be [x, y]")
    return found


def _robots(given: Mapping[str, Any]) -> Robots:
    kind = values.word(given.get("kind", "homogeneous"), "kind").lower()
    checks.choice(kind, "the robots' kind", tuple(_ROBOTS))
    keys = given.keys() - {"kind", "whole"}
    for key in keys.difference(_ROBOTS[kind]):
        owner = next(other for other, own in _ROBOTS.items() if key in own)
        raise InputError(f"`{key}` is for robots of kind {owner}, but these are {kind}")
    if kind == "homogeneous":
        return Homogeneous()
    if len(keys) != 1:
        needed = " or ".join(f"`{key}`" for key in _ROBOTS[kind])
        raise InputError(f"{kind} robots need {needed}" + ", not both" * (len(keys) > 1))
    [key] = keys
    if key == "intrinsic":
        rows = checks.listed(given[key], key)
        return _ROBOTS[kind][key]([values.numbers_in(row, f"a row of {key}") for row in rows])
    return _ROBOTS[kind][key](values.numbers_in(given[key], key))


def _movement(document: Any, number: int, folder: Path | None, sites: Sites) -> Movement:
    with located(f"movement {number}"):
        given = section(document, "it", ("side", "type", "hops", "speed", "graph"))
        rule = Movement(
            side=values.word(given["side"], "side").lower() if "side" in given else None,
            robot_type=values.integer(given["type"], "type") if "type" in given else None,
            hops=values.integer(given["hops"], "hops") if "hops" in given else None,
            speed=values.number(given["speed"], "speed") if "speed" in given else None,
        )
        if "graph" not in given:
            return rule
        graph = _graph(section(given["graph"], "graph", _EDGES), "graph", folder, sites)
        return dataclasses.replace(rule, graph=graph)
