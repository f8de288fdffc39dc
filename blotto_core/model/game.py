"""What a game is: a graph, two starts and the rule for winning a site."""

import copy
import inspect
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import networkx as nx
import numpy as np

from . import checks, classic, rows
from .checks import Floats, InputError, Ints
from .clipped import rule_for
from .contests import contest_from
from .graphs import plain_graph
from .limits import FREE, limits_from, require_feasible
from .movement import Destinations, Movement, fitted, movement_of
from .network import Network
from .reachable_set import Reach
from .robots import Homogeneous, Robots
from .rules import Rule, relative_error
from .thresholds import require_resolvable, require_telling_head_starts, threshold_from

Side = Literal["red", "blue"]
SIDES: tuple[Side, Side] = ("red", "blue")
SIGN = {"red": 1, "blue": -1}  # turns a side's own payoff into red's, and back
MOST_MOVES = 4_000_000  # for one side's type, as on a complete graph of 2,000 sites


class Game:
    """One simultaneous step of two robot fleets on a graph. Red maximises.

    Parameters
    ----------
    graph : networkx graph
        Its nodes are the sites, and their order is the order of columns everywhere.
        `{"complete": n}` is the sites 1 to n, all joined. With neither a threshold nor a contest,
        that is the classic game: whole robots, and majority.
    red, blue : array (types, sites)
        The starts. One type may be a flat list, and a row may map sites to amounts. The rows
        may be a mapping from the types' names. Where all sites are joined, a total will do.
    threshold : float, list or mapping
        The margin that wins a site outright (the paper's C), in the units of the starts. Only
        the contest "margin" has one.
    robots : Homogeneous, Linear, Cyclic or Ordered
        Homogeneous by default.
    weights : list or mapping, optional
        What each site is worth. A site that a mapping leaves out is worth 1.
    stay : bool
        Whether a robot may remain where it is.
    whole : bool
        Whether robots are indivisible. By default they are not.
    movement : list of Movement
        Other edges or ranges, for some robot types or for one side.
    length : str
        The edge attribute that holds lengths, if the graphs have any.
    name : str, optional
    contest : "margin", "majority", "ratio" or {"curve": [[margin, share], ...]}
        How a margin becomes red's share of a site. By default "margin".
    head_start : float, list or mapping, optional
        What is added to the margin at each site. Above 0 it favours red.
    limits : mapping, optional
        What each site must and may hold after the step, each given as a start is:
        `{"red": {"least": ..., "most": ...}, "blue": ...}`.
    """

    def __init__(
        self,
        graph: nx.Graph | Mapping[str, int],
        red: Any,
        blue: Any,
        *,
        threshold: Any = None,
        robots: Robots | None = None,
        weights: Any = None,
        stay: bool = True,
        whole: bool | None = None,
        movement: Sequence[Movement] = (),
        length: str = "length",
        name: str | None = None,
        contest: Any = None,
        head_start: Any = None,
        limits: Mapping[str, Any] | None = None,
    ) -> None:
        given = not isinstance(graph, nx.Graph) and isinstance(graph, Mapping)
        self.graph = plain_graph(classic.complete_graph(graph) if given else graph, length)
        if not len(self.graph):
            raise InputError("the graph has no sites")
        if robots is not None and not isinstance(robots, Robots):
            raise InputError(
                "robots must be Homogeneous(), Linear(strengths), Cyclic(ratios) or Ordered(duels)"
            )
        if classic.is_classic(self.graph) and threshold is None and contest is None:
            contest, whole = "majority", True if whole is None else whole
        self.sites: tuple[Hashable, ...] = tuple(self.graph)
        self.column = {site: column for column, site in enumerate(self.sites)}
        self.robots = (robots or Homogeneous()).fitted(rows.count(red))
        self.stay = checks.flag(stay, "stay")
        self.whole = checks.flag(False if whole is None else whole, "whole")
        self.name = None if name is None else str(name)
        chosen = contest_from("margin" if contest is None else contest)
        self.contest = chosen.described
        self.threshold = threshold_from(threshold, self.column, chosen)
        chosen.require(self.robots, self.whole)
        ahead = 0 if head_start is None else head_start
        self.head_start = checks.frozen(
            rows.everywhere(self.column, ahead, "head_start", 0, checks.number) + 0.0
        )
        worth = {} if weights is None else weights
        self.weights = checks.frozen(rows.site_row(self.column, worth, "weights", 1))
        checks.positive(self.weights.max(), "the greatest weight")
        rules = checks.listed(movement, "movement")
        self.movement = tuple(fitted(rule, self.column, self.robots, length) for rule in rules)
        graphs = [self.graph, *(rule.graph for rule in self.movement if rule.graph is not None)]
        if length != "length" and not any(nx.get_edge_attributes(g, "length") for g in graphs):
            raise InputError(f"no edge has the attribute {length!r}, which was named as the length")
        self.red, self.blue = self._start(red, "red"), self._start(blue, "blue")
        rule = self.rule
        for side in SIDES:
            require_resolvable(rule, getattr(self, side).sum(axis=1), side)
        require_telling_head_starts(rule, self.sites)
        lawful = {} if limits is None else limits
        self.limits = limits_from(lawful, self.column, self.robots, self.whole)
        self._reach = {side: self._reach_of(side) for side in SIDES}

    @property
    def rule(self) -> Rule:
        """What the sites are worth to red. This is for the solvers."""
        contest, widths = contest_from(self.contest), self.threshold
        if widths is None:  # then it is the most that rounding can add to a margin
            fleets = (self.robots.worths @ (self.red + self.blue).sum(axis=1)).max()
            size = np.maximum(fleets, self.robots.worths.min()) + np.abs(self.head_start)
            widths = relative_error(self.robots, contest) * size
        widths = widths * np.ones(len(self.sites))
        return rule_for(self.robots, contest, self.weights, widths, self.head_start)

    def reach(self, side: Side) -> Reach:
        """Return the reachable set of `"red"` or `"blue"`."""
        checks.choice(side, "side", SIDES)
        return self._reach[side]

    def replace(self, **changes: Any) -> "Game":
        """Return a game that differs in the given constructor arguments.

        A contest that has no threshold leaves this game's behind.
        """
        arguments = list(inspect.signature(Game).parameters)
        for key in changes:
            checks.choice(key, "the argument to replace", arguments)
        if changes.get("contest") is not None and contest_from(changes["contest"]).name != "margin":
            changes.setdefault("threshold", None)
        if not self.head_start.any():  # so that the map may change its size
            changes.setdefault("head_start", None)
        return Game(**{key: getattr(self, key) for key in arguments if key != "length"} | changes)

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        return f"<Game {title}{len(self.sites)} sites, {self.robots}, {contest_title(self)}>"

    def _start(self, given: Any, side: Side) -> Floats:
        own_moves = any(rule.side in (None, side) for rule in self.movement)
        given = classic.start_of(given, side, self.graph, self.stay, own_moves)
        return rows.fleet(self.column, self.robots, given, side, self.whole)

    def _reach_of(self, side: Side) -> Reach:
        start = getattr(self, side)
        rules = [movement_of(self.graph, self.movement, side, n + 1) for n in range(len(start))]
        ends = {rule: Destinations(rule, self.sites, self.column, self.stay) for rule in rules}
        moves = np.zeros(len(start), int)
        for kind, column in np.argwhere(start > 0):
            if not ends[rules[kind]][column]:
                raise InputError(
                    f"{side}'s robots at site {self.sites[column]!r} have nowhere to go: "
                    "no other site is in their range, and staying is off"
                )
            moves[kind] += len(ends[rules[kind]][column])
            if moves[kind] > MOST_MOVES:
                raise InputError(
                    f"{side}'s robots have more than the limit of {MOST_MOVES:,} moves from their "
                    "sites: shorten their range"
                )
        own = self.limits.get(side, {})
        limits = np.array([own.get(kind, free) + 0 * start for kind, free in FREE.items()])
        network = Network(start, [ends[rule] for rule in rules], self.whole, limits)
        if network.limited:
            require_feasible(network, self.column, self.robots, side)
        return Reach(network)


def contest_title(game: Game) -> str:
    """Say in a few words how a site is won."""
    if game.threshold is None:
        return f"contest {game.rule.contest.name}"
    least, most = np.min(game.threshold), np.max(game.threshold)
    return f"threshold {least:g}" + f" to {most:g}" * bool(most > least)


def allocation_from(game: Game, given: Any, side: Side) -> Floats:
    """Read a plan as a start is read: a row for each type, as a list or a mapping of sites."""
    allocation = rows.fleet(game.column, game.robots, given, side, game.whole)
    require_resolvable(game.rule, allocation.sum(axis=1), side)
    return allocation


def narrowed(game: Game, columns: Ints) -> Game:
    """Return the game on some sites, for solvers alone: its graph is still the whole one."""
    part = copy.copy(game)
    part.sites = tuple(game.sites[column] for column in columns)
    part.column = {site: column for column, site in enumerate(part.sites)}
    for name in ("weights", "red", "blue", "head_start", "threshold"):
        if np.ndim(each := getattr(game, name)):
            setattr(part, name, checks.frozen(each[..., columns]))
    networks = (game.reach(side).network for side in SIDES)
    parts = (Reach(each.part(columns, np.argwhere(each.start), each.limits)) for each in networks)
    vars(part).update(_reach=dict(zip(SIDES, parts, strict=True)))
    return part


def opponent(side: Side) -> Side:
    """Return the other side."""
    return "blue" if side == "red" else "red"
