"""Which robots go where: the orders for a move, and the formations that a blind plan passes."""

import numpy as np

from blotto_core.model import Floats, Ints, Side

from ..games.travel import Order, least_travel
from .moves import Held, Moves


def _timed(moves: Moves, arcs: Ints) -> Ints:
    """Write arcs as `timed_arcs` does, on the sites in play."""
    return arcs[0::2] * len(moves.columns) + arcs[1::2]


def orders_between(moves: Moves, side: Side, step: int, before: Held, after: Held) -> list[Order]:
    """Return the orders of one lawful move, with the least travel."""
    sites = [moves.game.sites[column] for column in moves.columns]
    arriving = after.astype(float)
    arriving[:-1] -= before[1:]
    found = []
    for kind in np.flatnonzero(before[0].any(axis=1)).tolist():
        arcs = moves.arcs[side][kind]
        arcs = arcs[:, (arcs[0] == step - 1) & (before[0, kind][arcs[1]] > 0)]
        now = _timed(moves, arcs) - (step - 1) * len(sites)
        amounts = before[0, kind].astype(float), arriving[:, kind].ravel()
        found += least_travel(moves.game, side, kind, sites, now, *amounts)
    return [order._replace(step=step, arrives=order.arrives + step - 1) for order in found]


def formations_of_plan(moves: Moves, side: Side, plan: Floats) -> Held:
    """Return a reachable plan's formation after each step. It takes the routes of `orders`."""
    game = moves.game
    held = np.zeros((moves.steps, *moves.shape), moves.dtype)
    held[:, 0] = plan[..., moves.columns]
    away = (plan.sum(axis=2) < getattr(game, side).sum(axis=1)).any(axis=0)
    sites = [game.sites[column] for column in moves.columns] if away.any() else []
    for kind in np.flatnonzero(away).tolist():
        amounts = np.r_[moves.start(side)[0, kind], held[:, 0, kind].ravel()].astype(float)
        arcs = _timed(moves, moves.arcs[side][kind])
        ends = amounts[: -len(sites)], amounts[len(sites) :]
        for order in least_travel(game, side, kind, sites, arcs, *ends):
            for step in range(order.step, order.arrives):
                held[step - 1, order.arrives - step, kind, sites.index(order.end)] += int(
                    order.amount
                )
    return held
