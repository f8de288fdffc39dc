"""A watched result's policy, in every position that the other side can bring about against it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Result, Side, opponent

from ..watched.policies import numbered_choice
from . import costs
from .flows import weights_of
from .statement import not_covered

_MOST_OUTCOMES = 600_000  # for one side: the checker's memory for both
_MOST_MOVES = 400_000  # between a side's formations, likewise


def policy_of(result: Result, side: Side, charge: Callable[[float], None]) -> dict[str, Any]:
    """Return a bound's `formations` and `policy`. `charge` gets the seconds that each part adds."""
    policy = result.policy(side)
    game = policy.listed
    watcher = opponent(side)
    moves = sum(len(each.to) for each in game.formations[watcher].transitions)
    robots = getattr(result.game, watcher).sum()
    if moves * costs.bulk(robots) > _MOST_MOVES:
        listed = f"{watcher}'s {robots:,.0f} robots have {moves:,} moves"
        raise not_covered(f"watched games with too much to list ({listed})")
    charge(costs.of_formations(moves * costs.bulk(robots)))
    numbers: dict[tuple[Side, int, int], int] = {}

    def number(who: Side, played: int, formation: int) -> int:
        return numbers.setdefault((who, played, formation), len(numbers))

    entries = []
    reached = np.zeros((1, 2), np.int64)  # rows of red's formation and blue's
    outcomes = 0
    for step in range(1, game.steps + 1):
        charge(costs.of_watched_step(result.game, len(reached), 0, 0))
        replies = game.transitions(step)[watcher]
        after = np.zeros(game.shape(step), bool)
        pairs = 0
        for row in reached.tolist():
            position = dict(zip(SIDES, row, strict=True))
            targets, chances = numbered_choice(policy, step, position)
            mix = [(w, n) for w, n in zip(weights_of(chances), targets.tolist(), strict=True) if w]
            ends = {side: np.array([n for _, n in mix]), watcher: replies.of(position[watcher])}
            after[np.ix_(ends["red"], ends["blue"])] = True
            pairs += len(mix) * len(ends[watcher])
            where = [number(who, step - 1, position[who]) for who in (side, watcher)]
            entries.append([[step, *where], [[w, number(side, step, n)] for w, n in mix]])
        reached = np.argwhere(after)
        outcomes += len(reached)
        if outcomes > _MOST_OUTCOMES:
            raise not_covered(
                f"watched games with over {_MOST_OUTCOMES:,} positions against one policy "
                f"({side}'s meets {outcomes:,} by step {step})"
            )
        charge(costs.of_watched_step(result.game, 0, pairs, len(reached)))
        reached = reached[game.rewards.goes_on(step, game.sums(step).pairs(*reached.T))]
    formations = []
    for who, played, formation in numbers:
        held = game.formations[who].held[played][formation]
        ahead, kinds, columns = np.nonzero(held)
        nodes = np.column_stack([played + ahead, game.moves.columns[columns], kinds])
        formations.append(sorted(nodes.repeat(held[held > 0], axis=0).tolist()))
    return {"formations": formations, "policy": entries}
