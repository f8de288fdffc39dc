"""From a game to what solvers see: only the sites in play, with several steps unrolled into one."""

import copy
import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Floats, Game, Ints, Mix, Result, Side
from blotto_core.model.certificates import Certificate, certified
from blotto_core.model.game import detached

from ...compiled.clipped import rule_for
from ...compiled.network import compiled_network
from ...games.mixes import PartMix, changed, compact, each_mix, widened
from ...games.steps import Place, by_step, flat
from ..ledger import certificate_of
from ..site_sum import SiteSum

# On so few sites, or with more than this share of them in play, there is nothing to gain.
_SMALL = 50
_SHARE = 0.5


def in_play(game: Game, *mixes: Mix) -> Ints:
    """Return the columns where a side starts or can arrive, or one of the mixes has robots.

    Sites count too where a head start or a curve favours a side without any.
    """
    networks = [game.reach(side).network for side in SIDES]
    held = [each.reshape(-1, len(game.sites)) for n in networks for each in (n.start, n.in_range)]
    idle = game.rule.outcomes(0 * game.red, 0 * game.blue)
    used = np.count_nonzero(np.vstack([*held, game.head_start, idle]), axis=0) > 0
    for amounts, columns, _ in (compact(own) for mix in mixes for own in each_mix(mix)):
        used[columns] |= amounts.reshape(-1, len(columns)).any(axis=0)
    return np.flatnonzero(used)


def site_sum_of(game: Game, columns: Ints | None = None) -> SiteSum:
    """Restate a game on some columns, or on all, with a place for each step and site."""
    # `reach` also takes up any edit, and refuses a game that cannot be scored.
    networks = {side: compiled_network(game.reach(side).network) for side in SIDES}
    rule = game.rule
    sites = list(game.sites)
    by_site = rule.weights, rule.widths, rule.head_starts
    weights, widths, head_starts = (row if columns is None else row[columns] for row in by_site)
    if columns is not None:
        networks = {side: networks[side].on(columns) for side in SIDES}
        sites = [sites[column] for column in columns]
    if game.steps is not None:
        count = len(game.steps)
        weights = np.outer(game.steps, weights).ravel()
        widths = np.tile(widths, count)
        head_starts = np.tile(head_starts, count)
        sites = [Place(step + 1, site) for step in range(count) for site in sites]
    compiled = rule_for(rule.robots, rule.contest, weights, widths, head_starts)
    return SiteSum(compiled, networks, tuple(sites))


class Presolve:
    """`site_sum` has the game's payoffs, for these mixes too. The methods translate."""

    def __init__(self, game: Game, *mixes: Mix) -> None:
        self._steps = 0 if game.steps is None else len(game.steps)
        self._sites = len(game.sites)
        self.columns = np.arange(self._sites)
        if self._sites > _SMALL:
            # The heaviest site keeps the weights from all being 0, which no game's may be.
            used = np.union1d(in_play(game, *mixes), [game.weights.argmax()])
            self.columns = used if len(used) < _SHARE * self._sites else self.columns
        self._partial = len(self.columns) < self._sites
        self.site_sum = site_sum_of(game, self.columns if self._partial else None)
        self.game = copy.copy(game)  # so that no later assignment reaches a result

    @property
    def places(self) -> int:
        """The sites of the whole map, times the steps."""
        return self._sites * max(self._steps, 1)

    def narrow(self, mix: Mix) -> Mix:
        return changed(mix, self._narrow) if self._partial or self._steps else mix

    def _narrow(self, mix: Mix) -> Mix:
        amounts, columns, _ = compact(mix)
        kept = np.isin(columns, self.columns)
        places = np.searchsorted(self.columns, columns[kept])
        amounts = widened(amounts[..., kept], places, len(self.columns))
        return Mix(flat(amounts) if self._steps else amounts, mix.probabilities)

    def widen(self, amounts: Floats) -> Floats:
        amounts = by_step(amounts, self._steps) if self._steps else amounts
        return widened(amounts, self.columns, self._sites) if self._partial else amounts

    def _widen(self, mix: Mix) -> Mix:
        if self._steps:
            mix = Mix(by_step(mix.allocations, self._steps), mix.probabilities)
        return PartMix(mix, self.columns, self._sites) if self._partial else mix

    def certificates(self, result: Result) -> dict[Side, Certificate]:
        """Return what a result claims, with its mixes as solvers see them."""
        claims = {side: certificate_of(result, side) for side in SIDES}
        return {side: own._replace(mix=self.narrow(own.mix)) for side, own in claims.items()}

    def result(
        self, both: Mapping[Side, Certificate], payoff: Callable[[Mix, Mix], float], **facts: Any
    ) -> Result:
        """Postsolve: return the given game's result. `facts` are its other attributes."""
        value = payoff(both["red"].mix, both["blue"].mix)
        wide = {side: own._replace(mix=changed(own.mix, self._widen)) for side, own in both.items()}
        return certified(self._detached, wide, value, **facts)

    @functools.cached_property
    def _detached(self) -> Game:
        return detached(self.game)
