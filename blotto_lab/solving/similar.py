"""Carrying the mixes of one game over to a similar one. No bound comes with them."""

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, Ints, Mix, Result, Side
from blotto_core.model.type_names import letters

from ..compiled.network import CompiledNetwork
from ..games.mixes import CaseMix, HiddenMix, compact, merged
from ..games.steps import flat
from ..solvers.presolve.sites import Presolve


def require_similar(game: Game, similar: Result) -> None:
    if not isinstance(similar, Result):
        raise InputError("start_from needs a Result, such as `solve` or `load_result` returns")
    if not shares_sites(game, similar.game):
        raise InputError(
            f"start_from matches sites by name, and its game has none of this one's: it has "
            f"{similar.game.sites[0]!r}, and this has {game.sites[0]!r}"
        )


def shares_sites(game: Game, other: Game) -> bool:
    return not game.column.keys().isdisjoint(other.column)


def carried_over(similar: Result, presolve: Presolve) -> dict[Side, Mix]:
    """Return the nearest mixes that the sides can play in the presolved game."""
    return {side: _for_side(similar, presolve, side) for side in SIDES}


def _for_side(similar: Result, presolve: Presolve, side: Side) -> Mix:
    """A case takes the mix of its namesake, or else the blend of all."""
    network = presolve.site_sum.networks[side]
    given = getattr(similar, side)
    known = {case.name: case for case in given.cases} if isinstance(given, HiddenMix) else {}
    factors = _growth(similar.game, presolve.game, side)

    def reachable(mix: Mix, case: CompiledNetwork) -> Mix:
        wanted = flat(factors * _rearranged(mix, similar.game, presolve))
        return merged(case.nearest(wanted), mix.probabilities / mix.probabilities.sum())

    if not network.names:
        return reachable(given, network)
    mixes = [
        reachable(known[name].mix if name in known else given, case)
        for name, case in zip(network.names, network.cases, strict=True)
    ]
    picks = np.array([known[name].chance if name in known else 0.0 for name in network.names])
    picks += not picks.any()
    chances = picks / picks.sum() if network.chances is None else network.chances
    return HiddenMix(list(map(CaseMix, network.names, chances.tolist(), mixes)))


def _rearranged(mix: Mix, old: Game, presolve: Presolve) -> Floats:
    """Return plans (count, steps, types, sites in play). Further steps repeat the last."""
    new = presolve.game
    amounts, columns, _ = compact(mix)
    plans = amounts.reshape(len(amounts), -1, *amounts.shape[-2:])
    steps = np.arange(1 if new.steps is None else len(new.steps)).clip(max=plans.shape[1] - 1)
    held = {old.sites[column]: place for place, column in enumerate(columns)}
    places = [held.get(new.sites[column], -1) for column in presolve.columns]
    return _taken(plans[:, steps], _type_rows(old, new), places)


def _type_rows(old: Game, new: Game) -> Ints:
    """Find each new type among the old: by name if they have any in common, or else by number."""
    rows = {letters(name): row for row, name in enumerate(old.robots.names)}
    named = np.array([rows.get(letters(name), -1) for name in new.robots.names], np.int64)
    numbers = np.arange(new.robots.types)
    return named if (named >= 0).any() else np.where(numbers < old.robots.types, numbers, -1)


def _taken(amounts: Floats, rows: Ints, columns: list[int]) -> Floats:
    """Pick along the last two axes, where -1 stands for nothing."""
    padded = np.pad(amounts, [(0, 0)] * (amounts.ndim - 2) + [(0, 1)] * 2)
    return padded.take(rows, -2).take(columns, -1)


def _growth(old: Game, new: Game, side: Side) -> Floats:
    """Return for each type the factor on its whole start, or 1 if it has changed otherwise."""
    columns = [old.column.get(site, -1) for site in new.sites]
    before = _taken(getattr(old, side), _type_rows(old, new), columns)
    after = getattr(new, side)
    totals = before.sum(axis=1, keepdims=True)
    factors = after.sum(axis=1, keepdims=True) / np.where(totals > 0, totals, 1)
    return np.where(np.isclose(factors * before, after).all(axis=1, keepdims=True), factors, 1)
