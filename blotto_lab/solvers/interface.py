"""The seam: what the tuned loop asks of a game. It never looks at a game's class.

As in Algorithm 1, that is a payoff matrix and a best response with a bound. Here the response comes
in two parts, since search is cheap and a proof is dear. A pure strategy is an array.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints, Mix, Side

from ..runtime.budget import Budget
from .local_search.climbing import Found
from .portfolio.proof import Proof
from .restricted_game.information_sets import InformationSets
from .schedule import Schedule
from .site_sum import SiteSum
from .stakes import Stakes


class Key(NamedTuple):
    """Tells a side's strategies apart."""

    case: int
    content: Hashable


class StrategySet(Protocol):
    """What a side may play. A *choice* has a strategy for each case that the side may be in."""

    @property
    def shape(self) -> tuple[int, ...]:
        """That of a strategy."""

    @property
    def choice_size(self) -> int:
        """The numbers in a choice."""

    def first_mix(self) -> Mix:
        """Return a mix to begin from."""

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        """Return choices to search from."""

    def nearest(self, choices: Floats) -> Floats:
        """Take rounding off some choices, so that the side can truly play them."""

    def played(self, mix: Mix) -> Floats:
        """Return choices that hold all of a mix's strategies."""

    def distinct(self, choices: Floats) -> dict[Key, Floats]:
        """Return the strategies in some choices, each once."""

    def information_sets(self, cases: Ints) -> InformationSets:
        """Group strategies, given the case of each."""

    def mix(self, strategies: Floats, cases: Ints, shares: Floats, used: NDArray) -> Mix:
        """Return the mix of those that are `used`."""


class Oracle(Protocol):
    """One side's best response to one mix. Payoffs are that side's own."""

    def ranked(self, choices: Floats) -> Found:
        """Score choices exactly, and sort them."""

    def search(self, starts: Floats, rng: np.random.Generator, budget: Budget) -> Found:
        """Improve some choices. What this finds is never a bound."""

    def first_bound(self) -> float:
        """Return a bound that takes no work."""

    def rounding(self) -> float:
        """Return the allowance for rounding that every bound carries."""

    def proof(self, known: Floats, budget: Budget) -> Proof:
        """Begin to bound the best response, given at least one choice. The best comes first."""


class Tuning(NamedTuple):
    """How the loop divides its work on a kind of game."""

    schedule: type[Schedule]
    starts: int  # of search in a round: more where it often misses the best response
    # The restricted game's tolerance, as a share of the gap. Where search misses much, more rounds
    # gain more than better equilibria; on curves, rougher ones only make the mixes longer.
    tolerance: float = 0.3
    diversifies: bool = False  # whether some start far from the mix; on curves that only adds knots
    growth: float = 0.0  # starts for each strategy of a long mix, if that makes more
    room: int = 8000  # for a side's strategies in the restricted game, which then takes 128 MB
    estimates: bool = False  # whether no proof may be in reach, so that search must judge the mixes


class SearchableGame(Protocol):
    """A two-player zero-sum game, in which red maximises."""

    @property
    def strategies(self) -> Mapping[Side, StrategySet]: ...

    @property
    def stakes(self) -> Stakes: ...

    @property
    def tuning(self) -> Tuning: ...

    @property
    def finite(self) -> bool:
        """Whether an equilibrium has finitely many strategies, so that it may be found exactly."""

    @property
    def entry_cost(self) -> float:
        """The work of a payoff, counted in the paper's rule on one amount of one site."""

    @property
    def site_sum(self) -> SiteSum | None:
        """The payoff as a sum over sites, if it is one. That admits the warm starts."""

    def matrix(self, ours: Floats, theirs: Floats, side: Side = "red") -> Floats:
        """Return the side's payoff for each pair of strategies, with a row for each of its own."""

    def value(self, red: Mix, blue: Mix) -> float: ...

    def oracle(self, side: Side, against: Mix) -> Oracle: ...
