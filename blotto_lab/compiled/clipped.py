"""The paper's rule (eq. 23), with kernels that are several times faster than a circuit."""

import numpy as np

from blotto_core.model.checks import Floats, Ints
from blotto_core.model.contests import Contest, Margin
from blotto_core.model.robots import Robots, Shape
from blotto_core.model.rules import Rule

from .kernels import helper, kernel
from .marginals import Marginals, Rivals
from .rules import CompiledRule


def rule_for(robots: Robots, contest: Contest, *by_site: Floats) -> CompiledRule:
    """Return the fastest rule that applies. The arguments are those of `Rule`."""
    clipped = contest == Margin() and robots.shape is not Shape.ANY
    return (Clipped if clipped else CompiledRule)(robots, contest, *by_site)


def compiled_rule(rule: Rule) -> CompiledRule:
    return rule_for(rule.robots, rule.contest, rule.weights, rule.widths, rule.head_starts)


class Clipped(CompiledRule):
    """A site's share is the median of one or three leads, clipped to [-1, 1].

    A lead is a form of the difference in amounts, times the site's scale, plus what it is ahead.
    """

    error = 1e-14
    relative_cost = 1.0

    def unopposed(self, amounts: Floats) -> Floats:
        return np.median(self.leads(amounts), axis=-1)

    def outcomes(self, ours: Floats, theirs: Floats) -> Floats:
        return (self.unopposed(ours - theirs) * self.scales + self.ahead).clip(-1, 1)

    def to_beat(self, theirs: Marginals) -> Floats:
        """Return the leads (forms, rows) with which we would just tie their amounts."""
        leads = np.einsum("fm,km->fk", self.forms, theirs.amounts, order="C")
        sites = theirs.sites
        return leads * self.scales[sites] - self.ahead[sites]

    def shares(self, sites: Ints, amounts: Floats, theirs: Marginals) -> Floats:
        rivals = Rivals(theirs.first, self.to_beat(theirs), theirs.chances)
        shares = np.empty(len(sites))
        terms = np.empty(len(theirs.chances))
        _expect(sites, self.leads(amounts.T) * self.scales[sites, None], rivals, terms, shares)
        return shares

    def columns(self, theirs: Floats) -> Floats:
        leads = np.ascontiguousarray(self.leads(theirs).transpose(1, 2, 0))
        leads *= self.scales[:, None, None]
        leads -= self.ahead[:, None, None]
        return leads

    def matrix_against(self, ours: Floats, columns: Floats) -> Floats:
        matrix = np.zeros((len(ours), columns.shape[2]))
        _add_sites(self.leads(ours) * self.scales[:, None], columns, self.weights, matrix)
        return matrix


@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _add_sites(ours: Floats, theirs: Floats, weights: Floats, matrix: Floats) -> None:
    for index in range(len(ours)):
        row = matrix[index]
        for site in range(len(weights)):
            own = ours[index, site]
            other = theirs[site]
            weight = weights[site]
            first = own[0]
            if len(own) == 1:
                for k in range(len(row)):
                    row[k] += weight * min(max(first - other[0, k], -1.0), 1.0)
                continue
            second = own[1]
            third = own[2]
            for k in range(len(row)):
                a = first - other[0, k]
                b = second - other[1, k]
                c = third - other[2, k]
                row[k] += weight * _share(a, b, c)


@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _expect(sites: Ints, ours: Floats, rivals: Rivals, terms: Floats, shares: Floats) -> None:
    first, theirs, chances = rivals
    middle = ours.shape[1] // 2
    last = ours.shape[1] - 1
    for index, site in enumerate(sites):
        own = ours[index]
        rows = slice(first[site], first[site + 1])
        a = theirs[0][rows]
        b = theirs[middle][rows]
        c = theirs[last][rows]
        likely = chances[rows]
        x = own[0]
        y = own[middle]
        z = own[last]
        for k in range(len(likely)):
            terms[k] = likely[k] * _share(x - a[k], y - b[k], z - c[k])
        count = len(likely)
        while count > 1:  # by halves, which takes vectors and yet the same order on any processor
            half = count >> 1
            count -= half
            upper = terms[count:]
            for k in range(half):
                terms[k] += upper[k]
        shares[index] = terms[0]


@helper(forceinline=True, fastmath={"nnan", "nsz"})
def _share(a: float, b: float, c: float) -> float:
    return min(max(max(min(a, b), min(max(a, b), c)), -1.0), 1.0)
