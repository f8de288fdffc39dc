"""Watched games by following every robot, with one linear program in each position.

Games are dictionaries, as in plans_by_hand.py. A fleet is a sorted tuple of its robots, each as
(type, step of arrival, site). Only `built` and `as_policy` touch the product.
"""

import functools
import itertools
from fractions import Fraction

import by_hand
import numpy as np
import plans_by_hand
from scipy.optimize import linprog

import blotto_lab as blotto

SIDES = ("red", "blue")


def random_game(seed):
    """A game of plans_by_hand.py with known starts. Every seventh is for the first lead.

    Few of those need a mix, so all but every eleventh are redrawn until the last step has at least
    three positions without a saddle point. A seed's kind of game is kept.
    """
    objective = "first_lead" if seed % 7 == 3 else "total"
    for attempt in range(40):
        spec = plans_by_hand.random_game(seed + 18_000 * attempt, hidden=False, most=400)
        spec |= {"watched": True, "objective": objective}
        reference = Reference(spec)
        last = [position for position in reference.positions() if position[0] == reference.steps]
        matrices = (reference.matrix(*position) for position in last[:: 1 + len(last) // 30])
        if not seed % 11 or sum(m.min(axis=1).max() < m.max(axis=0).min() for m in matrices) >= 3:
            break
    return spec


built = plans_by_hand.built


def matrix_value(matrix):
    rows, columns = matrix.shape
    solved = linprog(
        np.r_[np.zeros(rows), -1],
        A_ub=np.c_[-matrix.T, np.ones(columns)],
        b_ub=np.zeros(columns),
        A_eq=[[*[1] * rows, 0]],
        b_eq=[1],
        bounds=[(0, None)] * rows + [(None, None)],
    )
    assert solved.success
    return -solved.fun


class Reference:
    def __init__(self, spec):
        self.spec = spec
        self.weights = plans_by_hand.step_weights(spec)
        self.steps = len(self.weights)
        self.shape = np.shape(spec["red"])
        self.starts = tuple(self.fleet(0, spec[side]) for side in SIDES)
        self.ends = functools.cache(
            lambda side, *place: plans_by_hand.moves(plans_by_hand.for_side(spec, side), *place)
        )
        self.share = functools.cache(functools.partial(by_hand.share, spec))
        for name in ("moves", "value", "total", "standing"):
            setattr(self, name, functools.cache(getattr(self, name)))

    def fleet(self, played, standing, under_way=None):
        amounts = np.zeros((1 + self.steps, *self.shape), int)
        amounts[1:] = 0 if under_way is None else under_way
        amounts[played] += np.asarray(standing).astype(int)
        robots = (
            (k, n, site) for (n, k, site), count in np.ndenumerate(amounts) for _ in range(count)
        )
        return tuple(sorted(robots))

    def arrays(self, played, fleet):
        """Return the robots at sites, and those under way."""
        amounts = np.zeros((1 + self.steps, *self.shape))
        for kind, arrives, site in fleet:
            amounts[arrives, kind, site] += 1
        standing = amounts[played].copy()
        amounts[played] = 0
        return standing, amounts[1:]

    def standing(self, played, fleet):
        return self.arrays(played, fleet)[0]

    def moves(self, side, step, fleet):
        """List the fleets after a step from which the limits can be kept to the end."""
        each = [
            [(kind, arrives, site)]
            if arrives >= step
            else [
                (kind, step - 1 + n, end)
                for end, n in self.ends(side, kind, site)
                if step - 1 + n <= self.steps
            ]
            for kind, arrives, site in fleet
        ]
        limits = self.spec.get("limits", {}).get(side, {})
        return [
            after
            for after in sorted({tuple(sorted(robots)) for robots in itertools.product(*each)})
            if (self.standing(step, after) >= limits.get("least", 0)).all()
            and (self.standing(step, after) <= limits.get("most", np.inf)).all()
            and (step == self.steps or self.moves(side, step + 1, after))
        ]

    def total(self, step, red, blue):
        """The step's weighted sum, as a fraction."""
        red, blue = (map(tuple, self.standing(step, fleet).T) for fleet in (red, blue))
        sites = enumerate(zip(self.spec["weights"], red, blue, strict=True))
        shares = (by_hand.exact(weight) * self.share(n, x, y) for n, (weight, x, y) in sites)
        return by_hand.exact(self.weights[step - 1]) * sum(shares, Fraction())

    def outcome(self, step, red, blue, later):
        """What reaching these fleets in a step pays, if `later()` is the rest of the game."""
        total = self.total(step, red, blue)
        if self.spec.get("objective") == "first_lead" and total:
            return 1.0 if total > 0 else -1.0
        return float(total) + (later() if step < self.steps else 0)

    def matrix(self, step, red, blue):
        pairs = itertools.product(self.moves("red", step, red), self.moves("blue", step, blue))
        entries = [
            self.outcome(step, *p, functools.partial(self.value, step + 1, *p)) for p in pairs
        ]
        return np.reshape(entries, (len(self.moves("red", step, red)), -1))

    def value(self, step, red, blue):
        return matrix_value(self.matrix(step, red, blue))

    def positions(self):
        """Yield every step and pair of fleets that lawful moves lead to."""
        reds, blues = ({start} for start in self.starts)
        for step in range(1, self.steps + 1):
            yield from itertools.product([step], sorted(reds), sorted(blues))
            reds = {after for fleet in reds for after in self.moves("red", step, fleet)}
            blues = {after for fleet in blues for after in self.moves("blue", step, fleet)}

    def ask(self, policy, side, step, red, blue):
        """Return one of the product's policies' mix as a mapping from fleets to chances."""
        (reds, red_away), (blues, blue_away) = (self.arrays(step - 1, own) for own in (red, blue))
        mix = policy(step, reds, blues, under_way={"red": red_away, "blue": blue_away})
        away = getattr(mix, "under_way", [None] * len(mix))
        fleets = [self.fleet(step, *pair) for pair in zip(mix.allocations, away, strict=True)]
        assert set(fleets) <= set(self.moves(side, step, red if side == "red" else blue))
        assert len(set(fleets)) == len(fleets)
        return dict(zip(fleets, mix.probabilities, strict=True))

    def as_policy(self, choose):
        """Turn a function of a step and two fleets into a policy for the product."""

        def policy(step, red, blue, under_way):
            reds = self.fleet(step - 1, red, under_way["red"])
            mix = choose(step, reds, self.fleet(step - 1, blue, under_way["blue"]))
            standing, away = zip(*(self.arrays(step, fleet) for fleet in mix), strict=True)
            return blotto.MoveMix(standing, list(mix.values()), under_way=away)

        return policy

    def random_policy(self, side, seed):
        @functools.cache
        def choose(step, red, blue):
            rng = np.random.default_rng([seed, step, *itertools.chain(*red, *blue)])
            moves = self.moves(side, step, red if side == "red" else blue)
            picks = rng.choice(len(moves), min(3, len(moves)), replace=False)
            return {
                moves[n]: p for n, p in zip(picks, rng.dirichlet([1] * len(picks)), strict=True)
            }

        return choose

    def worst_case(self, side, choose):
        """Red's payoff when the other side replies to `choose(step, red, blue)`."""
        other, best = ("blue", min) if side == "red" else ("red", max)

        @functools.cache
        def left(step, red, blue):
            mix = choose(step, red, blue)
            return best(
                sum(
                    chance * self.outcome(step, *pair, functools.partial(left, step + 1, *pair))
                    for own, chance in mix.items()
                    for pair in [(own, reply) if side == "red" else (reply, own)]
                )
                for reply in self.moves(other, step, blue if side == "red" else red)
            )

        return left(1, *self.starts)

    def worst_case_of_plans(self, side, plans, chances):
        """The same for plans, each a fleet for every step. The watcher keeps those that fit."""
        other, best = ("blue", min) if side == "red" else ("red", max)

        @functools.cache
        def left(step, fitting, watcher):
            def earned(reply):
                for own in {plans[n][step - 1] for n in fitting}:
                    kept = tuple(n for n in fitting if plans[n][step - 1] == own)
                    chance = sum(chances[n] for n in kept) / sum(chances[n] for n in fitting)
                    pair = (own, reply) if side == "red" else (reply, own)
                    later = functools.partial(left, step + 1, kept, reply)
                    yield chance * self.outcome(step, *pair, later)

            return best(sum(earned(reply)) for reply in self.moves(other, step, watcher))

        return left(1, tuple(range(len(plans))), self.starts[side == "red"])

    def payoff(self, red_policy, blue_policy):
        @functools.cache
        def expected(step, *position):
            mixes = (choose(step, *position).items() for choose in (red_policy, blue_policy))
            return sum(
                p * q * self.outcome(step, x, y, functools.partial(expected, step + 1, x, y))
                for (x, p), (y, q) in itertools.product(*mixes)
            )

        return expected(1, *self.starts)
