"""Any rule that is made of sums and maxima, as a MILP: Lemma 3 for each gate of its circuit."""

import cvxpy as cp
import numpy as np

from ..model import Floats, Ints
from ..model.circuits import MAXIMUM, QUOTIENT
from ..model.rules import Rule
from .lemmas import Bounded, lemma_3


def shares_by_gates(
    rule: Rule, sites: Ints, ours: list[Bounded], theirs: Floats, constraints: list[cp.Constraint]
) -> cp.Expression:
    """Return our share of each of `sites`, against a row of `theirs` for each type."""
    given = np.ones(len(sites)), rule.head_starts[sites], rule.widths[sites]
    registers = [*map(_fixed, given), *ours, *map(_fixed, theirs)]
    for (operation, *operands), factors in zip(*rule.circuit[:2], strict=True):
        a, b, right = (_times(registers[n], f) for n, f in zip(operands, factors, strict=True))
        left = _plus(a, b)
        if operation == MAXIMUM:  # max(left, right) = right + max(left - right, 0)
            excess = _plus(left, _times(right, -1))
            unit = np.abs([excess.low, excess.high]).max() or 1  # to keep the model well scaled
            value = right.value + unit * lemma_3(_times(excess, 1 / unit), constraints)
            low, high = np.maximum(left.low, right.low), np.maximum(left.high, right.high)
            registers.append(Bounded(value, low, high))
        elif operation == QUOTIENT:  # by a site's threshold
            value = cp.multiply(left.value, 1 / right.low)
            registers.append(Bounded(value, left.low / right.low, left.high / right.low))
        else:
            registers.append(_plus(left, right))
    return registers[-1].value


def _fixed(values: Floats) -> Bounded:
    return Bounded(cp.Constant(values), values, values)


def _times(f: Bounded, factor: float) -> Bounded:
    if not factor:
        return _fixed(np.zeros(len(f.low)))
    return Bounded(factor * f.value, *np.sort([factor * f.low, factor * f.high], axis=0))


def _plus(f: Bounded, g: Bounded) -> Bounded:
    return Bounded(f.value + g.value, f.low + g.low, f.high + g.high)
