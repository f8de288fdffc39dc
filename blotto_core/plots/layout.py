"""Where a map's sites go in a picture."""

import weakref

import networkx as nx
import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from ..model import Floats, Game

_SMALL = 200  # sites: with more, networkx's layouts take minutes
_PIVOTS, _SMOOTHINGS = 40, 40  # enough to unfold a road map, and to part its branches
_KNOWN: weakref.WeakKeyDictionary[Game, Floats] = weakref.WeakKeyDictionary()


def positions(game: Game) -> Floats:
    """Return places within a unit square: from coordinates where there are any."""
    if game not in _KNOWN:
        places = _places(game)
        _KNOWN[game] = (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1)
    return _KNOWN[game]


def _places(game: Game) -> Floats:
    graph = nx.relabel_nodes(nx.Graph(game.graph), game.column)
    known = nx.get_node_attributes(graph, "pos")
    count = len(graph)
    if not known and all(
        isinstance(s, tuple) and list(map(type, s)) == [int, int] for s in game.sites
    ):
        known = dict(enumerate(game.sites))  # as networkx names the sites of a grid
    if 2 * len(known) >= count:
        places = np.tile(np.mean(list(known.values()), axis=0), (count, 1)).astype(float)
        places[list(known)] = list(known.values())
        for site in 20 * [site for site in graph if site not in known and graph[site]]:
            places[site] = places[list(graph[site])].mean(axis=0)
    elif count <= 6:
        angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
        places = np.column_stack([np.cos(angles), np.sin(angles)])
    elif count > _SMALL:
        places = _by_pivots(graph)
    else:
        small = nx.is_connected(graph)
        layout = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
        places = np.array([layout[site] for site in range(count)])
    return places


def _by_pivots(graph: nx.Graph) -> Floats:
    """Keep the edges' lengths, and the distances to a few pivots.

    This is Brandes and Pich's pivot scaling (2006), then Ortmann, Klimenta and Brandes's sparse
    stress (2016).
    """
    links = nx.to_scipy_sparse_array(graph, range(len(graph)), weight=None, format="coo")
    pivots, rows, nearest = [], [], np.full(len(graph), np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(links, unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    apart = np.array(rows).T
    apart = np.minimum(apart, max(apart[apart < np.inf].max(), len(graph) ** 0.5))
    squares = apart**2 - (apart**2).mean(axis=0)
    left, scales, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), False)
    places = left[:, :2] * scales[:2] ** 0.5
    places *= apart.max() / (np.ptp(places) or 1)
    places += 0.1 * np.random.default_rng(0).normal(size=places.shape)
    points = places[:, 0] + 1j * places[:, 1]
    weights = (
        np.where(apart > 0, np.minimum(apart, len(graph) / _PIVOTS), 0) / np.maximum(apart, 1) ** 2
    )
    total = weights.sum(axis=1) + np.bincount(links.row, minlength=len(graph))
    for _ in range(_SMOOTHINGS):
        wanted = (
            weights * (points[pivots] + apart * _towards(points[:, None] - points[pivots]))
        ).sum(axis=1)
        np.add.at(
            wanted, links.row, points[links.col] + _towards(points[links.row] - points[links.col])
        )
        points = wanted / total
    return np.column_stack([points.real, points.imag])


def _towards(offsets: np.ndarray) -> np.ndarray:
    return offsets / (np.abs(offsets) + 1e-12)


def spacing(places: Floats) -> float:
    """Return the usual distance from a site to the nearest other one."""
    return float(np.median(KDTree(places).query(places, [2])[0]))


def spread(places: Floats, apart: float) -> Floats:
    """Push crowded sites away from one another, so that their marks do not overlap."""
    places = places + 1e-5 * np.random.default_rng(0).normal(size=places.shape)
    for _ in range(200):
        offsets = places[:, None] - places
        distances = np.hypot(offsets[..., 0], offsets[..., 1]) + np.eye(len(places))
        overlap = np.maximum(apart - distances, 0)
        places = places + 0.3 * (offsets * (overlap / distances)[..., None]).sum(axis=1)
    return places
