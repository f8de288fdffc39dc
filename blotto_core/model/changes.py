"""A changed copy of a game. What is kept follows its site and its robot type by name."""

import dataclasses
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from . import checks, classic
from .checks import Floats, InputError
from .contests import contest_from
from .graphs import plain_graph
from .limits import FREE
from .movement import Movement
from .robots import Robots
from .type_names import letters

Arguments = dict[str, Any]  # of `Game`


class _Axis:
    """For each site or type of the new game, its position in the old one, or -1 if it is new."""

    def __init__(self, old: Sequence[Hashable], new: Sequence[Hashable]) -> None:
        positions = {name: position for position, name in enumerate(old)}
        self.sources = np.array([positions.get(name, -1) for name in new], np.int64)
        self.dropped = np.setdiff1d(np.arange(len(old)), self.sources).tolist()

    def taken(self, values: Floats, default: Any, axis: int) -> Floats:
        shape = list(values.shape)
        shape[axis] = 1
        padded = np.concatenate([values, np.broadcast_to(default, shape)], axis)
        return padded.take(self.sources, axis)


def changed(old: Arguments, changes: Arguments, length: str) -> Arguments:
    """Return the arguments of the copy. The old game's lengths came from the attribute `length`."""
    changes = _with_plain_graphs(changes, length)
    kept = {key: value for key, value in old.items() if key not in changes}
    if changes.get("contest") is not None and contest_from(changes["contest"]).name != "margin":
        kept.pop("threshold", None)
    for side in ("red", "blue"):
        if changes.get(f"{side}_cases", old[f"{side}_cases"]) is not None:
            kept.pop(side if changes.get(side) is None else f"{side}_cases", None)
    if "graph" in changes:
        kept |= _on_other_sites(kept, list(old["graph"]), list(changes["graph"]))
    if isinstance(changes.get("robots"), Robots):
        kept |= _with_other_types(kept, old["robots"].names, changes["robots"].names)
    return kept | changes


def paired(old: Arguments, name: str, value: Any) -> Arguments:
    """Return the contest and the threshold after an assignment, which can set only one of them."""
    if name == "contest":
        contest = contest_from("margin" if value is None else value)
        threshold = old["threshold"] if contest.name == "margin" else None
        return {"contest": contest.described, "threshold": threshold}
    if name != "threshold":
        return {"contest": old["contest"], "threshold": old["threshold"]}
    if value is not None and old["contest"] != "margin":
        warnings.warn("only the contest margin has a threshold, so it is that now", stacklevel=3)
    return {"contest": old["contest"] if value is None else "margin", "threshold": value}


def _with_plain_graphs(changes: Arguments, length: str) -> Arguments:
    """Read the new graphs' lengths here, since the graphs that are kept have theirs as `length`."""
    changes = dict(changes)
    named = changes.pop("length", None)
    graphs = []

    def plain(graph: Any) -> nx.Graph:
        if isinstance(graph, Mapping) and not isinstance(graph, nx.Graph):
            graph = classic.complete_graph(graph)
        as_before = length != "length" and _has_edges_with(graph, length)
        graphs.append(plain_graph(graph, named or (length if as_before else "length")))
        return graphs[-1]

    def with_plain_graph(rule: Any) -> Any:
        if isinstance(rule, Movement) and rule.graph is not None:
            return dataclasses.replace(rule, graph=plain(rule.graph))
        return rule

    if "graph" in changes:
        changes["graph"] = plain(changes["graph"])
    if "movement" in changes:
        rules = checks.listed(changes["movement"], "movement")
        changes["movement"] = [with_plain_graph(rule) for rule in rules]
    require_lengths(graphs, named or "length")
    return changes


def _has_edges_with(graph: Any, attribute: str) -> bool:
    return isinstance(graph, nx.Graph) and bool(nx.get_edge_attributes(graph, attribute))


def require_lengths(plain_graphs: Sequence[nx.Graph], length: str) -> None:
    """Refuse an attribute that was named as the length, if it gave no edge one."""
    if length != "length" and not any(_has_edges_with(each, "length") for each in plain_graphs):
        raise InputError(f"no edge has the attribute {length!r}, which was named as the length")


def _on_other_sites(kept: Arguments, old: list[Hashable], new: list[Hashable]) -> Arguments:
    """Give a new site no robots and the weight 1, and whatever else all the old ones shared."""
    axis = _Axis(old, new)
    if len(old) == len(new) == len(axis.dropped):
        if kept.keys() & {"red", "blue", "red_cases", "blue_cases", "weights"}:
            warnings.warn(
                "the new graph has none of the old sites' names, so its sites take their places "
                f"in order: {new[0]!r} is what {old[0]!r} was, and so on",
                stacklevel=4,
            )
        return {}

    def shared_or(values: Floats, default: float) -> Floats:
        alike = (values == values[..., :1]).all(axis=-1, keepdims=True)
        return axis.taken(values, np.where(alike, values[..., :1], default), -1)

    def start(amounts: Floats, key: str) -> Floats:
        for column in axis.dropped:
            if amounts[:, column].any():
                raise InputError(
                    f"the new graph has no site {old[column]!r}, where `{key}` has robots: "
                    f"replace `{key}` too"
                )
        return axis.taken(amounts, 0, -1)

    moved = _each_start(kept, start)
    if "weights" in kept:
        moved["weights"] = axis.taken(kept["weights"], 1, -1)
    if "head_start" in kept:
        moved["head_start"] = shared_or(kept["head_start"], 0)
    if isinstance(kept.get("threshold"), np.ndarray):
        # A new site has none, which `Game` then asks for.
        thresholds = dict(zip(old, kept["threshold"], strict=True))
        moved["threshold"] = {site: thresholds[site] for site in new if site in thresholds}
    if "limits" in kept:
        moved["limits"] = _each_limit(kept["limits"], shared_or)
    if "movement" in kept:
        moved["movement"] = [
            rule if rule.graph is None else dataclasses.replace(rule, graph=_on(rule.graph, new))
            for rule in kept["movement"]
        ]
    return moved


def _on(graph: nx.Graph, sites: list[Hashable]) -> nx.Graph:
    part = graph.copy()
    part.remove_nodes_from(set(graph).difference(sites))
    return part


def _with_other_types(kept: Arguments, old: Sequence[str], new: Sequence[str]) -> Arguments:
    """Types are renamed in place, unless a name moves or their number changes."""
    axis = _Axis(list(map(letters, old)), list(map(letters, new)))
    in_place = all(source in (-1, row) for row, source in enumerate(axis.sources))
    if not (old and new) or (in_place and len(old) == len(new)):
        return {}

    def start(amounts: Floats, key: str) -> Floats:
        for row in axis.dropped:
            if amounts[row].any():
                raise InputError(
                    f"the new robots have no type {old[row]!r}, of which `{key}` has some: "
                    f"replace `{key}` too"
                )
        return axis.taken(amounts, 0, 0)

    moved = _each_start(kept, start)
    if "limits" in kept:
        moved["limits"] = _each_limit(kept["limits"], lambda rows, free: axis.taken(rows, free, 0))
    if "movement" in kept:
        moved["movement"] = [
            dataclasses.replace(rule, robot_type=rule.robot_type and old[rule.robot_type - 1])
            for rule in kept["movement"]
            if rule.robot_type is None or rule.robot_type - 1 not in axis.dropped
        ]
    return moved


def _each_start(kept: Arguments, change: Any) -> Arguments:
    starts: Arguments = {key: change(kept[key], key) for key in ("red", "blue") if key in kept}
    for key in ("red_cases", "blue_cases"):
        if kept.get(key):
            starts[key] = [case._replace(start=change(case.start, key)) for case in kept[key]]
    return starts


def _each_limit(limits: Mapping[str, Any], change: Any) -> Arguments:
    return {
        side: {kind: change(rows, FREE[kind]) for kind, rows in kinds.items()}
        for side, kinds in limits.items()
    }
