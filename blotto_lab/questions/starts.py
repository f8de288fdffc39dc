"""Which starts to look at next. None of this affects a bound, but `branches` must lose no start."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import networkx as nx
import numpy as np

from blotto_core.model import Floats, Mix

from .placements import Group, Placements

_FIRST_MOVE = 0.25  # of a type's fleet is moved at a time, and then ever less
_LAST_MOVE = 1e-3  # of a divisible one


def start_count(groups: Sequence[Group]) -> int:
    """Count the starts of whole robots."""
    return math.prod(math.comb(int(n) + len(columns) - 1, int(n)) for _, columns, n in groups)


def guessed(placements: Placements, groups: Sequence[Group], mix: Mix) -> Floats:
    """Share what a mix first sends to each site among the sites that could have sent it."""
    game = placements.game
    mean = mix.mean()
    wanted = mean.reshape(-1, *mean.shape[-2:])[0]
    start = np.zeros(game.red.shape)
    for kind, columns, amount in groups:
        ends = [list(placements.ends[kind][column]) for column in columns]
        senders = np.bincount(np.array([*itertools.chain(*ends)], int))
        shares = np.array([(wanted[kind, own] / senders[own]).sum() for own in ends])
        shares += not shares.any()
        shares *= amount / shares.sum()
        if game.whole:  # by largest remainders
            whole = np.floor(shares)
            whole[np.argsort(whole - shares, kind="stable")[: round(amount - whole.sum())]] += 1
            shares = whole
        start[kind, list(columns)] = shares
    return start


def neighbours(
    groups: Sequence[Group], best: Callable[[], Floats], whole: bool, rng: np.random.Generator
) -> Iterator[Floats]:
    """Move robots of the `best` start so far to other sites, and fewer once none of that gains."""
    share = _FIRST_MOVE
    last = 1 / max(group.amount for group in groups) if whole else _LAST_MOVE
    while True:
        before = best()
        moves = [
            (kind, origin, end, max(math.floor(share * amount), 1) if whole else share * amount)
            for kind, columns, amount in groups
            for origin in np.flatnonzero(before[kind])
            for end in columns
            if end != origin
        ]
        for number in rng.permutation(len(moves)):
            kind, origin, end, size = moves[number]
            start = np.array(best())
            moved = min(size, start[kind, origin])
            start[kind, [origin, end]] += [-moved, moved]
            yield start
        if np.array_equal(before, best()):
            if share < 2 * last:
                return
            share /= 2


def branches(placements: Placements, groups: Sequence[Group]) -> list[tuple[Group, ...]]:
    """Divide the group with the most choice, into sets that together hold all its starts."""
    group = max(groups, key=lambda each: each.amount * (len(each.columns) - 1))
    kind, columns, amount = group
    others = list(groups)
    others.remove(group)
    if not placements.game.whole:  # some site has at least an even share
        even = amount / len(columns)
        ways = [[Group(kind, (n,), even), Group(kind, columns, amount - even)] for n in columns]
    else:
        first, second = _halves(placements, group)
        ways = [
            [Group(kind, first, count), Group(kind, second, amount - count)]
            for count in range(int(amount) + 1)
        ]
    return [(*others, *(part for part in way if part.amount)) for way in ways]


def _halves(placements: Placements, group: Group) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Part the sites so that few on different sides share a destination (Kernighan and Lin)."""
    graph = nx.Graph()
    graph.add_nodes_from(group.columns)
    ends = {column: set(placements.ends[group.kind][column]) for column in group.columns}
    for one, other in itertools.combinations(group.columns, 2):
        if shared := len(ends[one] & ends[other]):
            graph.add_edge(one, other, weight=shared)
    first, second = nx.community.kernighan_lin_bisection(graph, seed=0)
    return tuple(sorted(first)), tuple(sorted(second))
