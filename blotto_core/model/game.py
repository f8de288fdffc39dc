"""What a game is: a graph, two starts and the rule for winning a site."""

import copy
import inspect
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from .. import _moved
from . import checks, classic, rows
from .changes import changed, paired, require_lengths
from .checks import Floats, InputError
from .contests import Majority, contest_from
from .edits import editable_parts, unchanged
from .graphs import plain_graph
from .limits import FREE, limits_from
from .movement import Destinations, Movement, fitted, movement_of
from .networks import Mobility, network_of
from .promises import require_promises
from .reach import Reach
from .robots import Homogeneous, Robots
from .rules import Rule
from .thresholds import require_resolvable, require_telling_head_starts, threshold_from
from .ties import blurred, tie_widths

Side = Literal["red", "blue"]
SIDES: tuple[Side, Side] = ("red", "blue")
SIGN = {"red": 1, "blue": -1}  # turns a side's own payoff into red's, and back


class Case(NamedTuple):
    """One way in which a side may start. A case that is picked in secret has no chance."""

    name: str
    chance: float | None
    start: Any


class Game:
    """Two robot fleets that move on a graph at the same time. Red maximises.

    Assigning to an attribute changes the game as `replace` would, or is refused as it would be.
    So does an edit in place, such as of an edge's length, when the game is next used.

    Parameters
    ----------
    graph : networkx graph
        Its nodes are the sites, and their order is the order of columns everywhere.
        `{"complete": n}` is the sites 1 to n, all joined; `"nodes"` beside it may name them. With
        neither a threshold nor a contest, that is the classic game: whole robots, and majority.
    red, blue : array (types, sites)
        The starts. One type may be a flat list, and a row may map sites to amounts. The rows
        may be a mapping from the types' names. Where all sites are joined, a total will do.
    threshold : float, list or mapping
        The margin that wins a site outright (the paper's C), in the units of the starts. Only
        the contest "margin" has one.
    robots : Homogeneous, Linear, Cyclic, Ordered or Robots of your own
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
    contest : "margin", "majority", "ratio", {"curve": [[margin, share], ...]} or a Contest
        How a margin becomes red's share of a site. By default "margin".
    head_start : float, list or mapping, optional
        What is added to the margin at each site. Above 0 it favours red.
    limits : mapping, optional
        What each site must and may hold after a step, each given as a start is:
        `{"red": {"least": ..., "most": ...}, "blue": ...}`.
    steps : int or list, optional
        How many steps are played and scored, or a weight for each. Each side commits to a plan for
        them all, unless the game is `watched`.
    red_cases, blue_cases : list of mappings with `name`, `chance` and `start`, optional
        In place of a start, several of which only that side knows the true one. Without chances,
        it picks one in secret. The attribute `red` or `blue` is then only their mean.
    watched : bool
        Whether both sides see all the robots after each step, and then choose again. It needs
        `steps`, whole robots and known starts.
    objective : "total", "match", {"at_least": t} or "first_lead"
        Red's payoff: the weighted sum over sites and steps; or for whole robots its sign, or 1 if
        it reaches t and else 0; or, if watched, the sign of the first step's sum that is not 0,
        which ends the game.
    """

    def __init__(
        self,
        graph: nx.Graph | Mapping[str, Any],
        red: Any = None,
        blue: Any = None,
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
        steps: Any = None,
        red_cases: Sequence[Any] | None = None,
        blue_cases: Sequence[Any] | None = None,
        watched: bool = False,
        objective: str | Mapping[str, float] = "total",
    ) -> None:
        given = not isinstance(graph, nx.Graph) and isinstance(graph, Mapping)
        self.graph = plain_graph(classic.complete_graph(graph) if given else graph, length)
        if not len(self.graph):
            raise InputError("the graph has no sites")
        if robots is not None and not isinstance(robots, Robots):
            raise InputError(
                "robots must be Homogeneous(), Linear(strengths), Cyclic(ratios) or Ordered(duels)"
                ", or of a subclass of Robots"
            )
        if classic.is_classic(self.graph) and threshold is None and contest is None:
            contest = "majority"
            whole = True if whole is None else whole
        self.sites: tuple[Hashable, ...] = tuple(self.graph)
        self.column = checks.FrozenDict({site: column for column, site in enumerate(self.sites)})
        reds = _given_cases("red", red, red_cases)
        blues = _given_cases("blue", blue, blue_cases)
        self.robots = (robots or Homogeneous()).fitted(rows.count(reds[0].start if reds else red))
        self.steps: Floats | None = None if steps is None else _moved.steps_from(steps)
        self.stay = checks.flag(stay, "stay")
        self.whole = checks.flag(False if whole is None else whole, "whole")
        self.watched = checks.flag(watched, "watched")
        if self.watched:
            _moved.require_watchable(self, hidden=bool(reds or blues))
        plain = isinstance(objective, str) and objective == "total"
        self.objective: Any = objective if plain else _moved.objective_from(objective, self)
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
        require_lengths(graphs, length)
        self._length = length
        starts = {"red": self._starts("red", red, reds), "blue": self._starts("blue", blue, blues)}
        self.red, self.red_cases = _summed_up(starts["red"], reds)
        self.blue, self.blue_cases = _summed_up(starts["blue"], blues)
        fleets = {side: np.sum([*starts[side].values()], axis=2).max(axis=0) for side in SIDES}
        self._fleets = fleets["red"] + fleets["blue"]
        rule = self.rule
        for side in SIDES:
            require_resolvable(rule, fleets[side], side)
        require_telling_head_starts(rule, self.sites)
        lawful = {} if limits is None else limits
        self.limits = limits_from(lawful, self.column, self.robots, self.whole)
        require_promises(rule, self._fleets, self.whole)
        self._reach = {side: self._reach_of(side, starts[side]) for side in SIDES}
        self._as_built: dict[str, Any] = editable_parts(vars(self))
        self._fault = self._blurred_tie()  # the last attribute: assignments now go by `replace`

    @property
    def rule(self) -> Rule:
        """What the sites are worth to red."""
        contest = contest_from(self.contest)
        widths = self.threshold
        if widths is None:
            widths = tie_widths(self.robots, contest, self._fleets, self.head_start)
        widths = widths * np.ones(len(self.sites))
        return Rule(self.robots, contest, self.weights, widths, self.head_start)

    def reach(self, side: Side) -> Reach:
        """Return the reachable set of `"red"` or `"blue"`."""
        checks.choice(side, "side", SIDES)
        self._follow_edits()
        if self._fault:  # all solving begins here, while a stored game still opens
            raise InputError(self._fault)
        return self._reach[side]

    def replace(self, **changes: Any) -> "Game":
        """Return a game that differs in the given constructor arguments.

        What is kept follows its site's name to a new graph, and its type's name to new robots. A
        contest that has no threshold leaves this game's behind, and so do a side's start and its
        cases leave each other.
        """
        for key in changes:
            checks.choice(key, "the argument to replace", _ARGUMENTS)
        game = Game(**changed(self._arguments(), changes, self._length))
        vars(game).update(_length=changes.get("length", self._length))
        return game

    def in_case(self, side: Side, name: str | None) -> "Game":
        """Return the game in which both sides know that this is the side's case."""
        case, reach = _moved.known_case(self, side, name)
        start = {side: case.start, f"{side}_cases": None}
        game = copy.copy(self)  # its networks are laid out already, which is most of the work
        vars(game).update(
            start,
            _fleets=reach.network.totals + self.reach(opponent(side)).network.totals,
            _reach=self._reach | {side: reach},
            _as_built=self._as_built | copy.deepcopy(start),
        )
        return game

    def _follow_edits(self) -> None:
        """Work out anew what follows from an edit. The edited objects stay, for the next one."""
        if "_unpaired" in vars(self) or unchanged(self._as_built, vars(self)):
            return
        game = self.replace()
        means: dict[str, Floats] = {
            side: getattr(game, side) for side in SIDES if cases_of(game, side)
        }
        vars(self).update(means, **{key: vars(game)[key] for key in _DERIVED})
        vars(self).update(_as_built=editable_parts(vars(self)))

    def _arguments(self) -> dict[str, Any]:
        attributes = vars(self) | vars(self).get("_unpaired", {})
        return {key: attributes[key] for key in _ARGUMENTS if key != "length"}

    def _assign(self, name: str, value: Any) -> None:
        if "_fault" not in vars(self) or name not in (*_ARGUMENTS, "sites", "column"):
            return super().__setattr__(name, value)
        if name in ("sites", "column", "length"):
            raise InputError(f"a game's `{name}` cannot be set by itself: use `replace(graph=...)`")
        pair = paired(self._arguments(), name, value)
        if name in _PAIRED and pair["contest"] == "margin" and pair["threshold"] is None:
            for key in _PAIRED:  # the next assignment may set the other
                vars(self).pop(key, None)
            return vars(self).update(_unpaired=pair)
        game = self.replace(**{name: value} | pair)
        vars(self).pop("_unpaired", None)
        return vars(self).update(vars(game))

    def _missing(self, name: str) -> Any:
        if name in _PAIRED and "_unpaired" in vars(self):
            raise InputError(
                "the game is half changed, to the contest margin without a threshold: set its "
                "`threshold`, or another `contest`"
            )
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    if not TYPE_CHECKING:  # or a type checker would accept any attribute
        __setattr__ = _assign
        __getattr__ = _missing

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        facts = f"{len(self.sites)} sites", self.robots, contest_title(self), *extensions(self)
        return f"<Game {title}{', '.join(map(str, facts))}>"

    def _starts(self, side: Side, start: Any, cases: list[Case]) -> dict[str, Floats]:
        """Read a side's start, or that of each case, under the name that messages give it."""
        own_moves = any(rule.side in (None, side) for rule in self.movement)
        starts = {}
        named = {f"{side} (case {case.name!r})": case.start for case in cases}
        for who, given in (named or {side: start}).items():
            given = classic.start_of(given, who, self.graph, self.stay, own_moves)
            starts[who] = rows.fleet(self.column, self.robots, given, who, self.whole)
        return starts

    def _reach_of(self, side: Side, starts: Mapping[str, Floats]) -> Reach:
        kinds = range(1, self.robots.types + 1)
        rules = [movement_of(self.graph, self.movement, side, kind) for kind in kinds]
        found = {rule: Destinations(rule, self.sites, self.column, self.stay) for rule in rules}
        own = self.limits.get(side, {})
        limits = np.array([own.get(kind, free) + 0 * self.red for kind, free in FREE.items()])
        mobility = Mobility([found[rule] for rule in rules], limits, self.robots, self.whole)
        cases = cases_of(self, side)
        if cases or self.steps is not None:
            return _moved.extended_reach(starts, mobility, self.steps, cases)
        return Reach(network_of(side, starts[side], mobility))

    def _blurred_tie(self) -> str:
        if not isinstance(contest_from(self.contest), Majority):
            return ""
        red, blue = (self._reach[side].network for side in SIDES)
        return blurred(self.rule, red, blue, self.sites)


_ARGUMENTS = tuple(inspect.signature(Game).parameters)
_PAIRED = ("contest", "threshold")
_DERIVED = ("_fleets", "_reach", "_fault")


def _given_cases(side: Side, start: Any, cases: Any) -> list[Case]:
    if (start is None) == (cases is None):
        fault = f"lacks the key {side!r}" if start is None else f"has both {side} and {side}_cases"
        raise InputError(f"the game {fault}: give {side} either one start, or its cases")
    return [] if cases is None else _moved.cases_from(cases, side)


def _summed_up(
    starts: Mapping[str, Floats], cases: list[Case]
) -> tuple[Floats, tuple[Case, ...] | None]:
    read = list(starts.values())
    return _moved.summed_up(read, cases) if cases else (read[0], None)


def detached(game: Game) -> Game:
    """Return a copy of the game as it was last used, which no change to the original reaches."""
    other = copy.copy(game)
    vars(other).update(editable_parts(vars(game) | vars(game)["_as_built"]))
    return other


def cases_of(game: Game, side: Side) -> tuple[Case, ...]:
    """Return the side's cases, of which it has none unless its start is hidden."""
    return (game.red_cases if side == "red" else game.blue_cases) or ()


def require_plain(game: Game, what: str) -> None:
    """Refuse a game with steps, cases or another objective."""
    require_one_move(game, what)
    if is_match(game):
        raise InputError(
            f"{what} is for the paper's objective, the mean total, and this game's is "
            f"{objective_title(game)}"
        )


def require_one_move(game: Game, what: str) -> None:
    """Refuse a game with steps or cases."""
    for key in ("steps", "red_cases", "blue_cases"):
        if getattr(game, key) is not None:
            raise InputError(
                f"{what} is for the paper's game of one step from known starts, and this has {key}"
            )


def require_blind(game: Game, what: str, reason: str) -> None:
    """Refuse a watched game."""
    if game.watched:
        raise InputError(f"{what} is not for a watched game: {reason}")


def contest_title(game: Game) -> str:
    """Say in a few words how a site is won."""
    if game.threshold is None:
        return f"contest {game.rule.contest.name}"
    least = np.min(game.threshold)
    most = np.max(game.threshold)
    return f"threshold {least:g}" + f" to {most:g}" * bool(most > least)


def extensions(game: Game) -> list[str]:
    """Say in a few words each what steps, cases and objective the game has."""
    counts = {"watched " * game.watched + "step": 0 if game.steps is None else len(game.steps)}
    counts |= {f"{side} case": len(cases_of(game, side)) for side in SIDES}
    found = [f"{count} {what}{'s' * (count > 1)}" for what, count in counts.items() if count]
    return found + [f"objective {objective_title(game)}"] * (game.objective != "total")


def objective_title(game: Game) -> str:
    named = isinstance(game.objective, str)
    return game.objective if named else f"at least {game.objective['at_least']:.12g}"


def is_match(game: Game) -> bool:
    """Tell whether the payoff is a step function of the total, as for `match` and `at_least`."""
    return game.objective not in ("total", "first_lead")


def opponent(side: Side) -> Side:
    """Return the other side."""
    return "blue" if side == "red" else "red"
