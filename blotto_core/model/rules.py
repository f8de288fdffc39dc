"""Who wins a site: the three kinds of robots, their margins and the elimination rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, InputError

MOST_TYPES = 32


class Robots:
    """What the three kinds share: the margin is the median of some linear forms."""

    kind: ClassVar[str]

    @property
    def forms(self) -> Floats:
        """The linear forms, one a row, with a column for each robot type."""
        raise NotImplementedError

    @property
    def types(self) -> int:
        """The number of robot types (the paper's M)."""
        return self.forms.shape[1]

    def margin(self, difference: ArrayLike) -> Floats:
        """Return red's lead at a site; for cyclic robots, the paper's outcome interface.

        `difference` is red's robots minus blue's, with the types on its last axis.
        """
        return np.median(self._difference(difference) @ self.forms.T, axis=-1)

    def utility(self, difference: ArrayLike, threshold: float) -> Floats:
        """Return red's share of a site, from -1 to 1: the margin over `threshold`, clipped."""
        return np.clip(self.margin(difference) / checks.positive(threshold, "threshold"), -1, 1)

    def _difference(self, difference: ArrayLike) -> Floats:
        values = np.atleast_1d(checks.array(difference, "a difference"))
        if values.shape[-1] != self.types:
            raise InputError(
                f"a difference needs one entry for each of the {self.types} robot types on its "
                f"last axis, but has shape {values.shape}"
            )
        return values


@dataclass(frozen=True)
class Homogeneous(Robots):
    """One robot type: the side with more robots leads."""

    kind: ClassVar[str] = "homogeneous"

    @property
    def forms(self) -> Floats:
        return np.ones((1, 1))


@dataclass(frozen=True)
class Linear(Robots):
    """Robot types that convert into one another: a robot of type i counts `strengths[i]`."""

    strengths: Sequence[float]
    kind: ClassVar[str] = "linear"

    def __post_init__(self) -> None:
        given = checks.listed(self.strengths, "strengths")
        if not 1 <= len(given) <= MOST_TYPES:
            raise InputError(
                f"strengths needs an entry for each of 1 to {MOST_TYPES} types, not {len(given)}"
            )
        strengths = tuple(checks.positive(value, "each strength") for value in given)
        object.__setattr__(self, "strengths", strengths)

    @classmethod
    def from_intrinsic(cls, matrix: ArrayLike) -> "Linear":
        """Read strengths from the paper's intrinsic matrix, where R_i = I_ij R_j.

        The matrix must satisfy eq. 13 to six digits. Strengths are in robots of type 1.
        """
        rates = checks.array(matrix, "the intrinsic matrix")
        if rates.ndim != 2 or rates.shape[0] != rates.shape[1] or not rates.size:
            raise InputError(f"the intrinsic matrix must be square, but has shape {rates.shape}")
        if (rates <= 0).any():
            raise InputError("every entry of the intrinsic matrix must be greater than 0")
        implied = rates[:, :1] / rates[:, 0]
        for i, j in np.argwhere(~np.isclose(rates, implied, rtol=1e-6, atol=0)):
            raise InputError(
                f"the intrinsic matrix is inconsistent (eq. 13 of the paper): row {i + 1}, column "
                f"{j + 1} is {rates[i, j]:.8g}, but its first column implies {implied[i, j]:.8g}"
            )
        return cls(rates[:, 0].tolist())

    @property
    def forms(self) -> Floats:
        return np.array([self.strengths])


@dataclass(frozen=True)
class Cyclic(Robots):
    """Three types that beat one another in a cycle, as in rock, paper, scissors.

    `ratios` are the paper's I12, I23 and I31: one robot of type 1 cancels I12 of type 2, and so on.
    """

    ratios: Sequence[float] = (2.0, 2.0, 2.0)
    kind: ClassVar[str] = "cyclic"

    def __post_init__(self) -> None:
        given = checks.listed(self.ratios, "ratios")
        require_three_types(len(given), "ratios")
        ratios = tuple(checks.number(value, "each ratio") for value in given)
        if min(ratios) <= 1:
            raise InputError(f"each ratio must be greater than 1, not {min(ratios):g}")
        if max(ratios) > 1e6:
            raise InputError(f"each ratio must be at most 1e6, not {max(ratios):g}")
        object.__setattr__(self, "ratios", ratios)

    @property
    def forms(self) -> Floats:
        i12, i23, i31 = self.ratios
        return np.array([[1, i23 * i31, i31], [i12, 1, i12 * i31], [i12 * i23, i23, 1]])

    def eliminate(self, difference: ArrayLike) -> Floats:
        """Return the robots left at one site: positive if red's, negative if blue's."""
        return self.elimination_steps(difference)[-1]

    def elimination_steps(self, difference: ArrayLike) -> Floats:
        """Return `difference` and the state after each cancellation, one a row.

        Types (1, 2), (1, 3) and (2, 3) cancel in turn wherever their signs are opposite.
        """
        left = self._difference(difference)
        if left.ndim != 1:
            raise InputError("elimination takes the three amounts of one site")
        steps = [left.copy()]
        # Each cancellation empties a type for good, so a single pass leaves the signs agreeing.
        for strong, weak in ((0, 1), (2, 0), (1, 2)):
            if np.sign(left[strong]) * np.sign(left[weak]) < 0:
                ratio = self.ratios[strong]
                if abs(left[strong]) * ratio >= abs(left[weak]):
                    left[strong], left[weak] = left[strong] + left[weak] / ratio, 0
                else:
                    left[strong], left[weak] = 0, left[weak] + left[strong] * ratio
                steps.append(left.copy())
        return np.array(steps)


def require_three_types(count: int, what: str) -> None:
    """Refuse a cycle of any other length, with the reason from the paper's appendix."""
    if count > 3:
        raise InputError(
            f"cyclic robots need exactly 3 types, but {what} has {count}. With four or more on a "
            "cycle the winner depends on the order of elimination (the paper's appendix): "
            "(1, -1, 1, -1) ends as (0.5, 0, 0.5, 0) or as (0, -0.5, 0, -0.5)"
        )
    if count < 3:
        raise InputError(f"cyclic robots need exactly 3 types, but {what} has {count}")
