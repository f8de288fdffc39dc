"""Solving the chosen positions of one step, on two threads."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from blotto_core.model import SIDES, Floats, Ints

from ..runtime.budget import Budget
from .markov_game import MarkovGame

Chosen = Callable[[slice], np.ndarray]  # marks positions in some rows of a table
Take = Callable[[tuple[Ints, Ints], Floats, Floats], None]  # gets positions, and their two bounds

_POSITIONS_AT_ONCE = 2000  # few enough to share evenly, and to lose little at a stop
_MOST_SEARCHED = 200_000  # entries in a batch, however few are chosen
# A pause idles one thread for half a batch, so there are few, and many batches between them.
_PAUSES = 10
_LEAST_BATCHES = 30
# Formations with the same moves have the same games. If that leaves this share of them or less, all
# are solved ahead, in a table that is small beside the others.
_FEW_DISTINCT = 1 / 8


def _count(game: MarkovGame, played: int, chosen: Chosen) -> int:
    return sum(int(np.count_nonzero(chosen(rows))) for rows in game.batches(played))


def games_among(game: MarkovGame, played: int, table: Floats, chosen: Chosen) -> int:
    """Estimate how many matrix games `sweep` would solve."""
    return _count(game, played, chosen) // (1 + _is_symmetric(game, played, table))


def sweep(
    game: MarkovGame,
    played: int,
    table: Floats,
    chosen: Chosen,
    take: Take,
    gap: float,
    budget: Budget,
) -> Iterator[int]:
    """Bound the chosen games after so many steps, on the next step's `table`.

    It pauses now and then with both threads idle, and yields how many it has just solved.

    `take` may get other positions too. A position that it has had must no longer be `chosen`, or it
    may be solved twice.
    """
    if not (total := _count(game, played, chosen)):
        return
    ahead = _solved_ahead(game, played, table, total, gap, budget)

    def work(mirroring: bool, counts: list[int], batches: Iterator[slice]) -> None:
        games = game.games(played + 1, table)
        for rows in batches:
            marks = chosen(rows)
            reds, blues = np.nonzero(np.triu(marks, rows.start) if mirroring else marks)
            reds = reds + rows.start
            if not len(reds):
                continue
            lower, upper = (
                ahead(reds, blues) if ahead else games.bounds(reds, blues, budget, gap)[:2]
            )
            budget.check()
            if mirroring:
                take((blues, reds), -upper, -lower)
            take((reds, blues), lower, upper)
            counts.append(len(reds))

    size = math.prod(game.shape(played))
    entries = _MOST_SEARCHED if ahead else min(_POSITIONS_AT_ONCE * size // total, _MOST_SEARCHED)
    batches = game.batches(played, entries)
    run = max(len(batches) // _PAUSES, _LEAST_BATCHES)
    for mirroring in (True, False) if _is_symmetric(game, played, table) else (False,):
        for first in range(0, len(batches), run):
            counts: list[int] = []
            budget.share_out(partial(work, mirroring, counts), batches[first : first + run])
            yield sum(counts)


def _is_symmetric(game: MarkovGame, played: int, table: Floats) -> bool:
    """Tell whether exchanging the sides' formations negates each value, as with equal fleets."""
    red, blue = game.transitions(played + 1).values()
    if table.shape != table.T.shape or not all(map(np.array_equal, red[:2], blue[:2])):
        return False
    return all(np.array_equal(table[rows], -table.T[rows]) for rows in game.batches(played + 1))


def _solved_ahead(
    game: MarkovGame, played: int, table: Floats, chosen: int, gap: float, budget: Budget
) -> Callable[[Ints, Ints], Floats] | None:
    (reds, rows), (blues, columns) = (
        np.unique(game.formations[side].alike[played], return_inverse=True) for side in SIDES
    )
    if len(reds) * len(blues) > min(chosen, _FEW_DISTINCT * len(rows) * len(columns)):
        return None
    bounds = np.empty((2, len(reds), len(blues)))

    def work(numbers: Iterator[int]) -> None:
        games = game.games(played + 1, table)
        for row in numbers:
            bounds[:, row] = games.bounds(np.full(len(blues), reds[row]), blues, budget, gap)[:2]

    budget.share_out(work, range(len(reds)))
    return lambda reds, blues: bounds[:, rows[reds], columns[blues]]
