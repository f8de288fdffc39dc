"""What a game is: a graph, two starts and the rule for winning a site."""

import copy
import dataclasses
import inspect
import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import networkx as nx
import numpy as np

from . import checks, type_names
from .checks import Floats, InputError, Ints
from .graphs import plain_graph
from .movement import Destinations, Movement, movement_of
from .network import Network
from .reachable_set import Reach
from .robots import Homogeneous, Robots, titles
from .rules import Rule

Side = Literal["red", "blue"]
SIDES: tuple[Side, Side] = ("red", "blue")
SIGN = {"red": 1, "blue": -1}  # turns a side's own payoff into red's, and back
MOST_WHOLE_ROBOTS = 10**9
MOST_MOVES = 4_000_000  # for one side's type, as on a complete graph of 2,000 sites
MOST_THRESHOLDS = 1e12  # that a fleet may be worth


class Game:
    """One simultaneous step of two robot fleets on a graph. Red maximises.

    Parameters
    ----------
    graph : networkx graph
        Its nodes are the sites, and their order is the order of columns everywhere.
    red, blue : array (types, sites)
        The starts. One type may be a flat list, and a row may map sites to amounts. The rows
        may be a mapping from the types' names.
    threshold : float
        The margin that wins a site outright (the paper's C), in the units of the starts.
    robots : Homogeneous, Linear or Cyclic
        Homogeneous by default.
    weights : list or mapping, optional
        What each site is worth. A site that a mapping leaves out is worth 1.
    stay : bool
        Whether a robot may remain where it is.
    whole : bool
        Whether robots are indivisible.
    movement : list of Movement
        Other edges or ranges, for some robot types or for one side.
    length : str
        The edge attribute that holds lengths, if the graphs have any.
    name : str, optional
    """

    def __init__(
        self,
        graph: nx.Graph,
        red: Any,
        blue: Any,
        *,
        threshold: float,
        robots: Robots | None = None,
        weights: Any = None,
        stay: bool = True,
        whole: bool = False,
        movement: Sequence[Movement] = (),
        length: str = "length",
        name: str | None = None,
    ) -> None:
        self.graph = plain_graph(graph, length)
        if not len(graph):
            raise InputError("the graph has no sites")
        if robots is not None and not isinstance(robots, Robots):
            raise InputError("robots must be Homogeneous(), Linear(strengths) or Cyclic(ratios)")
        self.sites: tuple[Hashable, ...] = tuple(graph)
        self.column = {site: column for column, site in enumerate(self.sites)}
        self.robots = robots or Homogeneous()
        self.threshold = checks.positive(threshold, "threshold")
        self.stay = checks.flag(stay, "stay")
        self.whole = checks.flag(whole, "whole")
        self.name = None if name is None else str(name)
        self.weights = checks.frozen(_row(self, {} if weights is None else weights, "weights", 1))
        checks.positive(self.weights.max(), "the greatest weight")
        rules = checks.listed(movement, "movement")
        self.movement = tuple(self._movement(rule, length) for rule in rules)
        graphs = [self.graph, *(rule.graph for rule in self.movement if rule.graph is not None)]
        if length != "length" and not any(nx.get_edge_attributes(g, "length") for g in graphs):
            raise InputError(f"no edge has the attribute {length!r}, which was named as the length")
        self.red = allocation_from(self, red, "red")
        self.blue = allocation_from(self, blue, "blue")
        self._reach = {side: self._reach_of(side) for side in SIDES}

    @property
    def rule(self) -> Rule:
        """What the sites are worth. This is for the solvers."""
        return Rule(self.robots, self.threshold, self.weights)

    def reach(self, side: Side) -> Reach:
        """Return the reachable set of `"red"` or `"blue"`."""
        checks.choice(side, "side", SIDES)
        return self._reach[side]

    def replace(self, **changes: Any) -> "Game":
        """Return a game that differs in the given constructor arguments."""
        arguments = list(inspect.signature(Game).parameters)
        for key in changes:
            checks.choice(key, "the argument to replace", arguments)
        return Game(**{key: getattr(self, key) for key in arguments if key != "length"} | changes)

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        return f"<Game {title}{len(self.sites)} sites, {self.robots}, threshold {self.threshold:g}>"

    def _movement(self, rule: Movement, length: str) -> Movement:
        if not isinstance(rule, Movement):
            raise InputError(f"movement must be a list of Movement, but holds {rule!r:.60}")
        if rule.robot_type is not None:
            names, count = self.robots.names, self.robots.types
            row = type_names.position(rule.robot_type, names, count, "a movement")
            rule = dataclasses.replace(rule, robot_type=row + 1)
        if rule.graph is None:
            return rule
        graph = plain_graph(rule.graph, length)
        for site in graph:
            if site not in self.column:
                raise InputError(f"a movement's graph has an unknown site: {site!r}")
        return dataclasses.replace(rule, graph=graph)

    def _reach_of(self, side: Side) -> Reach:
        start = getattr(self, side)
        rules = [movement_of(self.graph, self.movement, side, n + 1) for n in range(len(start))]
        rows = {rule: Destinations(rule, self.sites, self.column, self.stay) for rule in rules}
        moves = np.zeros(len(start), int)
        for kind, column in np.argwhere(start > 0):
            if not rows[rules[kind]][column]:
                raise InputError(
                    f"{side}'s robots at site {self.sites[column]!r} have nowhere to go: "
                    "no other site is in their range, and staying is off"
                )
            moves[kind] += len(rows[rules[kind]][column])
            if moves[kind] > MOST_MOVES:
                raise InputError(
                    f"{side}'s robots have more than the limit of {MOST_MOVES:,} moves from their "
                    "sites: shorten their range"
                )
        return Reach(Network(start, [rows[rule] for rule in rules], self.whole))


def _row(game: Game, given: Any, what: str, default: float) -> Floats:
    if isinstance(given, Mapping):
        for site in given:
            if site not in game.column:
                raise InputError(f"{what} names an unknown site: {site!r}")
        given = [given.get(site, default) for site in game.sites]
    values = checks.listed(given, what)
    if len(values) != len(game.sites):
        raise InputError(f"{what} has {len(values)} entries for {len(game.sites)} sites")
    pairs = zip(game.sites, values, strict=True)
    return np.array([checks.non_negative(n, f"{what} at site {site!r}") for site, n in pairs])


def _is_row(given: Any) -> bool:
    return isinstance(given, Mapping) or checks.is_list(given)


def by_type(given: Any) -> bool:
    """Tell a mapping from types to rows from one row that maps sites to amounts."""
    return isinstance(given, Mapping) and bool(given) and all(map(_is_row, given.values()))


def listed_rows(given: Any, what: str) -> list[Any]:
    """Return a list of rows, where a single one may stand alone."""
    if isinstance(given, numbers.Real):
        raise InputError(
            f"{what} is the single number {given:.12g}: give an amount for each site, as a list "
            "or as a mapping from site to amount"
        )
    rows = [given] if isinstance(given, Mapping) else checks.listed(given, what)
    return rows if any(map(_is_row, rows)) else [rows]


def allocation_from(game: Game, given: Any, side: Side) -> Floats:
    """Read a start or a plan: a row for each type, as a list or a mapping of sites."""
    if by_type(given):
        typed = type_names.in_order(given, game.robots.names, game.robots.types, side)
        given = [{} if row is None else row for row in typed]
    rows = listed_rows(given, side)
    game.robots.require_types(len(rows), side)
    labels = [side] if len(rows) == 1 else [f"{side} {title}" for title in titles(game.robots)]
    start = np.array([_row(game, *pair, 0) for pair in zip(rows, labels, strict=True)])
    if game.whole:
        for kind, column in np.argwhere(start != np.rint(start)):
            raise InputError(
                f"whole robots need whole amounts, but {labels[kind]} has "
                f"{start[kind, column]:g} at site {game.sites[column]!r}"
            )
    for label, total in zip(labels, start.sum(axis=1), strict=True):
        if total:
            checks.positive(total, f"the total of {label}")
        if game.whole and total > MOST_WHOLE_ROBOTS:
            raise InputError(
                f"{label} has more than the limit of {MOST_WHOLE_ROBOTS:,} whole robots"
            )
    require_resolvable(game, start.sum(axis=1), side)
    return checks.frozen(start)


def require_resolvable(game: Game, amounts: Floats, what: str) -> None:
    """Refuse amounts (types) so large that rounding would decide who wins a site."""
    if (game.robots.forms @ amounts).max() > MOST_THRESHOLDS * game.threshold:
        raise InputError(
            f"the threshold is too small: {what} is worth more than the limit of "
            f"{MOST_THRESHOLDS:g} thresholds"
        )


def narrowed(game: Game, columns: Ints) -> Game:
    """Return the game on some sites, for solvers alone: its graph is still the whole one."""
    part = copy.copy(game)
    part.sites = tuple(game.sites[column] for column in columns)
    part.column = {site: column for column, site in enumerate(part.sites)}
    part.weights, part.red, part.blue = (
        checks.frozen(each[..., columns]) for each in (game.weights, game.red, game.blue)
    )
    networks = {side: game.reach(side).network for side in SIDES}
    vars(part).update(
        _reach={side: Reach(n.part(columns, np.argwhere(n.start))) for side, n in networks.items()}
    )
    return part


def opponent(side: Side) -> Side:
    """Return the other side."""
    return "blue" if side == "red" else "red"
