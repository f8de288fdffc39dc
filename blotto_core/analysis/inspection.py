"""What is odd about a game that is nonetheless valid, and so may be a slip in its files."""

import networkx as nx
import numpy as np

from ..files.account import some
from ..model import SIDES, Game
from ..model.robots import titles


def oddities(game: Game) -> list[str]:
    """Return a sentence for each, without solving anything."""
    found = []
    graphs = [game.graph, *(rule.graph for rule in game.movement if rule.graph is not None)]
    joined = nx.Graph()
    joined.add_nodes_from(game.sites)
    joined.add_edges_from(edge for graph in graphs for edge in graph.edges)
    parts = sorted(nx.connected_components(joined), key=len, reverse=True)
    if len(parts) > 1:
        apart = some(site for site in game.sites if site not in parts[0])
        found.append(
            f"the map is in {len(parts):,} pieces; no edge leads from the largest to {apart}"
        )
    networks = [game.reach(side).network for side in SIDES]
    reached = [network.in_range.any(axis=0) for network in networks]
    if len(idle := np.flatnonzero(~(reached[0] | reached[1]))):
        names = some(game.sites[column] for column in idle)
        found.append(f"nobody can reach {len(idle):,} of the {len(game.sites):,} sites: {names}")
    for side, network in zip(SIDES, networks, strict=True):
        if not network.totals.any():
            found.append(f"{side} has no robots")
        elif not network.free.any():
            found.append(f"none of {side}'s robots has a choice of site")
    for title, red, blue in zip(titles(game.robots), *(n.totals for n in networks), strict=True):
        if not (red or blue) and game.robots.types > 1:
            found.append(f"neither side has robots of {title}")
    if all(map(np.any, reached)) and not (reached[0] & reached[1]).any():
        found.append("red and blue can meet at no site")
    return found
