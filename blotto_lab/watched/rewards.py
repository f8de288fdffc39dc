"""What one step of a watched game pays red, and how that joins what the later steps pay."""

import numpy as np
from scipy import sparse

from blotto_core.model import Floats, Ints

from .moves import Held, Moves

_AMOUNTS_AT_ONCE = 1_000_000  # which keeps a rule's temporary arrays small


class Rewards:
    """The rule on the sites in play. Steps count from 1."""

    def __init__(self, moves: Moves) -> None:
        game = moves.game
        rule = game.rule
        assert game.steps is not None
        self.step_weights = game.steps
        self.ends_at_lead = game.objective == "first_lead"
        self.rule = rule.at(moves.columns)
        idle = rule.weights * rule.outcomes(0 * game.red, 0 * game.blue)
        self.idle = float(np.delete(idle, moves.columns).sum())
        self.most = self.rule.total_weight + abs(self.idle)  # of a step's sum, either way
        size = rule.steepness((game.red + game.blue).sum(axis=1)[:, None])[0] + rule.extents.max()
        exact = game.contest == "majority"  # whose ties are settled site by site
        self.rounding = rule.total_weight * rule.error * float(len(game.sites) + size * (not exact))

    def sums(self, red: Held, blue: Held) -> Floats:
        """Return the sum over the sites for pairs of formations, before the step's weight."""
        size = max(_AMOUNTS_AT_ONCE // red[0, 0].size, 1)
        parts = (
            self.rule.outcomes(*(each[at : at + size, 0].astype(float) for each in (red, blue)))
            for at in range(0, len(red), size)
        )
        return np.concatenate([part @ self.rule.weights for part in parts]) + self.idle

    def goes_on(self, step: int, sums: Floats) -> np.ndarray:
        """Tell after which of these sums the game has not ended by a lead."""
        if not self.ends_at_lead or not self.step_weights[step - 1]:
            return np.ones(sums.shape, bool)
        return np.abs(sums) <= self.rounding

    def joined(self, step: int, sums: Floats, later: Floats | float = 0.0) -> Floats:
        """Return red's payoff from this step on, given that from the next step on."""
        if self.ends_at_lead:
            return np.where(self.goes_on(step, sums), later, np.sign(sums))
        return self.step_weights[step - 1] * sums + later

    def span(self, step: int) -> float:
        """Bound the size of the payoff from this step on."""
        if self.ends_at_lead:
            return 1.0
        return float(self.step_weights[step - 1 :].sum()) * (self.most + self.rounding)

    @property
    def error(self) -> float:
        """Bound what rounding in the steps' sums can add to the whole game's payoff."""
        return 0.0 if self.ends_at_lead else float(self.step_weights.sum()) * self.rounding


class SumTable:
    """`Rewards.sums` for all pairs from two lists of formations, without making the whole table.

    A site holds few distinct amounts of red's. `against` has a row for each, and `rows` names those
    of each red formation.
    """

    def __init__(self, rewards: Rewards, red: Held, blue: Held) -> None:
        self.idle = rewards.idle
        self.rows = np.empty((len(red), red.shape[-1]), np.int32)
        parts: list[Floats] = []
        count = 0
        for site in range(red.shape[-1]):
            ours, rows = distinct(red[:, 0, :, site])
            theirs, columns = distinct(blue[:, 0, :, site])
            rule = rewards.rule.at([site])
            parts.append(
                rule.matrix(*(own[..., None].astype(float) for own in (ours, theirs)))[:, columns]
            )
            self.rows[:, site] = count + rows
            count += len(ours)
        self.against = np.vstack(parts)

    def block(self, reds: Ints | slice, blues: Ints | slice = slice(None)) -> Floats:
        rows = self.rows[reds]
        entries = np.ones(rows.size), rows.ravel(), np.arange(0, rows.size + 1, rows.shape[1])
        picking = sparse.csr_array(entries, (len(rows), len(self.against)))
        return picking @ self.against[:, blues] + self.idle

    def pairs(self, reds: Ints, blues: Ints) -> Floats:
        sums = np.zeros(len(reds))
        for rows in self.rows[reds].T:
            sums += self.against[rows, blues]
        return sums + self.idle


def distinct(held: Held) -> tuple[Held, Ints]:
    """Return the distinct entries along the first axis, and the number of each given one."""
    flat = np.ascontiguousarray(held).reshape(len(held), -1)
    keys = flat[:, 0] if flat.shape[1] == 1 else flat.view(f"V{flat[0].nbytes}").ravel()
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return held[first], numbers
