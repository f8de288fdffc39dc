"""The one table that gives a sum over sites its search, its provers and its defaults."""

import dataclasses
import math
import sys
from collections.abc import Callable
from typing import NamedTuple

from blotto_core.model.robots import Shape

from ..games.time_expanded import TimeExpandedNetwork
from .concave_envelopes.prover import ConcaveEnvelopes
from .dual_decomposition.aggregation import by_strength, unchanged
from .dual_decomposition.prover import DualDecomposition
from .dynamic_programming.enumeration import Enumeration
from .dynamic_programming.knapsack import KnapsackProver, has_one_source
from .dynamic_programming.plans import BackwardInduction
from .interface import Tuning
from .lagrangian_relaxation.prover import LagrangianRelaxation
from .local_search import along_curves, random_moves, rerouting
from .local_search.climbing import Search
from .milp.prover import Milp, MilpIfShort, MilpToFinish
from .milp.relaxations import RelaxedMilps
from .overestimators.affine_arithmetic import AFFINE_ARITHMETIC
from .overestimators.chords import CHORDS
from .overestimators.interface import TABLE_ERROR, Overestimator
from .overestimators.kink_correction import KINK_CORRECTION
from .particles.fleets import Scaled
from .particles.scaling import scaled
from .portfolio.prover import Prover
from .portfolio.scheduling import Lineup
from .presolve.sites import Presolve
from .problem import Problem
from .schedule import Doubling, EveryRound
from .site_sum import SiteSum
from .spatial_branch_and_bound.prover import SpatialBranchAndBound
from .stakes import finest_gap, stakes

DEFAULT_SHARE = 0.02  # of the stake: a gap that takes seconds on the paper's maps
_ENVELOPE_SITES = 40  # on fewer, the envelopes and a restricted game reach any usual gap in seconds
_SHORT_CYCLES = 6  # on fewer sites, dual decomposition stays above spatial branch and bound
# Over several steps, particles need a fleet that starts on so many sites. For one that is together,
# whole routes matter more than local shifts, and a restricted game leaves a fifth of the gap.
_SCATTERED = 12
_FEW_STARTS = 30  # of search in a round, where it seldom misses the best response
_MANY_STARTS = 90  # where it often does
# There a rougher restricted game pays: with finishing a proof under way, a quarter of G3's time.
_ROUGH = 0.5


class ParticlesFrom(NamedTuple):
    """From so many sites, particles find good mixes sooner than a restricted game does."""

    exact: float  # if their grid holds an equilibrium
    approximate: float  # if it only comes near one


_NEVER = ParticlesFrom(math.inf, math.inf)


class Configuration(NamedTuple):
    """How to solve the games of one shape of rule."""

    search: Search
    provers: tuple[Prover, ...]  # those that rest on no solver's tolerances
    formulation: str  # the tightest MILP
    tuning: Tuning
    particles_from: ParticlesFrom
    exact_sites: int = 0  # up to here, an exact answer takes about a second
    milp_role: type[Milp] | None = None  # how that MILP joins the portfolio, if at all
    response_gap: float = 0.0  # of the stake: how close a single proof gets in seconds
    table_error: float = 0.0  # of the weight in play: the floor under such a proof
    default_share: float = DEFAULT_SHARE
    classic: bool = False  # whether the first mixes come from the Lotto game

    def lineup(self, solver: str) -> Lineup:
        """Return the provers of the method `auto`."""
        if self.milp_role is None:
            return Lineup(self.provers)
        return Lineup((*self.provers, self.milp_role(self.formulation, solver, self.search)))

    def from_nearby(self) -> "Configuration":
        """Near an equilibrium, many short climbs on curves take a quarter off a solve's time."""
        if self.search is not along_curves.SEARCH:
            return self
        tuning = self.tuning._replace(starts=2 * self.tuning.starts)
        return self._replace(search=along_curves.SHORT_SEARCH, tuning=tuning)

    def particle_grids(self, game: SiteSum) -> list[Scaled]:
        """Return the game on the grids for particles, if they are the better start."""
        sites = max(len(network.mobile.sites) for network in game.networks.values())
        exact, approximate = self.particles_from
        grids = scaled(game) if sites >= exact and not self.classic else []
        return [grid for grid in grids if grid.exact or sites >= approximate]


def _on_curves(
    overestimator: Overestimator, view: Callable[[Problem], Problem] = unchanged
) -> Configuration:
    search = along_curves.SEARCH
    envelopes = ConcaveEnvelopes()
    dual = DualDecomposition(search, overestimator, view, _ENVELOPE_SITES, envelopes)
    particles = ParticlesFrom(_ENVELOPE_SITES, _ENVELOPE_SITES)
    tuning = Tuning(EveryRound, _FEW_STARTS)
    provers = (dual, envelopes, LagrangianRelaxation(envelopes))
    return Configuration(search, provers, "pieces", tuning, particles, exact_sites=5)


def _on_grids(search: Search, overestimator: Overestimator, *others: Prover) -> Configuration:
    spatial = SpatialBranchAndBound(search, overestimator)
    dual = DualDecomposition(search, overestimator, unchanged, _SHORT_CYCLES, spatial)
    tuning = Tuning(Doubling, _MANY_STARTS, _ROUGH, diversifies=True)
    provers: tuple[Prover, ...] = (dual, spatial, LagrangianRelaxation(), *others)
    return Configuration(search, provers, "big_m", tuning, ParticlesFrom(12, 100))


_MEDIANS = _on_grids(random_moves.ON_MEDIANS, KINK_CORRECTION)
_ANY = _on_grids(random_moves.ON_A_CIRCUIT, AFFINE_ARITHMETIC, Enumeration())
_CLASSIC = _on_curves(CHORDS)._replace(provers=(KnapsackProver(),), classic=True)
_CURVES = (Shape.RAMP, Shape.CURVE)
_CONFIGURATIONS = {
    **{(shape, "classic"): _CLASSIC for shape in _CURVES},
    **{(shape, "one type"): _on_curves(CHORDS) for shape in _CURVES},
    **{(shape, "fluid"): _on_curves(CHORDS, by_strength) for shape in _CURVES},
    (Shape.RAMP, "types"): _on_curves(KINK_CORRECTION)._replace(milp_role=MilpToFinish),
    (Shape.CURVE, "types"): _on_curves(AFFINE_ARITHMETIC)._replace(milp_role=MilpToFinish),
    (Shape.MEDIAN, "whole"): _MEDIANS,
    (Shape.MEDIAN, "divisible"): _MEDIANS._replace(
        milp_role=MilpIfShort, table_error=TABLE_ERROR, response_gap=0.01
    ),
    (Shape.ANY, "whole"): _ANY._replace(formulation="choices"),
    # From 20 sites, particles leave three ordered types on Renater a fraction of the gap, though
    # two on a ring of 30 three times as much.
    (Shape.ANY, "divisible"): _ANY._replace(
        milp_role=MilpIfShort,
        table_error=TABLE_ERROR,
        response_gap=0.03,
        default_share=0.04,
        particles_from=ParticlesFrom(12, 20),
    ),
}


def configuration_for(game: SiteSum) -> Configuration:
    """Look a game up by the shape of its rule and by how its robots divide; then adapt that."""
    cases = [case for network in game.networks.values() for case in network.cases]
    expanded = [case for case in cases if isinstance(case, TimeExpandedNetwork)]
    configuration = _one_step(game, all(case.alike for case in expanded))
    if expanded:
        scattered = max(case.supply.any(axis=0).sum() for case in expanded) >= _SCATTERED
        particles = ParticlesFrom(0, 0) if scattered else _NEVER
        configuration = _over_steps(configuration)._replace(particles_from=particles)
    if any(network.names for network in game.networks.values()):
        return configuration._replace(classic=False)  # the Lotto game has no cases
    return configuration


def _over_steps(one_step: Configuration) -> Configuration:
    """Keep the rule's overestimator and MILP. Where plans can be listed, that is all it needs."""
    [dual] = [prover for prover in one_step.provers if isinstance(prover, DualDecomposition)]
    plans = BackwardInduction()
    dual = dataclasses.replace(
        dual, search=rerouting.SEARCH, fewest_sites=sys.maxsize, better=plans
    )
    return one_step._replace(
        search=rerouting.SEARCH,
        provers=(dual, plans, LagrangianRelaxation(plans)),
        tuning=one_step.tuning._replace(schedule=Doubling, starts=_FEW_STARTS),
        milp_role=RelaxedMilps if one_step.formulation == "pieces" else one_step.milp_role,
    )


def _one_step(game: SiteSum, alike: bool) -> Configuration:
    shape = game.rule.shape
    if shape not in _CURVES:
        return _CONFIGURATIONS[shape, "whole" if game.whole else "divisible"]
    limited = any(network.limited for network in game.networks.values())
    if game.rule.robots.types > 1 and (game.whole or limited or not alike):
        return _CONFIGURATIONS[shape, "types"]  # no type stands in for another
    if not game.whole:
        return _CONFIGURATIONS[shape, "fluid"]
    return _CONFIGURATIONS[shape, "classic" if has_one_source(game) else "one type"]


def default_gap(presolve: Presolve) -> float:
    """Return the gap that a solve must prove, if none was asked for."""
    game = presolve.site_sum
    configuration = configuration_for(game)
    if presolve.places <= configuration.exact_sites:
        return finest_gap(game)
    return max(configuration.default_share * stakes(game).stake, finest_gap(game))
