"""Restating a problem on curves, so that its tables are small. Flows keep their proportions."""

import numpy as np

from ....model import Problem
from ....model.robots import Homogeneous
from ....model.rules import Rule
from .ladder import common_unit

_MISFIT = 1e-10  # thresholds, in all, by which amounts may miss their unit: well within `rounding`
_MOST_UNITS = 64  # in a source; with more, a coarser lattice and its patches do better


def unchanged(problem: Problem) -> Problem:
    return problem


def by_strength(problem: Problem) -> Problem:
    """Count divisible robots by their strength, as one type; in whole units if there are any."""
    rule, network, strengths = problem.rule, problem.network, problem.rule.robots.forms
    supply = np.einsum("fm,ms->fs", strengths, network.supply)
    theirs, threshold = np.einsum("fm,kmn->kfn", strengths, problem.theirs), rule.threshold
    # Where every knot and supply is a multiple of a unit, so is some best response.
    unit = common_unit(np.r_[supply.ravel(), threshold, theirs[:: len(theirs) // 16 + 1].ravel()])
    whole = bool(supply.max() < _MOST_UNITS * unit)
    if whole:
        counts = [np.rint(amounts / unit) for amounts in (supply, theirs, threshold)]
        misfit = np.abs(supply - unit * counts[0]).sum() + np.abs(theirs - unit * counts[1]).max()
        whole = bool(misfit + abs(threshold - unit * counts[2]) < _MISFIT * threshold)
        supply, theirs, threshold = counts if whole else (supply, theirs, threshold)
    if not whole and strengths.tolist() == [[1]]:
        return problem  # which has its curves already
    rule = Rule(Homogeneous(), float(threshold), rule.weights)
    return Problem(rule, network.with_supply(supply, whole), theirs, problem.probabilities)
