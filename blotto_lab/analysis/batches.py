"""The payoffs of many allocations at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from blotto_core.model import Floats, Game, InputError, Ints, Mix, checks
from blotto_core.model.game import is_match
from blotto_core.model.payoffs import payoff

from ..games.mixes import Strategy, as_mix
from ..games.objectives import staircase_of
from ..solvers.presolve.sites import Presolve
from ..solvers.site_sum import SiteSum

_AMOUNTS_AT_ONCE = 1_000_000  # which keeps a rule's temporary arrays small


class _Batch(NamedTuple):
    """Allocations along one first axis, or a single mix or policy."""

    strategies: Any
    shape: tuple[int, ...]  # of the batch as it was given
    averaged: bool = False


def payoffs(game: Game, red: Strategy, blue: Strategy) -> Floats:
    """Return `payoff` for batches of allocations, such as `mix.draw(size=n)` gives.

    A batch is an array (..., types, sites), or with steps (..., steps, types, sites). The sides'
    first axes broadcast as in NumPy: two batches of n give n payoffs, and `red[:, None]` gives the
    matrix of all pairs. A mix or a policy counts as one, and gives the expected payoff against it.
    """
    if not isinstance(game, Game):
        raise InputError(f"payoffs needs a Game, not {type(game).__name__}")
    ours = _batch(game, red, "red")
    theirs = _batch(game, blue, "blue")
    try:
        shape = np.broadcast_shapes(ours.shape, theirs.shape)
    except ValueError:
        raise InputError(
            f"batches of {ours.shape} and {theirs.shape} do not pair up: for all pairs, give "
            "red[:, None]"
        ) from None
    reds, blues = (
        np.broadcast_to(np.arange(math.prod(own.shape)).reshape(own.shape), shape).ravel()
        for own in (ours, theirs)
    )
    if game.watched or not (shape and len(reds)):
        pairs = zip(reds, blues, strict=True)
        found = [payoff(game, ours.strategies[m], theirs.strategies[n]) for m, n in pairs]
        return np.reshape(found, shape)
    return _blind(game, ours, theirs, reds, blues).reshape(shape)


def _batch(game: Game, given: Strategy, what: str) -> _Batch:
    if isinstance(given, Mix) or callable(given):
        return _Batch([given], (), averaged=True)
    amounts = checks.array(given, what)
    one = game.red.shape if game.steps is None else (len(game.steps), *game.red.shape)
    if amounts.shape[-len(one) :] == one:
        return _Batch(amounts.reshape(-1, *one), amounts.shape[: -len(one)])
    if amounts.ndim > len(one) or amounts.size != math.prod(one):
        axes = "steps, " * (game.steps is not None) + "types, sites"
        raise InputError(f"{what}'s batch must end in {one} ({axes}), but is {amounts.shape}")
    return _Batch([amounts], (), averaged=True)  # one allocation, without its axes of length 1


def _blind(game: Game, ours: _Batch, theirs: _Batch, reds: Ints, blues: Ints) -> Floats:
    given = [
        as_mix(game, own.strategies[0] if own.averaged else Mix(own.strategies), side)
        for own, side in ((ours, "red"), (theirs, "blue"))
    ]
    presolve = Presolve(game, *given)
    red, blue = map(presolve.narrow, given)
    rule = presolve.site_sum.rule
    if not (ours.averaged or theirs.averaged):
        return paired(game, presolve.site_sum, red, blue, reds, blues)
    batch, mix = (blue, red) if ours.averaged else (red, blue)
    size = max(_AMOUNTS_AT_ONCE // len(mix), 1)
    parts = np.split(batch.allocations, range(size, len(batch), size))
    if ours.averaged:
        totals = (rule.matrix(mix.allocations, part).T for part in parts)
    else:
        totals = (rule.matrix(part, mix.allocations) for part in parts)
    return np.concatenate([_paid(game, each) @ mix.probabilities for each in totals])


def paired(game: Game, site_sum: SiteSum, red: Mix, blue: Mix, reds: Ints, blues: Ints) -> Floats:
    """Return the payoff of each pair, given by its rows in two presolved mixes."""
    rule = site_sum.rule
    size = max(_AMOUNTS_AT_ONCE // red.allocations[0].size, 1)
    totals = []
    for at in range(0, len(reds), size):
        ours = red.allocations[reds[at : at + size]]
        theirs = blue.allocations[blues[at : at + size]]
        totals.append(rule.outcomes(ours, theirs) @ rule.weights)
    return _paid(game, np.concatenate(totals))


def _paid(game: Game, totals: Floats) -> Floats:
    return staircase_of(game)(totals) if is_match(game) else totals
