"""How exactly to solve the restricted game, and which responses to add to it.

Regret matching is far faster on long mixes, but only a linear program gets the last digits. Shares
below are of the span of the payoffs.
"""

from collections.abc import Mapping

from blotto_core.model import SIDES, SIGN, Side

from ..local_search.climbing import Found
from .matrix import Equilibrium, RestrictedGame

_FINE = 1e-4  # a gap below this share is beyond regret matching on 16-bit payoffs
# Towards such a gap, linear programs take over when search has seen a gap of this share.
_NEAR = 1e-3
_SHORT_MIX = 60  # up to here they do so at once, which halves the time on 10 complete sites
_LONG_MIX = 1500  # from here they take too long,
_MOST_KNOWN = 3500  # and so they do on more strategies than this
# The rounds that an unplayed allocation stays. Exact solutions jump between corners, so they need
# more; and that grows by one in as many rounds, so that no cycle of mixes can go on for ever.
_IDLE_ROUGH = 5
_IDLE_EXACT = 10
_GAIN = 1e-10  # a response that gains a smaller share is rounding


class Accuracy:
    """Solves to a `rough` share of the gap, or exactly. `finite` mixes may be short."""

    def __init__(self, restricted: RestrictedGame, rough: float, finite: bool, gap: float) -> None:
        self.restricted = restricted
        self.rough = rough
        self.finite = finite
        self.support = len(restricted)
        self.exact = False
        self.exact_rounds = 0
        # The gap as search sees it.
        self.estimate = rough * gap
        self.least_estimate = restricted.span

    def solve(self, gap: float) -> Equilibrium:
        """Return this round's mixes, on the way to `gap`."""
        short = self.finite and self.support <= _SHORT_MIX
        near = self.least_estimate < _NEAR * self.restricted.span and self.support <= _LONG_MIX
        affordable = (short or near) and len(self.restricted) <= _MOST_KNOWN
        self.exact = gap < _FINE * self.restricted.span and affordable
        self.exact_rounds = self.exact_rounds + self.exact
        tolerance = self.rough * self.estimate
        solved = (
            self.restricted.solve_exactly()
            if self.exact
            else self.restricted.solve_roughly(tolerance)
        )
        # A mix is longer than the restricted game if each strategy stands for several.
        self.support = min(max(map(len, solved.mixes.values())), len(self.restricted))
        return solved

    def extend(self, found: Mapping[Side, Found], value: float) -> bool:
        """Add the responses that beat `value`. Tell whether all is exact and none is new."""
        self.estimate = max(sum(float(found[side].scores[0]) for side in SIDES), 0)
        self.least_estimate = min(self.least_estimate, self.estimate)
        better = {
            side: allocations[scores > SIGN[side] * value + _GAIN * self.restricted.span]
            for side, (allocations, scores, _) in found.items()
        }
        idle = _IDLE_EXACT + self.exact_rounds // _IDLE_EXACT if self.exact else _IDLE_ROUGH
        return not self.restricted.add(better, idle) and self.exact
