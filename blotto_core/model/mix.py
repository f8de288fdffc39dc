"""A mixed strategy: allocations with probabilities."""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, InputError


class Mix:
    """A lottery over allocations.

    Parameters
    ----------
    allocations : array (count, types, sites), or (count, steps, types, sites)
        For one robot type, that axis may be left out.
    probabilities : array (count,), optional
        Non-negative and summing to 1. Equal by default.
    """

    def __init__(self, allocations: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        amounts = checks.array(allocations, "allocations")
        if amounts.ndim == 2:
            amounts = amounts[:, None, :]
        if amounts.ndim not in (3, 4) or not amounts.size:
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
        shape = " x ".join(map(str, self.allocations.shape[1:]))
        return f"<Mix of {len(self)} allocations, each {shape}>"

    def mean(self) -> Floats:
        """Return the expected allocation."""
        return np.einsum("k,k...->...", self.probabilities, self.allocations)

    def draw(
        self, seed: int | np.random.Generator | None = None, *, size: int | None = None
    ) -> Floats:
        """Return one allocation at random, or `size` independent ones along a first axis.

        Without a seed, the draw is unpredictable.
        """
        count = None if size is None else checks.integer(size, "size")
        rng = np.random.default_rng(seed)
        return self.allocations[rng.choice(len(self), count, p=self.probabilities)]
