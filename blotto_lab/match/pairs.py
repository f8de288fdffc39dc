"""The totals of all pairs from two long mixes. A site holds few distinct amounts, so its terms are
tabulated once, and a total is a sum of entries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from blotto_core.model import Floats, Ints, Mix

from ..compiled.kernels import helper, kernel
from ..compiled.rules import CompiledRule
from ..games.mixes import as_bytes
from .terms import add_to

_MOST_TERMS = 2e7  # in the sites' tables: 160 MB
_COLUMNS = 256  # of blue's allocations at a time, whose terms then stay in the processor's cache


@dataclass(frozen=True)
class Pairs:
    terms: list[Floats]  # by site: red's distinct amounts x blue's
    rows: Ints  # red's allocations x sites, counted through all the tables
    columns: list[Ints]  # by site, for each of blue's allocations
    red: Floats  # the probabilities, as are
    blue: Floats

    @classmethod
    def if_small(cls, rule: CompiledRule, red: Mix, blue: Mix) -> Self | None:
        terms: list[Floats] = []
        rows = []
        columns = []
        entries = 0
        first = 0
        for site in range(len(rule.weights)):
            (ours, row), (theirs, column) = (_distinct(mix, site) for mix in (red, blue))
            entries += len(ours) * (len(theirs) + _COLUMNS)
            if entries > _MOST_TERMS:
                return None
            terms.append(rule.at([site]).matrix(ours, theirs))
            rows.append(first + row)
            columns.append(column)
            first += len(ours)
        chances = np.array(red.probabilities), np.array(blue.probabilities)
        return cls(terms, np.column_stack(rows), columns, *chances)

    def error_in(self, unit: float) -> float:
        """Return the most by which a total may miss a multiple of the unit."""
        return sum(np.abs(np.rint(each / unit) * unit - each).max() for each in self.terms)

    def above(self, edges: Floats) -> float:
        """Return the mean number of the edges that the total is above."""
        return sum(_above(*part, edges) for part in self._parts())

    def counted(self, unit: float) -> tuple[Floats, Floats]:
        """Return the multiples of the unit, and the chance that the total is nearest to each."""
        most = int(sum(np.abs(each).max() for each in self.terms) / unit) + 1
        chances = np.zeros(2 * most + 1)
        for part in self._parts():
            some = np.zeros_like(chances)  # which keeps the rounding of long sums small
            _count(*part, 1 / unit, some)
            chances += some
        return np.arange(-most, most + 1, dtype=float) * unit, chances

    def _parts(self) -> Iterator[tuple[Floats, Ints, Floats, Floats, Floats]]:
        """Yield the first arguments of the kernels, for each few of blue's allocations."""
        for at in range(0, len(self.blue), _COLUMNS):
            part = slice(at, at + _COLUMNS)
            sites = zip(self.terms, self.columns, strict=True)
            table = np.concatenate([terms.take(column[part], axis=1) for terms, column in sites])
            yield table, self.rows, self.red, self.blue[part], np.empty(table.shape[1])


def _distinct(mix: Mix, site: int) -> tuple[Floats, Ints]:
    amounts = mix.allocations[..., [site]]
    _, first, which = np.unique(as_bytes(amounts), return_index=True, return_inverse=True)
    return amounts[first], which


@helper
def _add_up(table: Floats, rows: Ints, totals: Floats) -> None:
    for k in range(len(totals)):
        totals[k] = 0
    for row in rows:
        add_to(totals, table[row])


@kernel(_nrt=False, fastmath={"reassoc"})
def _above(
    table: Floats, rows: Ints, red: Floats, blue: Floats, totals: Floats, edges: Floats
) -> float:
    mean = 0.0
    for own, chance in enumerate(red):
        _add_up(table, rows[own], totals)
        given = 0.0
        for edge in edges:
            for k in range(len(totals)):
                given += blue[k] * (totals[k] > edge)
        mean += chance * given
    return mean


@kernel(_nrt=False)
def _count(
    table: Floats, rows: Ints, red: Floats, blue: Floats, totals: Floats, units: float, out: Floats
) -> None:
    """The middle of `out` is for the total 0."""
    middle = len(out) / 2
    for own, chance in enumerate(red):
        _add_up(table, rows[own], totals)
        for k in range(len(totals)):
            out[np.uint64(np.int64(middle + totals[k] * units))] += chance * blue[k]
