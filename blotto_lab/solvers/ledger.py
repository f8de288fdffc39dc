"""What a solve has proved so far."""

import math
from collections.abc import Mapping

from blotto_core.model import SIGN, Mix, Result, Side
from blotto_core.model.certificates import BOUND_OF, Certificate, ProofError
from blotto_core.model.result import DOUBT, Round

FORECAST = "forecast"  # in a recipe: the work that a tight proof would take
# Where mixes come with estimates, payoffs lie within ±1. A gap above this says too little to choose
# between mixes by their bounds alone.
WIDE = 0.5


class Ledger:
    """A solve so far: each side's best certificate, and a record of each round."""

    def __init__(self, first: Mapping[Side, Certificate]) -> None:
        self.best = dict(first)
        self.history: list[Round] = []
        self.seconds_before = 0.0  # of the solve that this one resumes

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0 - self.best["red"].concedes, self.best["blue"].concedes

    @property
    def gap(self) -> float:
        return self.best["red"].concedes + self.best["blue"].concedes

    def offer(self, side: Side, certificate: Certificate) -> None:
        """Keep a side's mix if it concedes less than the best so far.

        While the gap is wide, it is enough that search leads us to expect so.
        """
        best = self.best[side]
        expected = DOUBT in certificate.recipe and _middle(certificate) <= _middle(best)
        if certificate.concedes < best.concedes or (expected and self.gap > WIDE):
            self.best[side] = _with_forecast(certificate, best)
        if not self.gap >= 0:
            raise ProofError("lower ({:.12g}) is above upper ({:.12g})".format(*self.bounds))

    def record(
        self, mixes: Mapping[Side, Mix], value: float, earned: Mapping[Side, float], seconds: float
    ) -> None:
        """Note a round's mixes, and what each side's best response earned against the other's."""
        lower, upper = self.bounds
        record = Round(
            round=len(self.history) + 1,
            seconds=self.seconds_before + seconds,
            value=value,
            lower_estimate=-earned["blue"],
            upper_estimate=earned["red"],
            lower=lower,
            upper=upper,
            red_support=len(mixes["red"]),
            blue_support=len(mixes["blue"]),
        )
        self.history.append(record)


def _middle(certificate: Certificate) -> float:
    """A mix concedes at least what search found, and at most its bound."""
    return certificate.concedes - certificate.recipe.get(DOUBT, 0.0) / 2


def with_estimate(repeated: Certificate, earlier: Certificate) -> Certificate:
    """Keep what a longer search found against the same mix, and its forecast."""
    if DOUBT not in repeated.recipe:
        return repeated
    found = earlier.concedes - earlier.recipe.get(DOUBT, math.inf)
    doubt = max(min(repeated.recipe[DOUBT], repeated.concedes - found), 0.0)
    return _with_forecast(repeated._replace(recipe={**repeated.recipe, DOUBT: doubt}), earlier)


def _with_forecast(later: Certificate, earlier: Certificate) -> Certificate:
    """A proof that was cut short may not have seen how much work was ahead of it."""
    if later.recipe.get(FORECAST, math.inf) >= earlier.recipe.get(FORECAST, 0.0):
        return later
    return later._replace(recipe={**later.recipe, FORECAST: earlier.recipe[FORECAST]})


def certificate_of(result: Result, side: Side) -> Certificate:
    """Return what a result claims of a side's mix. An early release named no prover."""
    bound = BOUND_OF[side]
    recipe = result.proof.get(bound, {})
    prover = result.proved_by.get(bound, "")
    if not prover and result.method == "paper" and not recipe.get("work"):
        prover = "big_m"  # which is the one that counts no work
    return Certificate(
        mix=getattr(result, side),
        concedes=-SIGN[side] * getattr(result, bound),
        prover=prover,
        recipe=recipe,
    )
