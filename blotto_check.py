"""Check a certificate for the value of a Colonel Blotto game on a graph, in exact arithmetic.

    python blotto_check.py FILE

A certificate holds a game, and a strategy for each side. The value is at least what blue's best
response leaves of red's strategy, and at most what red's best response earns against blue's. So
this file checks that both can be played, and bounds the best responses. It trusts nothing that it
reads: poor prices or tables only make a bound wider. docs/certificates.md states the format.

The exit status is 0 if the printed interval is proved, 1 if it is not, and 2 for a bad file.
"""

import decimal
import json
import math
import re
import reprlib
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import accumulate, chain, combinations_with_replacement, pairwise, product
from operator import add, floordiv, mul, sub
from typing import Any

FORMAT = "blotto certificate 1"
MOST_BYTES = 100_000_000
MOST_VALUES = 12_000_000  # in a file, counted by its commas and brackets: seconds to parse
MOST_WORK = 5 * 10**9  # operations on small integers: several minutes
ENTRY = 2000  # the work charged for a thing that is kept, so that 2.5 million fit in memory
FRACTION = 30  # and for an operation on fractions
DIGITS = 12  # of a printed bound
LARGE = 10**100
ANY = range(-LARGE, LARGE)
NATURAL = range(LARGE)
POSITIVE = range(1, LARGE)
SIGNED = (-1, 0, 1)
NUMBER = re.compile(r"-?\d{1,100}(/[1-9]\d{0,99}|(\.\d{1,100})?([eE][-+]?\d\d?)?)", re.ASCII)

Amounts = tuple[int, ...]  # a number of robots for each type
Table = dict[Amounts, int]
Place = tuple[int, int]  # a step and a site; the start is step 0
Node = tuple[int, int, int]  # a step, a site and a robot type
Formation = tuple[Node, ...]  # where each whole robot is, or will arrive, in ascending order
Exact = int | Fraction


class BadFile(Exception):
    """The file is no certificate, or is too large."""


class NotProved(Exception):
    """The certificate does not prove its claim."""


def prove(holds: bool, fault: str) -> None:
    if not holds:
        raise NotProved(fault)


def greatest(earnings: Iterable[Exact]) -> Any:
    best = max(earnings, default=None)
    prove(best is not None, "a side has no plan that keeps to its moves and limits")
    return best


def dot(left: Iterable[Exact], right: Iterable[Exact]) -> Any:
    return sum(map(mul, left, right))


def sign_of(number: Exact) -> int:
    return (number > 0) - (number < 0)


class Item:
    """A part of the file. Each method reads it as one kind of thing, or refuses the file."""

    def __init__(self, value: Any, path: str) -> None:
        self.value = value
        self.path = path

    def __getitem__(self, key: str) -> "Item":
        return Item(self.value[key], f"{self.path}.{key}")

    def must(self, holds: bool, what: str, among: range | None = None) -> None:
        if not holds:
            ends = () if among is None else sorted({among.start, among.stop - 1})
            span = f" ({' to '.join(f'{end:.12g}' for end in ends)})" * bool(ends)
            raise BadFile(f"{self.path} must {what}{span}, but is {reprlib.repr(self.value)}.")

    def having(self, keys: str) -> "Item":
        fits = isinstance(self.value, dict) and set(self.value) == set(keys.split(", "))
        self.must(fits, f"have just the keys {keys}")
        return self

    def choice(self, words: Sequence[Any], keys: Sequence[str] = ()) -> tuple[Any, "Item"]:
        """Read one of some words; or an object whose one key says what its value is."""
        named = [key for key in keys if isinstance(self.value, dict) and list(self.value) == [key]]
        options = [*map(json.dumps, words), *(f'{{"{key}": ...}}' for key in keys)]
        self.must(bool(named) or self.value in words, f"be {' or '.join(options)}")
        return (named[0], self[named[0]]) if named else (words[words.index(self.value)], self)

    def items(self, count: int | range = NATURAL) -> Iterator["Item"]:
        among = range(count, count + 1) if isinstance(count, int) else count
        self.must(isinstance(self.value, list), "be a list")
        self.must(len(self.value) in among, "have another length", among)
        return (Item(value, f"{self.path}[{n}]") for n, value in enumerate(self.value))

    def integer(self, among: range) -> int:
        self.must(type(self.value) is int and self.value in among, "be an integer", among)
        return int(self.value)

    def integers(self, *ranges: range) -> Any:
        return tuple(map(Item.integer, self.items(len(ranges)), ranges))

    def number(self, signs: Sequence[int] = SIGNED) -> Fraction:
        text = str(self.value) if type(self.value) in (int, str) else ""
        self.must(bool(NUMBER.fullmatch(text)), "be a decimal or a fraction of up to 100 digits")
        number = Fraction(text)
        self.must(sign_of(number) in signs, "not be negative" if 0 in signs else "be above 0")
        return number

    def numbers(self, count: int | range, signs: Sequence[int] = (0, 1)) -> list[Fraction]:
        return [item.number(signs) for item in self.items(count)]

    def common_denominator(self, *rows: Iterable[Exact]) -> int:
        common = 1
        for number in chain(*rows):
            common = math.lcm(common, number.denominator)
            self.must(common < LARGE, "have a common denominator of up to 100 digits")
        return common


class SiteRule:
    """Red's share of a site, which never falls when red gains robots or blue loses some.

    Margins are counted in units of 1 / `scale`, which makes them whole numbers, except in duels.
    A side's "force" at a site is its three linear forms, or for duels its amounts.
    """

    def __init__(self, game: Item, sites: int, denominator: int) -> None:
        self.robots, given = game["robots"].choice((), ("linear", "cyclic", "ordered"))
        ordered = self.robots == "ordered"
        factors = given.having("strengths, duels")["strengths"] if ordered else given
        self.factors = factors.numbers(3 if self.robots == "cyclic" else range(1, 33), [1])
        self.types = range(len(self.factors))
        duels = [duel.items(3) for duel in given["duels"].items()] if ordered else []
        self.duels = [
            (i.integer(self.types), j.integer(self.types), r.number([1])) for i, j, r in duels
        ]
        forms: list[Sequence[Exact]] = [self.factors] * 3  # a margin is the median of three forms
        if self.robots == "cyclic":
            a, b, c = self.factors
            forms = [[1, b * c, c], [a, 1, a * c], [a * b, b, 1]]

        contest = game["contest"]
        self.contest, given = contest.choice(("majority", "ratio"), ("thresholds", "curve"))
        contest.must(self.contest != "ratio" or self.robots == "linear", "suit these robots")
        curves: list[list[Sequence[Exact]]] = [[]] * sites
        if self.contest == "thresholds":
            curves = [[(-width, -1), (width, 1)] for width in given.numbers(sites, [1])]
        elif self.contest == "curve":
            curves = [[point.numbers(2, SIGNED) for point in given.items(range(2, 65))]] * sites
            rising = all(a < b and low <= high for (a, low), (b, high) in pairwise(curves[0]))
            given.must(rising, "have rising margins, and shares that never fall")
        head_starts = game["head_starts"].numbers(sites, SIGNED)

        common = game.common_denominator(*forms, head_starts, (m for m, _ in chain(*curves)))
        self.scale = common * denominator
        self.forms = [[int(factor * common) for factor in form] for form in forms]
        self.head_starts = [int(ahead * self.scale) for ahead in head_starts]
        self.curves = [[(int(m * self.scale), share) for m, share in curve] for curve in curves]
        self.force = cache(self.force_of)
        bits = sum((ratio.numerator * ratio.denominator).bit_length() for *_, ratio in self.duels)
        fractions = len(duels) * (8 * FRACTION + bits) + FRACTION * (self.contest == "ratio")
        self.work = 3 + len(curves[0]) + fractions  # of a share, for each opposing force

    def force_of(self, amounts: Amounts) -> Amounts:
        return amounts if self.robots == "ordered" else tuple(dot(f, amounts) for f in self.forms)

    def after_duels(self, red: Amounts, blue: Amounts) -> Any:
        sides: list[list[Exact]] = [list(red), list(blue)]
        for i, j, ratio in self.duels:
            for attacking, defending in (sides, sides[::-1]):
                spent = min(attacking[i], defending[j] / ratio)
                attacking[i] -= spent
                defending[j] -= spent * ratio
        return dot(self.forms[0], map(sub, *sides))

    def share(self, site: int, sign: int, ours: Amounts, theirs: Table) -> Exact:
        """Add up red's share of a site over their weighted forces. With `sign` 1, we are red."""
        ahead = self.head_starts[site]
        if self.robots == "ordered":
            margins = [ahead + self.after_duels(*(ours, force)[::sign]) for force in theirs]
        else:
            a, b, c = ours
            margins = [ahead + sign * sorted((a - u, b - v, c - w))[1] for u, v, w in theirs]
        weights = theirs.values()
        if self.contest == "majority":
            return dot(weights, map(sign_of, margins))
        if self.contest == "ratio":
            sizes = (ours[0] + force[0] + abs(ahead) or 1 for force in theirs)
            return dot(weights, map(Fraction, margins, sizes))
        share = self.curves[site][0][1] * sum(weights)
        for (begin, low), (end, high) in pairwise(self.curves[site]):
            along = [0 if m < begin else (m if m < end else end) - begin for m in margins]
            share += Fraction(high - low, end - begin) * dot(weights, along)
        return share


class ExactGame:
    """The game. Robots are counted in units of 1 / `denominator`, and bounds in `unit`s."""

    def __init__(self, file: Item) -> None:
        rules = "robots, whole, contest, head_starts, steps, watched, objective"
        game = file["game"].having(f"sites, weights, {rules}, red, blue")
        self.sites = [site.value for site in game["sites"].items(range(1, 20_001))]
        names = {site for site in self.sites if isinstance(site, str)}
        game["sites"].must(len(names) == len(self.sites), "be different strings")
        self.weights = game["weights"].numbers(len(self.sites))
        game["weights"].common_denominator(self.weights)
        self.steps = game["steps"].numbers(range(1, 51))
        self.last = len(self.steps)
        self.places = list(product(range(1, self.last + 1), range(len(self.sites))))
        self.whole, _ = game["whole"].choice((True, False))
        self.watched, _ = game["watched"].choice((True, False))
        self.denominator = file["denominator"].integer(range(1, 2) if self.whole else POSITIVE)
        self.unit = file["unit"].number([1])
        self.rule = SiteRule(game, len(self.sites), self.denominator)
        self.nobody = (0,) * len(self.rule.types)
        words = ("total", "first_lead" if self.watched else "match")
        self.objective, level = game["objective"].choice(words, ["at_least"] * (not self.watched))
        self.level = level.number() if self.objective == "at_least" else 0
        smooth = bool(self.rule.curves[0]) and self.objective == "total" and not self.watched
        game.must(self.whole or smooth, "have whole robots, if it is watched or its payoff jumps")
        self.work = 0
        self.encounter = cache(self.payoff_of_pair)
        self.sides = {1: Player(self, game["red"]), -1: Player(self, game["blue"])}  # by sign

    def spend(self, work: int, what: str) -> None:
        """Refuse, before it begins, work that would take too much time or memory."""
        self.work += work
        if self.work > MOST_WORK:
            raise BadFile(f"the certificate is too large to check, by {what}")

    def amount(self, item: Item) -> int:
        amount = item.number((0, 1)) * self.denominator
        item.must(amount.denominator == 1, "be a multiple of 1 / denominator")
        return int(amount)

    def payoff(self, sign: int, place: Place, ours: Amounts, theirs: Table) -> Exact:
        """Return red's mean payoff at a place."""
        step, site = place
        share = Fraction(self.rule.share(site, sign, ours, theirs), sum(theirs.values()))
        return self.steps[step - 1] * self.weights[site] * share

    def payoff_of_pair(self, sign: int, place: Place, ours: Amounts, theirs: Amounts) -> Exact:
        self.spend(ENTRY + self.rule.work, "its encounters")
        payoff = self.payoff(sign, place, ours, {theirs: 1})
        return payoff.numerator if payoff.denominator == 1 else payoff  # integers add faster

    def amounts(self, held: Counter[Node], place: Place) -> Amounts:
        return tuple([held.get((*place, kind), 0) for kind in self.rule.types])

    def force(self, held: Counter[Node], place: Place) -> Amounts:
        return self.rule.force(self.amounts(held, place))


class Player:
    """One side. `chances` are those of its starts, or None if it picks one in secret."""

    def __init__(self, game: ExactGame, side: Item) -> None:
        side.having("starts, chances, moves, limits")
        types = game.rule.types
        sites = range(len(game.sites))
        self.moves = [m.integers(types, sites, sites, POSITIVE) for m in side["moves"].items()]
        self.limits = {
            (site.integer(sites), kind.integer(types)): (game.amount(least), game.amount(most))
            for kind, site, least, most in (limit.items(4) for limit in side["limits"].items())
        }
        starts = list(side["starts"].items(1 if game.watched else range(1, 21)))
        size = len(game.places) * len(types) + game.last * (len(self.moves) + len(self.limits))
        game.spend(len(starts) * size * ENTRY // 4, "its map")
        self.fleets = [Fleet(game, self, start) for start in starts]
        self.chances = None
        if side["chances"].value is not None:
            self.chances = side["chances"].numbers(len(starts))
            side["chances"].must(sum(self.chances) == 1, "sum to 1")


class Fleet:
    """A side's robots from one start, on the time-expanded network.

    `arcs` has the moves that some robot can make on a way to the last step, in the order of time.
    `places` are where any can arrive. Every plan holds from `least` to `most` at each node.
    """

    def __init__(self, game: ExactGame, side: Player, start: Item) -> None:
        self.game = game
        self.side = side
        rows = (row.items(len(game.sites)) for row in start.items(len(game.nobody)))
        self.rows = [list(map(game.amount, row)) for row in rows]
        nodes = product(range(len(game.sites)), game.rule.types)
        self.start = +Counter({(0, site, kind): self.rows[kind][site] for site, kind in nodes})
        onward: dict[Node, set[Node]] = defaultdict(set)
        for step, (kind, site, to, steps) in product(reversed(range(game.last)), side.moves):
            if step + steps == game.last or (step + steps, to, kind) in onward:
                onward[step, site, kind].add((step + steps, to, kind))
        self.arcs: dict[Node, set[Node]] = {}
        self.least = self.start.copy()
        origins = defaultdict(set, {node: {node} for node in self.start})
        for node in filter(origins.__contains__, sorted(onward)):
            self.arcs[node] = onward[node]
            game.spend(len(onward[node]) * len(origins[node]) * 10, "its routes")
            for end in onward[node]:
                origins[end] |= origins[node]
                self.least[end] += self.least[node] if len(onward[node]) == 1 else 0
        self.most = Counter({node: sum(self.start[o] for o in origins[node]) for node in origins})
        for step, (where, (least, most)) in product(range(1, game.last + 1), side.limits.items()):
            self.least[(step, *where)] = max(self.least[(step, *where)], least)
            self.most[(step, *where)] = min(self.most[(step, *where)], most)
        self.places = sorted({(step, site) for step, site, _ in origins if step})
        self.moves = cache(self.list_moves)

    def keeps_limits(self, held: Counter[Node], step: int) -> bool:
        limits = self.side.limits.items()
        return all(least <= held[(step, *where)] <= most for where, (least, most) in limits)

    def follow(self, flow: Item) -> Counter[Node]:
        """Check a flow, and return the robots that it brings to each node."""
        steps = range(1, self.game.last + 1)
        held = self.start.copy()
        sent: Counter[Node] = Counter()
        for entry in flow.items():
            step, move, amount = entry.integers(steps, range(len(self.side.moves)), NATURAL)
            kind, site, to, duration = self.side.moves[move]
            sent[step - 1, site, kind] += amount
            held[step - 1 + duration, to, kind] += amount
        passing = Counter({node: held[node] for node in held if node[0] != self.game.last})
        prove(sent == passing, f"{flow.path} loses or invents robots")
        prove(all(self.keeps_limits(held, step) for step in steps), f"{flow.path} breaks a limit")
        return held

    def first(self) -> Formation:
        self.game.spend(self.start.total() * ENTRY, "its robots")
        return tuple(sorted(self.start.elements()))

    def list_moves(self, before: Formation, step: int) -> set[Formation]:
        """List the formations after a step from which the limits can be kept to the end."""
        found: set[Formation] = {()}
        for node, count in Counter(before).items():
            ends = self.arcs.get(node, set()) if node[0] < step else {node}  # or it is under way
            ways = len(found) * math.comb(len(ends) + count - 1, count)
            self.game.spend(ways * (ENTRY // 2 + 10 * len(before)), "its formations")
            splits = list(combinations_with_replacement(ends, count))
            found = {tuple(sorted(some + more)) for some in found for more in splits}
        found = {after for after in found if self.keeps_limits(Counter(after), step)}
        return {after for after in found if step == self.game.last or self.moves(after, step + 1)}


class Mixture:
    """A side's mix of plans, as met by the side that responds, whose `sign` is 1 if it is red."""

    def __init__(self, game: ExactGame, sign: int, mix: Item) -> None:
        self.game = game
        self.sign = sign
        side = game.sides[-sign]
        self.weights: list[int] = []
        self.plans: list[Counter[Node]] = []
        by_case = [0] * len(side.fleets)
        for plan in mix.items(POSITIVE):
            case = plan.having("case, weight, flow")["case"].integer(range(len(by_case)))
            game.spend(ENTRY + game.last * len(side.limits) * 10, "its mixes")
            self.weights.append(plan["weight"].integer(POSITIVE))
            self.plans.append(side.fleets[case].follow(plan["flow"]))
            by_case[case] += self.weights[-1]
        chances = [Fraction(weight, sum(by_case)) for weight in by_case]
        prove(side.chances in (None, chances), f"{mix.path} does not give each start its chance")
        empty = game.rule.force(game.nobody)
        self.marginals = {place: Counter({empty: sum(by_case)}) for place in game.places}
        for weight, held in zip(self.weights, self.plans, strict=True):
            for place in {(step, site) for step, site, _ in held if 0 < step <= game.last}:
                self.marginals[place][empty] -= weight
                self.marginals[place][game.force(held, place)] += weight

    def pays(self, place: Place, force: Amounts) -> int:
        """Return what the responder's force earns it at a place, rounded up to whole units."""
        payoff = self.game.payoff(self.sign, place, force, self.marginals[place])
        return math.ceil(self.sign * payoff / self.game.unit)

    def afford(self, counts: dict[Place, int]) -> None:
        """Charge for so many calls of `pays` at each place."""
        each = (ENTRY + self.game.rule.work * len(self.marginals[place]) for place in counts)
        self.game.spend(dot(counts.values(), each), "its payoffs")


def by_tree(game: ExactGame, fleet: Fleet, mix: Mixture, tree: Item) -> Exact:
    """Branch and bound on the strength at each place, with Lagrangian bounds at the leaves."""
    rule = game.rule
    strengths = rule.forms[0]
    counted = game.whole and len(strengths) == 1
    tree.must(rule.robots == "linear" and bool(counted or rule.curves[0]), "suit the rule")

    def knots(place: Place) -> Collection[int]:
        """List strengths between which the payoff is linear; or all that whole robots make."""
        low, high = (game.force(held, place)[0] for held in (fleet.least, fleet.most))
        bends = [mix.sign * (m - rule.head_starts[place[1]]) for m, _ in rule.curves[place[1]]]
        kinks = (force[0] + bend for force in mix.marginals[place] for bend in bends)
        between = {low, high, *(kink for kink in kinks if low < kink < high)}
        return range(low, high + 1, strengths[0]) if counted else between

    def curve(place: Place, among: Iterable[int]) -> dict[int, int]:
        return {x: rule.scale * mix.pays(place, (x, x, x)) for x in among}

    def bound(node: Item, curves: list[dict[int, int]]) -> int:
        name, given = node.choice((), ("prices", "split"))
        game.spend(3 * sum(map(len, chain(curves, fleet.arcs.values()))), "its tree")
        if name == "prices":
            return priced(given.integers(*[ANY] * len(curves)), curves)
        n = given.having("place, at, below, above")["place"].integer(range(len(curves)))
        at = round(given["at"].number((0, 1)) * rule.scale)
        mix.afford({fleet.places[n]: 1})
        both = curves[n] | curve(fleet.places[n], [at])
        below = [*curves[:n], {x: both[x] for x in both if x <= at}, *curves[n + 1 :]]
        above = [*curves[:n], {x: both[x] for x in both if x >= at}, *curves[n + 1 :]]
        return max(bound(given["below"], below), bound(given["above"], above))

    def priced(prices: Amounts, curves: list[dict[int, int]]) -> int:
        """Each place buys strength at its price, and each robot takes its dearest route."""
        price = dict(zip(fleet.places, prices, strict=True))
        route: Counter[Node] = Counter()
        for node in reversed(fleet.arcs):
            route[node] = max(price[end[:2]] + route[end] for end in fleet.arcs[node])
        sold = sum(n * strengths[node[2]] * route[node] for node, n in fleet.start.items())
        pairs = zip(prices, curves, strict=True)
        return sold + sum(greatest(y - p * x for x, y in own.items()) for p, own in pairs)

    mix.afford({place: len(knots(place)) for place in fleet.places})
    return Fraction(bound(tree, [curve(place, knots(place)) for place in fleet.places]), rule.scale)


def by_grid(game: ExactGame, fleet: Fleet, mix: Mixture, given: Item) -> int:
    """A knapsack over the places, in which each cell of a grid earns what its top corner does."""
    spacings = given.integers(*[POSITIVE] * len(game.nobody))
    count = len(fleet.places)
    # Rounding up adds less than a spacing at each place, and to whole robots a whole number.
    spare = (count * spacing - (count if game.whole else 1) for spacing in spacings)
    totals = map(add, (game.last * sum(row) for row in fleet.rows), spare)
    room = tuple(max(total, 0) for total in map(floordiv, totals, spacings))

    def cells(held: Counter[Node], place: Place) -> list[int]:
        return [math.ceil(Fraction(held[(*place, kind)], h)) for kind, h in enumerate(spacings)]

    def table(place: Place) -> Table:
        most = game.amounts(fleet.most, place)
        corners = {x: tuple(map(min, map(mul, x, spacings), most)) for x in product(*boxes[place])}
        return {x: mix.pays(place, game.rule.force(corner)) for x, corner in corners.items()}

    boxes = {at: box(cells(fleet.most, at), cells(fleet.least, at)) for at in fleet.places}
    sizes = {place: size_of(boxes[place]) for place in boxes}
    mix.afford(sizes)
    smaller = sorted(sizes.values())[:-1]
    keys = size_of(box(room))
    reached = accumulate(smaller, lambda before, size: min(before * size, keys), initial=1)
    game.spend(dot(reached, smaller) + keys * (ENTRY + count), "its grid")
    *tables, last = sorted([{game.nobody: 0}, *map(table, boxes)], key=len)
    # One more cell that earns no more is of no use. The last place takes all that is left.
    useful = [{x: t[x] for x in t if t[x] != t.get((*x[:-1], x[-1] - 1))} for t in tables]
    sums = convolved(useful, room)
    top = max(last, default=game.nobody)
    left = {used: tuple(map(min, map(sub, room, used), top)) for used in sums}
    return greatest(sums[used] + last[left[used]] for used in sums if left[used] in last)


def by_tables(game: ExactGame, fleet: Fleet, mix: Mixture, given: Item) -> int:
    """Dual decomposition: a move's origin earns the price of its load, and its end pays it."""
    loads: dict[tuple[Place, Place], list[int]] = defaultdict(lambda: list(game.nobody))
    for node, ends in fleet.arcs.items():
        for end in ends:
            loads[node[:2], end[:2]][node[2]] = fleet.most[node]
    leaving: dict[Place, list[Table]] = defaultdict(list)
    arriving: dict[Place, list[Table]] = defaultdict(list)
    for move, item in zip(sorted(loads), given.items(len(loads)), strict=True):
        size = size_of(box(loads[move]))
        game.spend(size * ENTRY // 2, "its prices")
        prices = [price.integer(ANY) for price in item.items(size)]
        leaving[move[0]].append(dict(zip(product(*box(loads[move])), prices, strict=True)))
        arriving[move[1]].append({load: -price for load, price in leaving[move[0]][-1].items()})
    sizes = {place: size_of(box(game.amounts(fleet.most, place))) for place in leaving | arriving}
    mix.afford({place: sizes[place] for place in fleet.places})
    entries = (sum(len(table) for table in leaving[place] + arriving[place]) for place in sizes)
    game.spend(dot(sizes.values(), entries), "its tables")

    def best(place: Place) -> int:
        most = game.amounts(fleet.most, place)
        held = product(*box(most, game.amounts(fleet.least, place)))
        sold = convolved(leaving[place], most)
        if place[0] == 0:
            return greatest(sold[x] for x in held if x in sold)
        paid = convolved(arriving[place], most)
        sold = sold if place[0] < game.last else dict.fromkeys(paid, 0)
        lawful = (x for x in held if x in paid and x in sold)
        return greatest(paid[x] + mix.pays(place, game.rule.force(x)) + sold[x] for x in lawful)

    return sum(best(place) for place in sizes)


def by_listing(game: ExactGame, fleet: Fleet, mix: Mixture, _: Item) -> Exact:
    """Score every plan. Unless the objective is the total, each pair of plans is judged alone."""
    rivals = 1 if game.objective == "total" else len(mix.plans)
    plans: list[tuple[Formation, ...]] = [(fleet.first(),)]
    for step in range(1, game.last + 1):
        count = sum(len(fleet.moves(plan[-1], step)) for plan in plans)
        game.spend(count * (ENTRY + (10 + rivals) * len(game.places)), "its plans")
        plans = [(*plan, after) for plan in plans for after in fleet.moves(plan[-1], step)]

    @cache
    def column(place: Place, force: Amounts) -> list[Exact]:
        mix.afford({place: 1})
        if game.objective == "total":
            return [mix.pays(place, force)]
        return [game.encounter(mix.sign, place, force, game.force(p, place)) for p in mix.plans]

    def score(plan: tuple[Formation, ...]) -> Exact:
        held = Counter(node for n, after in enumerate(plan) for node in after if node[0] == n)
        places = fleet.places if game.objective == "total" else game.places
        totals = map(sum, zip(*(column(at, game.force(held, at)) for at in places), strict=True))
        if game.objective == "total":
            return sum(totals)
        won = (sign_of(t) if game.objective == "match" else t >= game.level for t in totals)
        return mix.sign * dot(mix.weights, won) / game.unit / sum(mix.weights)

    return greatest(map(score, plans))


def against_mix(game: ExactGame, mix: Mixture, reasons: Item) -> Exact:
    """Bound what a best response earns its side, from each start that it picks or is dealt."""
    side = game.sides[mix.sign]
    methods = {"tree": by_tree, "grid": by_grid, "tables": by_tables, "listing": by_listing}
    bounds = []
    for fleet, reason in zip(side.fleets, reasons.items(len(side.fleets)), strict=True):
        name, given = reason.choice(["listing"], ("tree", "grid", "tables"))
        reason.must(game.whole or name in ("tree", "grid"), "be a tree or a grid, as robots divide")
        reason.must(game.objective == "total" or name == "listing", "be a listing, for a match")
        idle = set(game.places) - set(fleet.places) if game.objective == "total" else set()
        mix.afford(dict.fromkeys(idle, 1))
        unreached = sum(mix.pays(place, game.rule.force(game.nobody)) for place in idle)
        bounds.append(methods[name](game, fleet, mix, given) + unreached)
    return max(bounds) if side.chances is None else dot(side.chances, bounds)


def against_policy(game: ExactGame, sign: int, policy: Item) -> Exact:
    """Bound the best response of a side that watches, by working back from the last step."""
    ours, theirs = (game.sides[side].fleets[0] for side in (sign, -sign))
    nodes = range(game.last + 1), range(len(game.sites)), game.rule.types
    listed = policy["formations"].items()
    formations = [tuple(robot.integers(*nodes) for robot in each.items()) for each in listed]
    numbers = range(len(formations))
    longest = max(map(len, formations), default=0)
    mixes = {}
    for position, mix in (entry.items(2) for entry in policy["policy"].items()):
        step, own, other = position.integers(nodes[0], numbers, numbers)
        moves = [move.integers(POSITIVE, numbers) for move in mix.items(POSITIVE)]
        game.spend((2 + len(moves)) * longest * FRACTION, "its policies")
        mixes[step, formations[other], formations[own]] = [(w, formations[n]) for w, n in moves]

    @cache
    def best(step: int, watcher: Formation, watched: Formation) -> int:
        where = f"{policy.path}.policy, before step {step} with its robots at {watched},"
        prove((step, watcher, watched) in mixes, f"{where} has no answer to {watcher}")
        weights, moves = zip(*mixes[step, watcher, watched], strict=True)
        prove(set(moves) <= theirs.moves(watched, step), f"{where} makes an unlawful move")
        replies = ours.moves(watcher, step)
        game.spend(len(replies) * len(moves) * (10 + len(watcher + watched)), "its replies")
        earned = (dot(weights, (outcome(step, reply, move) for move in moves)) for reply in replies)
        return math.ceil(Fraction(greatest(earned), sum(weights)))

    @cache
    def outcome(step: int, watcher: Formation, watched: Formation) -> int:
        game.spend(ENTRY + len(game.sites) * FRACTION, "its positions")
        pairs = zip(forces(step, watcher), forces(step, watched), strict=True)
        total = sign * sum(game.encounter(sign, (step, n), *pair) for n, pair in enumerate(pairs))
        if game.objective == "first_lead" and total:
            return math.ceil(sign_of(total) / game.unit)
        later = best(step + 1, watcher, watched) if step < game.last else 0
        return math.ceil(total / game.unit) + later

    @cache
    def forces(step: int, formation: Formation) -> list[Amounts]:
        held = Counter(formation)
        return [game.force(held, (step, site)) for site in nodes[1]]

    return best(1, ours.first(), theirs.first())


def box(most: Sequence[int], least: Sequence[int] = ()) -> list[range]:
    return [range(least[kind] if least else 0, high + 1) for kind, high in enumerate(most)]


def size_of(sides: list[range]) -> int:
    return math.prod(len(side) or 1 for side in sides)


def convolved(tables: Iterable[Table], most: Amounts) -> Table:
    """Max-plus convolution: for each total up to `most`, the best sum of an entry from each."""
    digits = [(2 * max(most) + 1) ** kind for kind in range(len(most))]
    keys = {x: dot(x, digits) for x in product(*box(most))}  # they add without a carry
    best = {0: 0}
    for table in tables:
        sums: dict[int, int] = {}
        for shift, gain in ((keys[x], table[x]) for x in table if x in keys):
            for key, value in best.items():
                if sums.get(key + shift, value + gain) <= value + gain:
                    sums[key + shift] = value + gain
        best = {key: sums[key] for key in keys.values() if key in sums}
    return {x: best[key] for x, key in keys.items() if key in best}


def proved(document: Any) -> tuple[ExactGame, Fraction, Fraction]:
    """Return a certificate's game, and the bounds that it proves. Any claim must hold too."""
    file = Item(document, "file").having("format, game, denominator, unit, claim, lower, upper")
    file["format"].choice([FORMAT])
    claim = None if file["claim"].value is None else file["claim"].numbers(2, SIGNED)
    game = ExactGame(file)
    keys = "formations, policy" if game.watched else "mix, reasons"
    proofs = {-1: file["lower"].having(keys), 1: file["upper"].having(keys)}  # by who responds
    if game.watched:
        blue, red = (against_policy(game, sign, proofs[sign]) for sign in proofs)
    else:
        mixes = [Mixture(game, sign, proofs[sign]["mix"]) for sign in proofs]
        blue, red = (against_mix(game, mix, proofs[mix.sign]["reasons"]) for mix in mixes)
    lower = -blue * game.unit
    upper = red * game.unit
    low, high = outwards(lower, upper)
    prove(claim is None or claim[0] <= lower, f"the lower bound is only shown down to {low}")
    prove(claim is None or upper <= claim[1], f"the upper bound is only shown up to {high}")
    return game, lower, upper


def outwards(lower: Fraction, upper: Fraction) -> list[str]:
    ends = ((lower, decimal.ROUND_FLOOR), (upper, decimal.ROUND_CEILING))
    return [f"{decimal.Context(DIGITS, way).divide(*n.as_integer_ratio()):f}" for n, way in ends]


def described(game: ExactGame) -> Iterator[tuple[str, Any]]:
    """Yield all that the value depends on, from the numbers that the proof used."""
    rule = game.rule
    yield "sites", game.sites
    yield "weights", game.weights
    yield "head starts", [Fraction(ahead, rule.scale) for ahead in rule.head_starts]
    yield "robots", [rule.robots, "whole" if game.whole else "divisible"]
    yield "ratios" if rule.robots == "cyclic" else "strengths", rule.factors
    yield "duels (type, type, ratio)", [(i + 1, j + 1, ratio) for i, j, ratio in rule.duels]
    yield "contest", rule.contest
    curves = [[(Fraction(m, rule.scale), share) for m, share in curve] for curve in rule.curves]
    yield "curves by site (margin, share)", curves if curves[0] else []
    yield "weights of the steps", game.steps
    yield "watched", game.watched
    yield "objective", [game.objective, game.level][: 1 + (game.objective == "at_least")]
    for name, side in zip(("red", "blue"), game.sides.values(), strict=True):
        for case, fleet in enumerate(side.fleets, 1):
            rows = [[Fraction(n, game.denominator) for n in row] for row in fleet.rows]
            yield f"{name} start {case}, by type and site", rows
        yield f"{name} chances of the starts", side.chances or "picked in secret"
        moves = [(kind + 1, game.sites[a], game.sites[b], n) for kind, a, b, n in side.moves]
        yield f"{name} moves (type, from, to, steps)", moves
        limits = [
            (kind + 1, game.sites[site], *(Fraction(n, game.denominator) for n in ends))
            for (site, kind), ends in side.limits.items()
        ]
        yield f"{name} limits (type, site, least, most)", limits


def shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(shown, value))}]"
    return str(value) if isinstance(value, Fraction) else json.dumps(value)


def parsed(data: bytes) -> Any:
    """Read JSON. Decimals stay text, so that no float is ever made."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        Item(pairs, "an object").must(len(dict(pairs)) == len(pairs), "have each key once")
        return dict(pairs)

    if len(data) > MOST_BYTES or sum(map(data.count, b",[{")) > MOST_VALUES:
        raise BadFile(f"it is too large: the limits are {MOST_BYTES} bytes, {MOST_VALUES} values")
    try:
        return json.loads(data, parse_float=str, object_pairs_hook=once_each)
    except ValueError as error:
        raise BadFile(f"it cannot be read as JSON: {error}") from None


def main(arguments: Sequence[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            game, lower, upper = proved(parsed(file.read(MOST_BYTES + 1)))
    except NotProved as fault:
        print(f"not proved: {fault}")
        return 1
    except (BadFile, OSError, RecursionError, OverflowError, MemoryError) as fault:
        cause = fault if isinstance(fault, BadFile | OSError) else "it is too large, or too deep"
        print(f"bad file: {cause}", file=sys.stderr)
        return 2
    verdict = f"proved: the value of the game below lies in [{', '.join(outwards(lower, upper))}]"
    lines = (f"{title}: {shown(value)}" for title, value in described(game))
    with suppress(BrokenPipeError):  # as when only the first line is wanted
        print("\n".join([verdict, *lines]), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
