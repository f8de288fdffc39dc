"""The exact value of the game that the checker prints, from that text alone.

It follows every robot, and solves matrix games by the simplex method in fractions. Divisible robots
of one type are counted in the greatest lot that divides all the game's numbers: every best response
to a mix on that lattice lies on it too, so the value is the same.
"""

import functools
import itertools
import math
from fractions import Fraction

import yaml

SIDES = ("red", "blue")


def numbers(value):
    return [numbers(each) for each in value] if isinstance(value, list) else Fraction(value)


def interval(output):
    return numbers(output.splitlines()[0].rpartition("[")[2].removesuffix("]").split(", "))


def optimal(matrix):
    """Return the value and both mixes, by integer pivoting. Bland's rule takes over from cycles."""
    rows, columns = len(matrix), len(matrix[0])
    shift = 1 - min(map(min, matrix))
    scale = math.lcm(*(n.denominator for row in matrix for n in row))
    table = [[*(int((n + shift) * scale) for n in row), 1] for row in matrix]
    table.append([-1] * columns + [0])
    basic, others, divisor = list(range(columns, columns + rows)), list(range(columns)), 1
    for count in itertools.count():
        if not (gaining := [j for j in range(columns) if table[-1][j] < 0]):
            break
        j = min(gaining, key=(table[-1] if count < 5 * rows else others).__getitem__)
        *_, i = min((Fraction(r[-1], r[j]), basic[i], i) for i, r in enumerate(table) if r[j] > 0)
        pivot = table[i]
        for k, row in enumerate(table):
            table[k] = [
                (a * pivot[j] - row[j] * b) // divisor for a, b in zip(row, pivot, strict=True)
            ]
            table[k][j] = -row[j]
        table[i] = [*pivot[:j], divisor, *pivot[j + 1 :]]
        basic[i], others[j], divisor = others[j], basic[i], pivot[j]
    weights = dict(zip(others + basic, table[-1][:-1] + [r[-1] for r in table[:-1]], strict=True))
    total = table[-1][-1]
    red = [Fraction(weights[n] * (n in others), total) for n in range(columns, columns + rows)]
    blue = [Fraction(weights[n] * (n in basic), total) for n in range(columns)]
    return Fraction(divisor, total * scale) - shift, red, blue


def solved(reds, blues, payoff):
    """A side is a list of (chance, options). It chooses an option in each, by a double oracle."""
    payoff = functools.cache(payoff)
    chosen = [[tuple(options[0] for _, options in side)] for side in (reds, blues)]

    def against(option, others, side, choice):
        pairs = ((option, other)[::side] for other in choice)
        return sum(p * payoff(*pair) for (p, _), pair in zip(others, pairs, strict=True))

    def entry(red, blue):
        return sum(p * against(x, blues, 1, blue) for (p, _), x in zip(reds, red, strict=True))

    def response(own, others, side, choices, mix):
        def earned(option):
            pairs = zip(mix, choices, strict=True)
            return side * sum(q * against(option, others, side, c) for q, c in pairs if q)

        best = tuple(max(options, key=earned) for _, options in own)
        return side * sum(p * earned(x) for (p, _), x in zip(own, best, strict=True)), best

    entry = functools.cache(entry)
    while True:
        value, red, blue = optimal([[entry(x, y) for y in chosen[1]] for x in chosen[0]])
        upper, x = response(reds, blues, 1, chosen[1], blue)
        lower, y = response(blues, reds, -1, chosen[0], red)
        if lower == upper:
            return lower
        chosen[0] += [x] * (upper > value)
        chosen[1] += [y] * (lower < value)


class Printed:
    """A fleet is a sorted tuple of lots of robots, each as (type, step of arrival, site)."""

    def __init__(self, output):
        lines = (line.split(": ", 1) for line in output.splitlines()[1:])
        said = {key.split(" (")[0]: yaml.load(text, yaml.CBaseLoader) for key, text in lines}
        self.sites = said["sites"]
        self.weights = numbers(said["weights"])
        self.ahead = numbers(said["head starts"])
        self.kind, self.whole = said["robots"][0], said["robots"][1] == "whole"
        self.factors = numbers(said.get("strengths") or said["ratios"])
        self.duels = numbers(said["duels"])
        self.contest = said["contest"]
        self.curves = numbers(said["curves by site"])
        self.steps = numbers(said["weights of the steps"])
        self.watched = said["watched"] == "true"
        self.objective = said["objective"]
        self.starts, self.chances, self.edges, self.limits = {}, {}, {}, {}
        column = self.sites.index
        for side in SIDES:
            self.starts[side] = [numbers(n) for key, n in said.items() if f"{side} start" in key]
            chances = said[f"{side} chances of the starts"]
            self.chances[side] = numbers(chances) if isinstance(chances, list) else None
            moves, limits = said[f"{side} moves"], said[f"{side} limits"]
            self.edges[side] = [(int(k) - 1, column(a), column(b), int(n)) for k, a, b, n in moves]
            self.limits[side] = [(int(k) - 1, column(at), *numbers(n)) for k, at, *n in limits]
        self.lot = 1 if self.whole else self.common_lot()
        for name in ("moves", "standing", "share", "total", "position"):
            setattr(self, name, functools.cache(getattr(self, name)))

    def common_lot(self):
        amounts = [n for s in SIDES for start in self.starts[s] for row in start for n in row]
        amounts += [n for side in SIDES for limit in self.limits[side] for n in limit[2:]]
        if len(self.factors) == 1:
            bends = zip(self.ahead, self.curves, strict=True)
            amounts += [(m - ahead) / self.factors[0] for ahead, curve in bends for m, _ in curve]
        scale = math.lcm(*(n.denominator for n in amounts))
        return Fraction(math.gcd(*(int(n * scale) for n in amounts)) or 1, scale)

    def fleet(self, start):
        rows = ((kind, site, n) for kind, row in enumerate(start) for site, n in enumerate(row))
        return tuple((kind, 0, site) for kind, site, n in rows for _ in range(int(n / self.lot)))

    def standing(self, step, fleet):
        kinds, sites = range(len(self.factors)), range(len(self.sites))
        return tuple(tuple(self.lot * fleet.count((k, step, n)) for k in kinds) for n in sites)

    def lawful(self, side, held):
        return all(
            least <= held[site][kind] <= most for kind, site, least, most in self.limits[side]
        )

    def moves(self, side, step, fleet):
        found = {()}
        for kind, arrives, site in fleet:
            edges = (edge[2:] for edge in self.edges[side] if edge[:2] == (kind, site))
            ends = [(kind, arrives + n, to) for to, n in edges if arrives + n <= len(self.steps)]
            ends = ends if arrives < step else [(kind, arrives, site)]
            found = {tuple(sorted([*some, end])) for some in found for end in ends}
        return [
            after
            for after in sorted(found)
            if self.lawful(side, self.standing(step, after))
            and (step == len(self.steps) or self.moves(side, step + 1, after))
        ]

    def plans(self, side, fleet, step=1):
        if step > len(self.steps):
            return {()}
        return {
            (self.standing(step, after), *rest)
            for after in self.moves(side, step, fleet)
            for rest in self.plans(side, after, step + 1)
        }

    def share(self, site, red, blue):
        red, blue, ahead = list(red), list(blue), self.ahead[site]
        for i, j, ratio in self.duels:
            for one, other in ((red, blue), (blue, red)):
                x, y = one[int(i) - 1], other[int(j) - 1]
                one[int(i) - 1], other[int(j) - 1] = max(x - y / ratio, 0), max(y - x * ratio, 0)
        x, y = (sum(map(Fraction.__mul__, self.factors, own)) for own in (red, blue))
        lead = x - y + ahead
        if self.kind == "cyclic":
            (a, b, c), (u, v, w) = self.factors, (m - n for m, n in zip(red, blue, strict=True))
            forms = u + b * c * v + c * w, a * u + v + a * c * w, a * b * u + b * v + w
            lead = sorted(forms)[1] + ahead
        if self.contest == "majority":
            return (lead > 0) - (lead < 0)
        if self.contest == "ratio":
            return lead and lead / (x + y + abs(ahead))
        for (a, low), (b, high) in itertools.pairwise(self.curves[site]):
            if a <= lead <= b:
                return low + (high - low) * (lead - a) / (b - a)
        return self.curves[site][0 if lead < self.curves[site][0][0] else -1][1]

    def total(self, step, red, blue):
        shares = map(self.share, itertools.count(), red, blue)
        return self.steps[step - 1] * sum(map(Fraction.__mul__, self.weights, shares))

    def payoff(self, red, blue):
        total = sum(map(self.total, itertools.count(1), red, blue))
        if self.objective[0] == "at_least":
            return int(total >= Fraction(self.objective[1]))
        return (total > 0) - (total < 0) if self.objective == ["match"] else total

    def position(self, step, red, blue):
        def outcome(red, blue):
            total = self.total(step, self.standing(step, red), self.standing(step, blue))
            if total and self.objective == ["first_lead"]:
                return 1 if total > 0 else -1
            return total + (self.position(step + 1, red, blue) if step < len(self.steps) else 0)

        reds, blues = self.moves("red", step, red), self.moves("blue", step, blue)
        return solved([(1, reds)], [(1, blues)], outcome)

    def groups(self, side):
        plans = [sorted(self.plans(side, self.fleet(start))) for start in self.starts[side]]
        if self.chances[side] is None:
            return [(1, list(itertools.chain(*plans)))]
        return [(p, own) for p, own in zip(self.chances[side], plans, strict=True) if p]

    def value(self):
        assert self.whole or len(self.factors) == 1
        if self.watched:
            return self.position(1, *(self.fleet(self.starts[side][0]) for side in SIDES))
        plans, groups = [], []
        for side in SIDES:  # numbers are quicker to hash than plans
            groups.append([])
            for chance, own in self.groups(side):
                groups[-1].append((chance, range(len(plans), len(plans) + len(own))))
                plans += own
        return solved(*groups, lambda red, blue: self.payoff(plans[red], plans[blue]))

    def best_on_the_lattice(self, side, mix, denominator):
        """For a game of one step from known starts: check the other side's mix, and answer it."""
        other = SIDES[side == "red"]
        opposing = []
        for plan in mix:
            held = [[0] * len(self.factors) for _ in self.sites]
            left = [list(row) for row in self.starts[other][0]]
            for _, move, amount in plan["flow"]:
                kind, site, to, steps = self.edges[other][move]
                assert amount >= 0 and (steps == 1 or not amount)
                left[kind][site] -= Fraction(amount, denominator)
                held[to][kind] += Fraction(amount, denominator)
            assert not any(map(any, left)) and self.lawful(other, held) and plan["weight"] > 0
            chance = Fraction(plan["weight"], sum(plan["weight"] for plan in mix))
            opposing.append((chance, (tuple(map(tuple, held)),)))
        sign = 1 if side == "red" else -1
        [(_, plans)] = self.groups(side)
        earned = (sum(p * self.payoff(*(x, y)[::sign]) for p, y in opposing) for x in plans)
        return max(earned, key=lambda payoff: sign * payoff)
