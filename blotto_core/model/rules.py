"""What the sites are worth to a side, given both sides' robots there (the paper's eq. 23)."""

import numpy as np

from . import checks
from .checks import Floats, Ints
from .kernels import helper, kernel
from .marginals import Marginals
from .robots import Robots

BLOCK = 256  # rows of a payoff matrix that are made at once, to keep it small


class Rule:
    """A site pays its weight times the robots' margin over the threshold, clipped to [-1, 1].

    Solvers may assume three things. The payoff is a sum over the sites. It never falls when a side
    gains robots. It is odd in the difference of the amounts, so one function serves red and blue.
    `shape` says what else holds. Amounts are arrays (..., types, sites).
    """

    def __init__(self, robots: Robots, threshold: float, weights: Floats) -> None:
        self.robots, self.threshold, self.weights = robots, threshold, checks.frozen(weights)
        self.shape, self.total_weight = robots.shape, float(weights.sum())
        self.forms = robots.forms / threshold

    def at(self, sites: Ints | list[int]) -> "Rule":
        """Return the rule of only these sites."""
        return Rule(self.robots, self.threshold, self.weights[sites])

    def leads(self, amounts: Floats) -> Floats:
        """Return the linear forms, in thresholds, as an array (..., sites, forms)."""
        return np.ascontiguousarray(np.einsum("fm,...mn->...nf", self.forms, amounts))

    def margins(self, differences: Floats) -> Floats:
        """Return the margin at each site, in thresholds."""
        return np.median(self.leads(differences), axis=-1)

    def steepness(self, amounts: Floats) -> Floats:
        """Return the most thresholds by which these robots can change each site's margin."""
        return self.leads(amounts).max(axis=-1)

    def rounding(self, amounts: Floats) -> float:
        """Bound the float64 error in a payoff, with up to `amounts` (types) of robots at a site.

        Every bound carries this allowance; see "Rounding errors" in docs/proofs.md.
        """
        return self.total_weight * (2e-9 + 1e-14 * float(self.steepness(amounts[:, None])[0]))

    def matrix(self, ours: Floats, theirs: Floats) -> Floats:
        """Return our payoff for each pair of allocations, with a row for each of ours."""
        return self._matrix(ours, self.columns(theirs))

    def scores(self, ours: Floats, theirs: Floats, probabilities: Floats) -> Floats:
        """Return what each of our allocations earns against a lottery over theirs."""
        return self.scores_against(ours, self.columns(theirs), probabilities)

    def scores_against(self, ours: Floats, columns: Floats, probabilities: Floats) -> Floats:
        """Like `scores`, given the `columns` of their allocations."""
        parts = (self._matrix(ours[at : at + BLOCK], columns) for at in range(0, len(ours), BLOCK))
        return np.concatenate([np.einsum("ik,k->i", part, probabilities) for part in parts])

    def shares(self, sites: Ints, amounts: Floats, theirs: Marginals) -> Floats:
        """Return our expected share, from -1 to 1, of each of `sites` with a row of `amounts`."""
        rivals = (
            theirs.first,
            np.einsum("fm,km->fk", self.forms, theirs.amounts, order="C"),
            theirs.chances,
        )
        shares, terms = np.empty(len(sites)), np.empty(len(theirs.chances))
        _expect(sites, self.leads(amounts.T), rivals, terms, shares)
        return shares

    def columns(self, theirs: Floats) -> Floats:
        """Return their allocations' leads in the order of the kernel (sites, forms, count)."""
        return np.ascontiguousarray(self.leads(theirs).transpose(1, 2, 0))

    def _matrix(self, ours: Floats, columns: Floats) -> Floats:
        matrix = np.zeros((len(ours), columns.shape[2]))
        _add_sites(self.leads(ours), columns, self.weights, matrix)
        return matrix


@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _add_sites(ours: Floats, theirs: Floats, weights: Floats, matrix: Floats) -> None:
    for index in range(len(ours)):
        row = matrix[index]
        for site in range(len(weights)):
            own, other, weight = ours[index, site], theirs[site], weights[site]
            first = own[0]
            if len(own) == 1:
                for k in range(len(row)):
                    row[k] += weight * min(max(first - other[0, k], -1.0), 1.0)
                continue
            second, third = own[1], own[2]
            for k in range(len(row)):
                a, b, c = first - other[0, k], second - other[1, k], third - other[2, k]
                row[k] += weight * _share(a, b, c)


@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _expect(sites: Ints, ours: Floats, rivals: tuple, terms: Floats, shares: Floats) -> None:
    (first, theirs, chances), middle, last = rivals, ours.shape[1] // 2, ours.shape[1] - 1
    for index, site in enumerate(sites):
        own, rows = ours[index], slice(first[site], first[site + 1])
        a, b, c, likely = theirs[0][rows], theirs[middle][rows], theirs[last][rows], chances[rows]
        x, y, z = own[0], own[middle], own[last]
        for k in range(len(likely)):
            terms[k] = likely[k] * _share(x - a[k], y - b[k], z - c[k])
        count = len(likely)
        while count > 1:  # by halves, which takes vectors and yet the same order on any processor
            half, count = count >> 1, count - (count >> 1)
            upper = terms[count:]
            for k in range(half):
                terms[k] += upper[k]
        shares[index] = terms[0]


@helper(forceinline=True, fastmath={"nnan", "nsz"})
def _share(a: float, b: float, c: float) -> float:
    return min(max(max(min(a, b), min(max(a, b), c)), -1.0), 1.0)
