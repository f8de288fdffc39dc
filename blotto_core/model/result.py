"""What a solve returns, and how it reads in a terminal and in a notebook."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, NamedTuple

from .checks import InputError
from .game import SIDES, Game, Side, cases_of, extensions
from .mix import Mix

STATUSES = {
    "converged": "the requested gap is proved",
    "time_limit": "stopped at the time limit; the bounds hold",
    "round_limit": "stopped at the round limit; the bounds hold",
    "interrupted": "stopped by Ctrl-C; the bounds hold",
    "stalled": "more work no longer narrows the gap; the bounds hold",
    "estimated": "the oracle's responses gain at most the gap, which is not proved",
    "running": "a checkpoint of an unfinished solve; the bounds hold",
    "shortened": "the mixes were shortened and their bounds proved anew",
}
DOUBT = "doubt"  # in a bound's `proof`: how far it lies from the best response that was found


class Round(NamedTuple):
    """One round of the double oracle. `pandas.DataFrame(result.history)` makes a table."""

    round: int
    seconds: float
    value: float  # of this round's mixes; where they are a mean of many, the mean of their values
    lower_estimate: float  # red's payoff against the best response found: not a bound
    upper_estimate: float
    lower: float  # the best proved so far
    upper: float
    red_support: int
    blue_support: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Two mixes and a proved interval around the value of the game.

    Attributes
    ----------
    status : str
        `converged` only if `gap` is at most `target_gap`; otherwise the reason for stopping.
    red, blue : Mix
        A side whose start is hidden has `cases`, and `case(name)` is its mix in one of them.
    value : float
        Red's expected payoff when `red` meets `blue`.
    lower : float
        Proved: `red` earns at least this against every reachable blue allocation.
    upper : float
        Proved: no reachable red allocation earns more than this against `blue`.
    advice : str
        What would narrow the gap, when it was not reached.
    proof : mapping
        For `lower` and `upper`, the settings with which `verify` repeats the proof.
    proved_by : mapping
        For `lower` and `upper`, the name of the prover. Results of release 0.1 have none.
    seconds, compile_seconds : float
        The time spent on solving, and apart from that on compiling or loading kernels.
    """

    game: Game
    status: str
    red: Mix
    blue: Mix
    value: float
    lower: float
    upper: float
    history: tuple[Round, ...] = ()
    target_gap: float | None = None
    method: str = "auto"
    solver: str = "highs"
    seed: int = 0
    seconds: float = 0.0
    advice: str = ""
    proof: Mapping[str, Any] = field(default_factory=dict)
    proved_by: Mapping[str, str] = field(default_factory=dict)
    compile_seconds: float = 0.0

    @property
    def gap(self) -> float:
        """The width of the proved interval."""
        return self.upper - self.lower

    @property
    def estimate(self) -> tuple[float, float] | None:
        """Red's payoff against the best responses that search found to `red` and to `blue`.

        It is no bound. Only the result of a game for the match or for a total has it.
        """
        lower, upper = (self.proof.get(bound, {}).get(DOUBT) for bound in ("lower", "upper"))
        return None if lower is None or upper is None else (self.lower + lower, self.upper - upper)

    def policy(self, side: Side) -> Any:
        """Return a side's policy, which only the result of a watched game has."""
        raise InputError(
            f"the game is not `watched`, so {side} has no policy: it draws from its mix"
        )

    def __repr__(self) -> str:
        return "\n".join(f"{label:<10}{text}" for label, text in self._summary())

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{label}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
            for label, text in self._summary()
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'

    def _summary(self) -> list[tuple[str, str]]:
        game = self.game
        title = f"{game.name}: " if game.name else ""
        facts = f"{len(game.sites)} sites", f"{game.robots.kind} robots", *extensions(game)
        rows = [
            ("game", title + ", ".join(facts)),
            ("status", f"{self.status} ({STATUSES.get(self.status, 'stopped early')})"),
            ("value", f"{self.value:z.6f}"),
            ("proved", f"{interval(self.lower, self.upper)}, gap {self.gap:.3g}"),
        ]
        if isinstance(game.objective, str):  # a chance of reaching a total has no even point
            rows.append(("ahead", _who_is_ahead(self.lower, self.upper)))
        estimate = self.estimate
        source = "search against these mixes"
        if self.history and not (estimate or game.watched or self.status == "shortened"):
            estimate = self.history[-1].lower_estimate, self.history[-1].upper_estimate
            source = "the last round's search"
        if estimate and self.status != "converged":
            found = "[{:z.6f}, {:z.6f}]".format(*estimate)
            rows.append(("estimate", f"{found}, from {source}; not proved"))
        first = " in the first step" * game.watched
        rows.append(("mixes", f"{len(self.red)} red and {len(self.blue)} blue allocations{first}"))
        for side in SIDES:
            if cases_of(game, side):
                cases = getattr(self, side).cases
                rows.append((side, ", ".join(f"{case.name} {case.chance:.1%}" for case in cases)))
        rounds = len(self.history)
        work = f"{rounds} round{'s' * (rounds != 1)} in {self.seconds:.1f} s"
        if self.compile_seconds >= 2:  # less is mostly loading from the cache
            work += f", and {self.compile_seconds:.1f} s of compiling"
        rows.append(("work", work))
        return [*rows, ("advice", self.advice)] if self.advice else rows


def _who_is_ahead(lower: float, upper: float) -> str:
    """Judge by the proved interval alone: the value of two rough mixes may have either sign."""
    if lower > 0:
        return "red (the proved interval lies above 0)"
    if upper < 0:
        return "blue (the proved interval lies below 0)"
    if lower == upper == 0:
        return "neither side (the value is proved to be 0)"
    return "not decided (the proved interval contains 0)"


def interval(lower: float, upper: float, decimals: int = 6) -> str:
    """Write a proved interval, rounded outwards so that the printed one holds too."""
    return f"[{rounded(lower, ROUND_FLOOR, decimals)}, {rounded(upper, ROUND_CEILING, decimals)}]"


def rounded(bound: float, rounding: str, decimals: int = 6) -> str:
    """Write a bound, rounded by one of the modes of `decimal`."""
    unit = Decimal(1).scaleb(-decimals)
    return f"{(Decimal(bound) / unit).to_integral_value(rounding) * unit:z.{decimals}f}"
