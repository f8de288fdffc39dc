"""Noticing an edit in place: of an edge's length, of a curve, or of an array in a deep copy."""

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

from .checks import frozen
from .graphs import plain_graph
from .movement import Movement

_VALUES = (
    *("red", "blue", "red_cases", "blue_cases"),
    *("threshold", "weights", "head_start", "steps", "limits", "contest"),
)


def editable_parts(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Copy those attributes of a game whose contents decide its value. Arrays are read-only."""
    copies: dict[int, Any] = {}
    parts = copy.deepcopy({key: attributes[key] for key in _VALUES}, copies)
    for each in copies.values():
        if isinstance(each, np.ndarray):
            frozen(each)
    rules = attributes["movement"]
    if any(rule.speed for rule in rules):  # nothing else depends on the lengths
        parts["graph"] = plain_graph(attributes["graph"])
        parts["movement"] = tuple(map(_with_own_graph, rules))
    return parts


def _with_own_graph(rule: Movement) -> Movement:
    if rule.graph is None:
        return rule
    return dataclasses.replace(rule, graph=plain_graph(rule.graph))


def unchanged(before: Any, now: Any) -> bool:
    """Tell whether a part is still what its copy is."""
    if isinstance(before, np.ndarray):
        return np.array_equal(before, now)
    if isinstance(before, Movement):
        return unchanged(before.graph, now.graph)
    if isinstance(before, nx.Graph):
        if dict(before.adjacency()) == dict(now.adjacency()):  # far quicker on a large map
            return True
        return list(before.edges(data="length")) == list(now.edges(data="length"))
    if isinstance(before, Mapping):
        return all(unchanged(before[key], now.get(key)) for key in before)
    if isinstance(before, tuple):
        return all(map(unchanged, before, now))
    return before == now
