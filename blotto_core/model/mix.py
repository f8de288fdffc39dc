"""A mixed strategy: allocations with probabilities."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, InputError, Ints


class Mix:
    """A lottery over allocations.

    Parameters
    ----------
    allocations : array (count, types, sites)
        For one robot type, (count, sites) will do.
    probabilities : array (count,), optional
        Non-negative and summing to 1. Equal by default.
    """

    def __init__(self, allocations: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        amounts = checks.array(allocations, "allocations")
        if amounts.ndim == 2:
            amounts = amounts[:, None, :]
        if amounts.ndim != 3 or not amounts.size:
            raise InputError(
                f"allocations must have shape (count, types, sites), not {amounts.shape}"
            )
        if (amounts < 0).any():
            raise InputError("allocations must not be negative")
        if probabilities is None:
            probabilities = np.full(len(amounts), 1 / len(amounts))
        shares = checks.array(probabilities, "probabilities")
        if shares.shape != (len(amounts),):
            raise InputError(f"{len(amounts)} allocations need as many probabilities")
        if (shares < 0).any():
            raise InputError("probabilities must not be negative")
        if abs(shares.sum() - 1) > 1e-9:
            raise InputError(f"probabilities must sum to 1, not {shares.sum():.12g}")
        self.allocations = checks.frozen(np.ascontiguousarray(amounts))
        self.probabilities = checks.frozen(shares)

    def __len__(self) -> int:
        return len(self.probabilities)

    def __repr__(self) -> str:
        amounts, _, sites = compact(self)
        return f"<Mix of {len(self)} allocations, each {amounts.shape[1]} x {sites}>"

    def mean(self) -> Floats:
        """Return the expected allocation (types x sites)."""
        return np.einsum("k,kmn->mn", self.probabilities, self.allocations)

    def draw(self, seed: int | np.random.Generator | None = None) -> Floats:
        """Return one allocation at random. Without a seed, the draw is unpredictable."""
        return self.allocations[np.random.default_rng(seed).choice(len(self), p=self.probabilities)]


class PartMix(Mix):
    """A mix that leaves most of a large map empty. `part` is the same mix on its `columns` alone.

    It takes the room of the whole map only if someone asks for its `allocations`.
    """

    def __init__(self, part: Mix, columns: Ints, sites: int) -> None:
        self.part, self.columns, self.sites = part, columns, sites
        self.probabilities = part.probabilities

    @functools.cached_property
    def allocations(self) -> Floats:  # type: ignore[override]
        return checks.frozen(widened(self.part.allocations, self.columns, self.sites))

    def mean(self) -> Floats:
        return widened(self.part.mean(), self.columns, self.sites)

    def draw(self, seed: int | np.random.Generator | None = None) -> Floats:
        return widened(self.part.draw(seed), self.columns, self.sites)


def compact(mix: Mix) -> tuple[Floats, Ints, int]:
    """Return the amounts that a mix keeps, their columns, and the number of sites on its map."""
    if isinstance(mix, PartMix):
        return mix.part.allocations, mix.columns, mix.sites
    return mix.allocations, np.arange(mix.allocations.shape[2]), mix.allocations.shape[2]


def widened(amounts: Floats, columns: Ints, sites: int) -> Floats:
    """Put amounts (..., columns) on a map whose other sites are empty."""
    placed = np.zeros((*amounts.shape[:-1], sites))
    placed[..., columns] = amounts
    return placed
