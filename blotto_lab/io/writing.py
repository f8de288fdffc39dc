"""Games to scenario documents, which stand alone."""

import json
import numbers
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import yaml

from blotto_core.model import SIDES, Floats, Game, InputError, Side
from blotto_core.model.classic import is_classic, is_numbered
from blotto_core.model.contests import Contest
from blotto_core.model.game import cases_of
from blotto_core.model.movement import Movement
from blotto_core.model.robots import declared_names

from .own_rules import parameters, require_storable
from .text import PathLike, write_atomically


def save_scenario(game: Game, path: PathLike) -> None:
    """Write a game with its graph inline: as JSON if the name ends in .json, or else as YAML."""
    document = scenario_of(game)
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(document) + "\n"
    else:
        text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, default_flow_style=None)
    write_atomically(path, text.encode())


def scenario_of(game: Game) -> dict[str, Any]:
    """Return the whole game as lists, mappings, text and numbers."""
    names = {site: _name(site) for site in game.sites}
    if len({json.dumps(name) for name in names.values()}) < len(names):
        raise InputError("two sites have the same name when written as text: rename one")
    graph: dict[str, Any] = {"complete": len(names)}
    if not is_classic(game.graph):
        graph = {"nodes": list(names.values()), **_edges(game.graph, game)}
    elif not is_numbered(game.graph):
        graph["nodes"] = list(names.values())
    graph["stay"] = game.stay
    if nx.get_node_attributes(game.graph, "pos"):
        graph["positions"] = [list(pos) for _, pos in game.graph.nodes(data="pos", default=())]
    robots: dict[str, Any] = {"kind": game.robots.kind, "whole": game.whole}
    require_storable(game.robots)
    robots |= parameters(game.robots)
    robots |= _present(names=list(declared_names(game.robots)) or None)
    return _present(
        name=game.name,
        graph=graph,
        robots=robots,
        contest=_contest(game.contest) if game.threshold is None else None,
        threshold=np.asarray(game.threshold).tolist(),
        head_start=game.head_start.tolist() if game.head_start.any() else None,
        weights=game.weights.tolist(),
        steps=None if game.steps is None else _steps(game.steps),
        watched=game.watched or None,
        objective=_objective(game.objective),
        **{key: start for side in SIDES for key, start in _start(game, side).items()},
        limits={side: _limits(kinds) for side, kinds in game.limits.items()} or None,
        movement=[_rule(rule, game) for rule in game.movement] or None,
    )


def _objective(objective: Any) -> Any:
    if isinstance(objective, str):
        return None if objective == "total" else objective
    return dict(objective)


def _contest(contest: Any) -> Any:
    if not isinstance(contest, Contest):
        return contest
    require_storable(contest)
    return {contest.name: parameters(contest)} if parameters(contest) else contest.name


def _steps(weights: Floats) -> int | list[float]:
    return len(weights) if (weights == 1).all() else weights.tolist()


def _start(game: Game, side: Side) -> dict[str, Any]:
    cases = [
        _present(name=n, chance=p, start=start.tolist()) for n, p, start in cases_of(game, side)
    ]
    return {f"{side}_cases": cases} if cases else {side: getattr(game, side).tolist()}


def _name(site: Hashable) -> Any:
    """Text, finite numbers and tuples of them keep their type. Anything else becomes text."""
    if isinstance(site, tuple):
        return [_name(part) for part in site]
    if isinstance(site, numbers.Integral):
        return int(site) if abs(int(site)) < 10**18 else _LongName(site)
    if isinstance(site, numbers.Real) and abs(site) < 1e300:
        return _FloatName(site)
    return str(site)


def _edges(graph: nx.Graph, game: Game) -> dict[str, Any]:
    """List edges in the order of the sites, so that equal games are written alike."""
    rows: list[list[Any]] = []
    for origin, destination, length in graph.edges(data="length"):
        ends = [game.column[origin], game.column[destination]]
        ends = ends if graph.is_directed() else sorted(ends)
        rows.append(ends if length is None else [*ends, float(length)])
    edges = [[_name(game.sites[a]), _name(game.sites[b]), *rest] for a, b, *rest in sorted(rows)]
    return {"edges": edges, "directed": graph.is_directed()}


def _limits(kinds: Mapping[str, Floats]) -> dict[str, Any]:
    """JSON has no infinity, so a free site has null."""
    return {
        kind: [[n if n < np.inf else None for n in row] for row in rows.tolist()]
        for kind, rows in kinds.items()
    }


def _rule(rule: Movement, game: Game) -> dict[str, Any]:
    graph = None if rule.graph is None else _edges(rule.graph, game)
    return _present(
        side=rule.side, type=rule.robot_type, hops=rule.hops, speed=rule.speed, graph=graph
    )


def _present(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None}


class _FloatName(float):
    """Bare in YAML, this name would read back as text, so it gets a tag. So does the next."""


class _LongName(int):
    pass


class _Dumper(yaml.SafeDumper):
    """Quotes all text but plain words, so that every name reads back exactly."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        plain = data.isascii() and data.isidentifier()
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if plain else '"')

    def represent_tagged(self, data: float) -> yaml.ScalarNode:
        kind = "int" if isinstance(data, int) else "float"
        return self.represent_scalar(f"tag:yaml.org,2002:{kind}", repr(data), '"')


_Dumper.add_representer(str, _Dumper.represent_str)
_Dumper.add_representer(_FloatName, _Dumper.represent_tagged)
_Dumper.add_representer(_LongName, _Dumper.represent_tagged)
