"""Scenario files to games."""

import dataclasses
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from ..model import SIDES, Game, InputError, checks
from ..model.movement import Movement, NoLength
from ..model.outcome_interface import Cyclic
from ..model.robots import Homogeneous, Linear, Robots
from ..model.type_names import Headings
from . import account, values
from .by_site.amounts import amounts, by_site, source_of
from .by_site.columns import Request
from .by_site.fleets import Fleet, matched, named_after
from .documents import read_document
from .maps.section import GRAPH_KEYS, graph_from, has_accidental_order, other_lengths
from .names import Sites, typed_label
from .text import PathLike
from .values import section

_KEYS = ("graph", "threshold", "red", "blue", "robots", "weights", "movement", "name")
# For each kind of robots, the keys that can describe it, and what builds it from each.
_ROBOTS: dict[str, dict[str, Callable[..., Robots]]] = {
    "homogeneous": {},
    "linear": {"strengths": Linear, "intrinsic": Linear.from_intrinsic},
    "cyclic": {"ratios": Cyclic},
}


def load_scenario(path: PathLike) -> Game:
    """Read a game from a YAML or JSON scenario. Files that it names are relative to it."""
    with account.reading(path):
        return game_from(read_document(path), Path(path).parent)


def game_from(document: Any, folder: Path | None, headings: Sequence[str] = ()) -> Game:
    """Build a game. Without a `folder` it must stand alone, and `headings` may name its types."""
    given = section(document, "the scenario", _KEYS, required=_KEYS[:4])
    layout = section(given["graph"], "graph", (*GRAPH_KEYS, "stay", "positions"))
    graph = graph_from(layout, folder)
    sites = Sites(graph)
    described = (key for keys in _ROBOTS.values() for key in keys)
    fleet = section(given.get("robots", {}), "robots", ("kind", *described, "names", "whole"))
    robots = _robots(fleet)
    if headings and not robots.names:
        robots = dataclasses.replace(robots, names=Headings(headings))
    keys = {key: given.get(key, {}) for key in (*SIDES, "weights")}
    keys["positions"] = layout.get("positions", {})
    requests = _requests(keys, robots, folder, sites)
    positions = _positions(keys["positions"], requests["positions"], folder, sites)
    nx.set_node_attributes(graph, positions, "pos")
    red, blue, weights = (amounts(keys[key], requests[key], folder, sites) for key in [*keys][:3])
    if len(weights.rows) != 1:
        raise InputError("weights must be one list, or a mapping from site to weight")
    if has_accidental_order(layout, graph):
        _warn_of_lists({"red": red, "blue": blue, "weights": weights}, sites)
    robots = named_after(robots, [red, blue])
    rules = checks.listed(given.get("movement", []), "movement")
    try:
        return Game(
            graph,
            matched(red, robots, "red"),
            matched(blue, robots, "blue"),
            threshold=values.number(given["threshold"], "threshold"),
            robots=robots,
            weights=weights.rows[0],
            stay=values.flag(layout.get("stay", True), "stay"),
            whole=values.flag(fleet.get("whole", False), "whole"),
            movement=[_movement(rule, n, folder, sites) for n, rule in enumerate(rules, 1)],
            name=given.get("name"),
        )
    except NoLength as error:
        raise InputError(f"{error}{other_lengths()}") from None


def _requests(
    keys: Mapping[str, Any], robots: Robots, folder: Path | None, sites: Sites
) -> dict[str, Request]:
    """Say what each key wants of its table, and which keys share that table."""
    sources = {key: source_of(given, key, folder, sites) for key, given in keys.items()}
    files = {
        key: (os.path.realpath(str(source.path).replace("\0", "")), (source.sheet or "").casefold())
        for key, source in sources.items()
        if source
    }
    counts = {"weights": 1, "positions": 2}
    return {
        key: Request(
            key,
            counts.get(key, robots.types),
            robots.types,
            robots.names if key in SIDES else (),
            served=[other for other, file in files.items() if file == files.get(key)],
        )
        for key in keys
    }


def _warn_of_lists(fleets: Mapping[str, Fleet], sites: Sites) -> None:
    rows = ((key, row) for key, fleet in fleets.items() for row in fleet.rows)
    if listed := {key: None for key, row in rows if isinstance(row, list) and len(set(row)) > 1}:
        account.warn(
            f"the lists for {' and '.join(listed)} follow the sites in the map's order, which is "
            f"{account.some(sites.order, 12)}; a mapping from site to amount needs no order"
        )


def _positions(
    given: Any, request: Request, folder: Path | None, sites: Sites
) -> dict[Hashable, Any]:
    if source_of(given, "positions", folder, sites):
        xs, ys = amounts(given, request, folder, sites).rows
        return {site: (xs[site], ys[site]) for site in xs if site in ys}
    if isinstance(given, Mapping):
        pairs = by_site(given, "positions", sites)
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
    names = [
        values.word(name, "each of names")
        for name in checks.listed(given.get("names", []), "names")
    ]
    keys = given.keys() - {"kind", "names", "whole"}
    for key in keys.difference(_ROBOTS[kind]):
        owner = next(other for other, own in _ROBOTS.items() if key in own)
        raise InputError(f"`{key}` is for robots of kind {owner}, but these are {kind}")
    if kind == "homogeneous":
        return Homogeneous(names=names)
    if len(keys) != 1:
        needed = " or ".join(f"`{key}`" for key in _ROBOTS[kind])
        raise InputError(f"{kind} robots need {needed}" + ", not both" * (len(keys) > 1))
    [key] = keys
    numbers: Any
    if key == "intrinsic":
        numbers = [
            values.numbers_in(row, f"a row of {key}") for row in checks.listed(given[key], key)
        ]
    elif key == "strengths" and isinstance(given[key], Mapping):
        numbers = {
            typed_label(str(name)): values.number(each, "each of strengths")
            for name, each in given[key].items()
        }
    else:
        numbers = values.numbers_in(given[key], key)
    return _ROBOTS[kind][key](numbers, names=names)


def _movement(document: Any, number: int, folder: Path | None, sites: Sites) -> Movement:
    with account.located(f"movement {number}"):
        given = section(document, "it", ("side", "type", "hops", "speed", "graph"))
        kind = given.get("type")
        named = kind is None or (isinstance(kind, str) and not values.is_number(kind))
        rule = Movement(
            side=values.word(given["side"], "side").lower() if "side" in given else None,
            robot_type=kind if named else values.integer(kind, "type"),
            hops=values.integer(given["hops"], "hops") if "hops" in given else None,
            speed=values.number(given["speed"], "speed") if "speed" in given else None,
        )
        if "graph" not in given:
            return rule
        graph = graph_from(section(given["graph"], "graph", GRAPH_KEYS), folder, sites)
        return dataclasses.replace(rule, graph=graph)
