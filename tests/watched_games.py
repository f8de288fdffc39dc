"""Small watched games that several tests share."""

import networkx as nx

import blotto_lab as blotto

G3 = nx.DiGraph([(1, 2), (1, 5), (2, 3), (2, 4), (3, 4), (4, 3), (4, 5), (5, 1)])
WATCHED = {"contest": "majority", "whole": True, "watched": True}
MARCH = """
graph:
  edges: [[Camp, Ford, 1], [Ford, Mill, 1], [Mill, Fort, 1], [Camp, Fort, 2]]
  directed: false
robots: {whole: true}
threshold: 1
weights: {Fort: 3}
movement: [{speed: 1}]
steps: 4
watched: true
red: {Camp: 3}
blue: {Mill: 2}
"""


def g2(steps=3, **changes):
    game = blotto.Game(nx.cycle_graph(3, nx.DiGraph), [2, 1, 1], [1, 1, 1], steps=steps, **WATCHED)
    return game.replace(**changes)


def g3(robots=4, steps=4):
    blue = {2: 1, 4: robots - 1}
    return blotto.Game(G3, {1: robots}, blue, steps=steps, weights={4: 3, 5: 2}, **WATCHED)


def march(folder):
    (folder / "march.yaml").write_text(MARCH)
    return blotto.load_scenario(folder / "march.yaml")


def staying(side):
    return lambda step, red, blue: red if side == "red" else blue
