"""The one table that gives a game its search, its provers and its defaults."""

from collections.abc import Callable
from typing import NamedTuple

from ..model import SIDES, Game, Problem
from ..model.robots import Shape
from .particles.scaling import Scaled, scaled
from .proofs import combined, envelopes
from .proofs.guarded_milp import Milp
from .proofs.lattice import prover as lattice
from .proofs.lifting import TABLE_ERROR
from .proofs.move_tables.covers import Cover, curved, lifted
from .proofs.move_tables.prover import MoveTables
from .proofs.move_tables.views import by_strength, unchanged
from .proofs.proof import Prover, checked
from .proofs.racing import Entrant, raced
from .schedule import EveryRound, Occasional, Schedule
from .search import along_curves, random_steps
from .search.climbing import Search
from .stakes import finest_gap, stakes

_DEFAULT_SHARE = 0.02  # of the stake: seconds of work on the paper's cyclic games


class Toolkit(NamedTuple):
    """How to solve the games of one shape of rule."""

    search: Search
    entrants: dict[str, Entrant]  # by name, the provers that rest on no solver's tolerances
    formulation: str  # the tightest MILP
    schedule: type[Schedule]
    starts: int  # of search in a round: more where it often misses the best response
    # From so many sites, particles find good mixes sooner than a pool does: if their lattice holds
    # an equilibrium, and if it only comes near one.
    crowds: tuple[int, int]
    # The subgame's tolerance, as a share of the gap. Where search misses much, more rounds gain
    # more than better subgames; on curves, rougher ones only make the mixes longer.
    rough: float = 0.3
    roams: bool = False  # whether some start far from the mix. On curves that only adds knots.
    exact_sites: int = 0  # up to here, an exact answer takes about a second
    sharing: Callable[[Prover, Milp], Prover] | None = None  # of the work with that MILP
    response_gap: float = 0.0  # of the stake: how close a single proof gets in seconds
    table_error: float = 0.0  # of the weight in play: the floor under such a proof

    @property
    def own(self) -> Prover:
        return raced(*self.entrants.values())

    def crowded(self, game: Game) -> Scaled | None:
        """Return the lattice for particles, if they are the better start."""
        sites = max(len(game.reach(side).network.mobile[0]) for side in SIDES)
        lattice = scaled(game) if sites >= min(self.crowds) else None
        return lattice if lattice and sites >= self.crowds[not lattice.exact] else None

    def milp(self, solver: str) -> Milp:
        return Milp(self.formulation, solver, self.search)

    def prover(self, solver: str) -> Prover:
        """Return the prover of the method `auto`."""
        return checked(self.sharing(self.own, self.milp(solver)) if self.sharing else self.own)


def _curves(cover: Cover, view: Callable[[Problem], Problem] = unchanged) -> Toolkit:
    """Below 40 sites, the envelopes and a pool reach any usual gap in seconds."""
    tables = MoveTables(along_curves.SEARCH, cover, view, fewest_sites=40)
    provers: dict[str, Entrant] = {"envelopes": envelopes, "moves": tables}
    return Toolkit(tables.search, provers, "pieces", EveryRound, 30, (40, 40), exact_sites=5)


# On up to five sites the cycles are so short that tables on moves stay far above the lattice.
_TABLES = MoveTables(random_steps.SEARCH, lifted, fewest_sites=6)
_MEDIANS = Toolkit(
    _TABLES.search, {"moves": _TABLES, "lattice": lattice}, "big_m", Occasional, 90, (12, 100)
)._replace(rough=0.5, roams=True)
_TOOLKITS = {
    (Shape.CURVE, "divisible"): _curves(curved, by_strength),
    (Shape.CURVE, "whole, of one type"): _curves(curved),
    (Shape.CURVE, "whole"): _curves(lifted)._replace(sharing=combined.milp_to_finish),
    (Shape.MEDIAN, "whole"): _MEDIANS,
    (Shape.MEDIAN, "divisible"): _MEDIANS._replace(
        sharing=combined.milp_if_short, response_gap=0.01, table_error=TABLE_ERROR
    ),
}


def toolkit_for(game: Game) -> Toolkit:
    """Look a game up by the shape of its rule and by how its robots divide."""
    whole = "whole" if game.robots.types > 1 else "whole, of one type"
    return _TOOLKITS[game.rule.shape, whole if game.whole else "divisible"]


def prover_for(game: Game, method: str, solver: str) -> Prover:
    """Return the prover of a method."""
    kit = toolkit_for(game)
    if method == "auto":
        return kit.prover(solver)
    slack = kit.response_gap * game.rule.total_weight
    return checked(combined.milp_to_the_end(kit.own, Milp("big_m", solver, kit.search), slack))


def default_gap(game: Game) -> float:
    """Return the gap that a solve must prove, if none was asked for."""
    if len(game.sites) <= toolkit_for(game).exact_sites:
        return finest_gap(game)
    return max(_DEFAULT_SHARE * stakes(game).stake, finest_gap(game))
