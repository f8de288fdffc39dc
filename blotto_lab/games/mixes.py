"""Mixes on a part of a large map, mixes by case, and reading any mix for any game."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blotto_core.model import Floats, Game, InputError, Ints, Mix, checks
from blotto_core.model.thresholds import require_resolvable

from .cases import position
from .steps import shaped

Strategy = Mix | ArrayLike | Callable[..., Any]  # a function is a policy for a watched game


class PartMix(Mix):
    """A mix that leaves most of a large map empty. `part` is the same mix on its `columns` alone.

    It takes the room of the whole map only if someone asks for its `allocations`.
    """

    def __init__(self, part: Mix, columns: Ints, sites: int) -> None:
        self.part = part
        self.columns = columns
        self.sites = sites
        self.probabilities = part.probabilities

    @functools.cached_property
    def allocations(self) -> Floats:  # type: ignore[override]
        return checks.frozen(widened(self.part.allocations, self.columns, self.sites))

    def __repr__(self) -> str:
        shape = " x ".join(map(str, (*self.part.allocations.shape[1:-1], self.sites)))
        return f"<Mix of {len(self)} allocations, each {shape}>"

    def mean(self) -> Floats:
        return widened(self.part.mean(), self.columns, self.sites)

    def draw(
        self, seed: int | np.random.Generator | None = None, *, size: int | None = None
    ) -> Floats:
        return widened(self.part.draw(seed, size=size), self.columns, self.sites)


class CaseMix(NamedTuple):
    """What a side plays in one case, and how often that case is dealt or picked."""

    name: str
    chance: float
    mix: Mix

    @property
    def probabilities(self) -> Floats:
        return self.mix.probabilities

    @property
    def allocations(self) -> Floats:
        return self.mix.allocations


class HiddenMix(PartMix):
    """A mix for each of the `cases`. As a mix, it is their blend, which the other side faces."""

    def __init__(self, cases: Sequence[CaseMix]) -> None:
        self.cases = tuple(cases)
        if abs((total := sum(case.chance for case in cases)) - 1) > 1e-9:
            raise InputError(f"the chances of the cases must sum to 1, not {total:.12g}")
        played = [(case, *compact(case.mix)) for case in cases if case.chance]
        columns = np.flatnonzero(np.bincount(np.concatenate([own for _, _, own, _ in played])))
        parts = [widened(n, columns.searchsorted(own), len(columns)) for _, n, own, _ in played]
        shares = np.concatenate([case.chance * case.probabilities for case, *_ in played])
        super().__init__(Mix(np.concatenate(parts), shares / shares.sum()), columns, played[0][3])

    def __repr__(self) -> str:
        each = (f"{len(case.mix)} in {case.name!r} ({case.chance:.1%})" for case in self.cases)
        return f"<Mix of {len(self)} allocations: {', '.join(each)}>"

    def case(self, name: str) -> Mix:
        """Return the mix that the side plays in this case."""
        return self.cases[position([case.name for case in self.cases], name, "the side")].mix


def each_mix(mix: Mix) -> list[Mix]:
    """Return the mix of each case, or the only one."""
    return [case.mix for case in mix.cases] if isinstance(mix, HiddenMix) else [mix]


def with_each(mix: Mix, mixes: Sequence[Mix]) -> Mix:
    """Undo `each_mix`, with other mixes."""
    if not isinstance(mix, HiddenMix):
        return mixes[0]
    return HiddenMix([case._replace(mix=own) for case, own in zip(mix.cases, mixes, strict=True)])


def changed(mix: Mix, change: Callable[[Mix], Mix]) -> Mix:
    return with_each(mix, [change(each) for each in each_mix(mix)])


def truncated(mix: Mix, size: int) -> Mix:
    """Keep the likeliest allocations of each case."""

    def likeliest(own: Mix) -> Mix:
        if len(own) <= size:
            return own
        rows = np.argsort(-own.probabilities, kind="stable")[:size]
        return Mix(own.allocations[rows], own.probabilities[rows] / own.probabilities[rows].sum())

    return changed(mix, likeliest)


def merged(allocations: Floats, probabilities: Floats) -> Mix:
    """Return the mix in which equal allocations are one."""
    _, first, which = np.unique(as_bytes(allocations), return_index=True, return_inverse=True)
    return Mix(allocations[first], np.bincount(which, probabilities))


def as_bytes(rows: Floats) -> NDArray:
    """Return an item for each row. These sort much faster than rows of numbers do."""
    flat = np.ascontiguousarray(rows.reshape(len(rows), -1) + 0.0)  # -0.0 has other bytes than 0.0
    return flat.view(f"V{flat[0].nbytes}").ravel()


def compact(mix: Mix) -> tuple[Floats, Ints, int]:
    """Return the amounts that a mix keeps, their columns, and the number of sites on its map."""
    if isinstance(mix, PartMix):
        return mix.part.allocations, mix.columns, mix.sites
    return mix.allocations, np.arange(mix.allocations.shape[-1]), mix.allocations.shape[-1]


def widened(amounts: Floats, columns: Ints, sites: int) -> Floats:
    """Put amounts (..., columns) on a map whose other sites are empty."""
    placed = np.zeros((*amounts.shape[:-1], sites))
    placed[..., columns] = amounts
    return placed


def is_one_move(game: Game, given: Mix | ArrayLike) -> bool:
    """Tell whether allocations have a start's shape, and so no axis of steps."""
    if isinstance(given, Mix):
        amounts, _, sites = compact(given)
        return (*amounts.shape[1:-1], sites) == game.red.shape
    return np.atleast_2d(checks.array(given, "an allocation")).shape == game.red.shape


def as_mix(game: Game, given: Strategy, what: str) -> Mix:
    """Return a mix that has the game's shape, from a mix or a single allocation."""
    if callable(given):
        reason = "only a plan will do here" if game.watched else "the game is not `watched`"
        raise InputError(f"{what} was given a policy, but {reason}")
    steps = 0 if game.steps is None else len(game.steps)
    rule = game.rule

    def fitted(mix: Mix) -> Mix:
        given, columns, sites = compact(mix)
        amounts = shaped(given, steps, game.red.shape, f"{what}'s allocations", sites)
        require_resolvable(rule, amounts.max(axis=(*range(amounts.ndim - 2), -1)), what)
        if amounts.shape == given.shape:
            return mix
        mix = Mix(amounts, mix.probabilities)
        return PartMix(mix, columns, sites) if len(columns) < sites else mix

    if not isinstance(given, Mix):
        given = Mix(np.atleast_2d(checks.array(given, what))[None])
    return changed(given, fitted)
