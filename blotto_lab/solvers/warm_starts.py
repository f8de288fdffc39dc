"""Better first mixes than a restricted game finds: another game's, or any for a sum over sites."""

from collections.abc import Iterator, Mapping
from functools import partial

from blotto_core.model import SIDES, Mix, Side

from . import costs
from .configuration import Configuration, configuration_for
from .dual_decomposition.prover import first_annealing
from .interface import SearchableGame
from .lagrangian_relaxation.prover import first_relaxation
from .loop import Loop, Phase
from .lotto.decomposition import decomposed
from .lotto.linear_program import solve_lotto
from .particles.fleets import Scaled
from .particles.training import Training
from .schedule import Epochs, FirstCosts
from .site_sum import SiteSum

_CHECKING_STARTS = 2  # against a trained mix, where search only gives the proof a start
# Particles take up another game's mixes at this turn. Later they move too little: at the turn that
# those mixes' gap stands for, a 10 x 10 grid takes ten times as long.
_GIVEN_TURNS = 20
_LEFT_OVER = 0.2  # of the gap: a chance that is left over costs each side at most twice as much


def warm_starts(game: SearchableGame, given: Mapping[Side, Mix] | None = None) -> list[Phase]:
    """Mixes that are `given` come first."""
    first: list[Phase] = [partial(_from_mixes, given)] if given else []
    if game.site_sum is None:
        return first
    configuration = configuration_for(game.site_sum)
    if configuration.classic:
        return [*first, partial(_from_lotto, game.site_sum)]
    return [partial(_from_particles, game.site_sum, configuration, given)]


def _from_mixes(mixes: Mapping[Side, Mix], loop: Loop, lasts: Iterator[bool]) -> Iterator[None]:
    """Judge mixes that came from another game."""
    large = isinstance(loop.schedule, Epochs)
    starts = _CHECKING_STARTS if large else loop.game.tuning.starts
    found = loop.respond(mixes, starts, costs.ROUND, next(lasts), sparing=large)
    loop.record(mixes, loop.game.value(mixes["red"], mixes["blue"]), found)
    loop.against_given = found
    yield


def _from_lotto(game: SiteSum, loop: Loop, lasts: Iterator[bool]) -> Iterator[None]:
    """Play mixes that give the sites the chances that they have in the Lotto game."""
    budget = loop.budget
    lotto = budget.aside(lambda: solve_lotto(game, budget))
    if lotto is None:
        return
    miss = _LEFT_OVER * loop.schedule.gap / game.rule.total_weight
    made = budget.both(
        lambda side: decomposed(
            lotto.marginals[side], game.networks[side], game.weights, miss, budget
        )
    )
    mixes = {side: made[side].mix for side in SIDES}
    before = loop.ledger.gap
    found = loop.respond(mixes, 1, lotto.work + max(each.work for each in made.values()), True)
    if loop.ledger.gap < before or not loop.ledger.history:  # a resumed solve may be further on
        loop.record(mixes, game.value(mixes["red"], mixes["blue"]), found)
        next(lasts)
        yield


def _from_particles(
    game: SiteSum,
    configuration: Configuration,
    given: Mapping[Side, Mix] | None,
    loop: Loop,
    lasts: Iterator[bool],
) -> Iterator[None]:
    """Train particles on one grid after another."""
    grids = loop.budget.aside(lambda: configuration.particle_grids(game))
    if given:
        if grids:  # on such maps, only an epoch's provers come near
            loop.schedule = _epochs(game, grids[0], loop)
        yield from _from_mixes(given, loop, lasts)
    for grid in grids:
        if loop.finished:
            return
        yield from _train(game, grid, grid is grids[-1], loop, lasts)


def _epochs(game: SiteSum, grid: Scaled, loop: Loop) -> Epochs:
    relaxing, annealing = (
        min(sum(map(first, network.cases)) for network in game.networks.values())
        for first in (first_relaxation, first_annealing)
    )
    first_costs = FirstCosts(relaxing if grid.plain_prices else annealing, annealing)
    epochs = Epochs(loop.aim, loop.required, first_costs, loop.budget)
    epochs.work = loop.schedule.work
    return epochs


def _train(
    game: SiteSum, grid: Scaled, patient: bool, loop: Loop, lasts: Iterator[bool]
) -> Iterator[None]:
    """Train particles for each side, for as long as that narrows the gap."""
    budget = loop.budget
    ledger = loop.ledger
    loop.schedule = epochs = _epochs(game, grid, loop)
    untrained = loop.against_given and len(ledger.history) == 1
    gap = 1 / _GIVEN_TURNS if untrained else ledger.gap / game.rule.total_weight

    def begin(side: Side) -> Training:
        training = Training(grid, side, game.networks[side], loop.searches[side].rng, budget)
        if ledger.history:
            training.start_from(ledger.best[side].mix, gap)
        return training

    def train(side: Side) -> Mix:
        while trainings[side].turns < turns and not epochs.closing:
            trainings[side].turn()
        return trainings[side].mix()

    trainings = budget.both(begin)
    counted = 0.0
    while turns := epochs.next_end(trainings["red"].turns, patient):
        mixes = budget.both(train)
        work = max(each.work for each in trainings.values())
        began = budget.elapsed
        found = loop.respond(mixes, _CHECKING_STARTS, work - counted, next(lasts))
        loop.record(mixes, game.value(mixes["red"], mixes["blue"]), found)
        counted = work
        epochs.seconds = budget.elapsed - began
        yield
        if loop.finished:
            return
        budget.check()
    loop.schedule = loop.game.tuning.schedule(loop.aim, loop.required, epochs.work, budget)
