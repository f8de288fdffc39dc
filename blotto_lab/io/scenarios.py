"""Scenario files to games."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from blotto_core.model import SIDES, Game, InputError, checks
from blotto_core.model.contests import NAMED, Contest
from blotto_core.model.movement import Movement, NoLength
from blotto_core.model.type_names import Headings

from . import account, values
from .by_site.keys import SiteKeys
from .by_site.naming import with_names
from .documents import read_document
from .maps.section import GRAPH_KEYS, graph_from, has_accidental_order, other_lengths, warn_of_loops
from .names import Sites
from .own_rules import built, own_class, parameter_names, unknown
from .robot_kinds import robot_type, robots_from, robots_section
from .text import PathLike
from .values import section

_KEYS = (
    *("graph", "threshold", "red", "blue", "robots", "weights", "movement", "name", "contest"),
    *("head_start", "limits", "steps", "red_cases", "blue_cases", "watched", "objective"),
)


def load_scenario(path: PathLike) -> Game:
    """Read a game from a YAML or JSON scenario. Files that it names are relative to it."""
    with account.reading(path):
        return game_from(read_document(path), Path(path).parent)


def game_from(document: Any, folder: Path | None, headings: Sequence[str] = ()) -> Game:
    """Build a game. Without a `folder` it must stand alone, and `headings` may name its types."""
    given = section(document, "the scenario", _KEYS)
    starts = [side for side in SIDES if f"{side}_cases" not in given]
    section(given, "the scenario", _KEYS, required=("graph", *starts))
    layout = section(given["graph"], "graph", (*GRAPH_KEYS, "complete", "stay", "positions"))
    layout = with_names(layout, given, folder)
    graph = graph_from(layout, folder)
    sites = Sites(graph)
    fleet = robots_section(given.get("robots", {}))
    robots = robots_from(fleet)
    if headings and not robots.names:
        robots = dataclasses.replace(robots, names=Headings(headings))
    keys = SiteKeys(given, layout.get("positions", {}), folder, sites)
    nx.set_node_attributes(graph, keys.positions(robots), "pos")
    arguments = keys.arguments(robots)
    if has_accidental_order(layout, graph):
        keys.warn_of_lists()
    listed = checks.listed(given.get("movement", []), "movement")
    rules = [_movement(rule, n, folder, sites) for n, rule in enumerate(listed, 1)]
    if "stay" not in layout:
        for each in [graph, *(rule.graph for rule in rules if rule.graph is not None)]:
            warn_of_loops(each)
    try:
        return Game(
            graph,
            **arguments,
            contest=contest_in(given["contest"]) if "contest" in given else None,
            stay=values.flag(layout.get("stay", True), "stay"),
            whole=values.flag(fleet["whole"], "whole") if "whole" in fleet else None,
            movement=rules,
            name=given.get("name"),
            steps=steps_in(given["steps"]) if "steps" in given else None,
            watched=values.flag(given.get("watched", False), "watched"),
            objective=objective_in(given.get("objective", "total")),
        )
    except NoLength as error:
        raise InputError(f"{error}{other_lengths()}") from None


def contest_in(given: Any) -> Any:
    """Read a contest's name, the numbers of its curve, or the parameters of one of a user's own."""
    if isinstance(given, str):
        name = values.tidy(given).lower()
        return name if name in (*NAMED, "curve") else _own_contest(name, {})
    if not isinstance(given, Mapping):
        return given
    if len(given) == 1 and str(*given).lower() not in (*NAMED, "curve"):
        [(name, parameters)] = given.items()
        return _own_contest(str(name).lower(), parameters)
    listed = section(given, "contest", ["curve"], required=["curve"])["curve"]
    points = enumerate(checks.listed(listed, "the curve"), 1)
    return {"curve": [values.numbers_in(point, f"point {n} of the curve") for n, point in points]}


def _own_contest(name: str, given: Any) -> Contest:
    found = own_class(Contest, name)
    if found is None:
        raise unknown("contest", name, (*NAMED, "curve"))
    return built(found, section(given, f"the contest {name}", parameter_names(found)))


def objective_in(given: Any) -> Any:
    """Read an objective's name, or the total that it asks for."""
    if isinstance(given, Mapping):
        level = section(given, "objective", ["at_least"], required=["at_least"])["at_least"]
        return {"at_least": values.number(level, "the objective's at_least")}
    return values.tidy(given).lower() if isinstance(given, str) else given


def steps_in(given: Any) -> Any:
    """Read a number of steps, or their weights."""
    if checks.is_list(given):
        return values.numbers_in(given, "steps")
    if isinstance(given, str) and "," in given:  # 1,0 is two weights rather than one step
        raise InputError(f"steps is {given!r:.60}: give one number, or weights as in [0, 0, 1]")
    count = values.number(given, "steps")
    return int(count) if count.is_integer() else count


def _movement(document: Any, number: int, folder: Path | None, sites: Sites) -> Movement:
    with account.located(f"movement {number}"):
        given = section(document, "it", ("side", "type", "hops", "speed", "graph"))
        rule = Movement(
            side=values.word(given["side"], "side").lower() if "side" in given else None,
            robot_type=robot_type(given.get("type"), "type"),
            hops=values.integer(given["hops"], "hops") if "hops" in given else None,
            speed=values.number(given["speed"], "speed") if "speed" in given else None,
        )
        if "graph" not in given:
            return rule
        graph = graph_from(section(given["graph"], "graph", GRAPH_KEYS), folder, sites)
        return dataclasses.replace(rule, graph=graph)
