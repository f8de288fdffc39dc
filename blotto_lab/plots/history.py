"""How a solve converged. Estimates from search are dotted; proved bounds are solid."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from blotto_core.model import Result
from blotto_core.model.result import Round, interval

from .style import (
    BLUE,
    GREEN,
    INK,
    RED,
    Figure,
    Given,
    blank,
    given_panels,
    legend,
    lettered,
    styled,
)

_PROVED: dict[str, Any] = {"drawstyle": "steps-post", "lw": 1.6}
_LAST: dict[str, Any] = {"marker": "o", "ms": 3, "markevery": [-1]}
_ESTIMATED: dict[str, Any] = {"ls": ":", "lw": 1.3}


@styled
def convergence(result: Result, *, ax: Given = None) -> Figure:
    """Draw the bounds and estimates by round, a close-up, and the gaps on a logarithmic scale.

    `ax` gets only the first.
    """
    if ax is not None:
        figure, panels = given_panels(ax, 1)
        draw_convergence(panels[0], result, "Convergence")
        legend(panels, ax, history_legend([result]))
        return figure
    figure = blank(10, 3.6)
    left, middle, right = figure.subplots(1, 3)
    draw_convergence(left, result, "(a) All rounds")
    rounds = _columns(result)
    draw_convergence(middle, result, "(b) The later rounds", len(result.history) // 2)
    floor = 1e-3 * max(result.gap, 1e-9)
    right.plot(rounds.round, rounds.upper - rounds.lower, color=INK, label="proved", **_PROVED)
    seen = np.maximum(rounds.upper_estimate - rounds.lower_estimate, floor)
    if not result.game.watched:
        right.plot(rounds.round, seen, color=INK, label=_estimate_name([result]), **_ESTIMATED)
    right.set(title="(c) Gap", xlabel="round", ylabel="upper less lower", yscale="log")
    right.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    plain_logarithms(right.yaxis)
    right.legend(loc="lower left")
    figure.legend(handles=history_legend([result]), loc="outside lower center", ncols=3)
    return figure


@styled
def convergence_and_time(
    results: Mapping[str, Result], reported: Mapping[str, float] | None = None
) -> Figure:
    """Draw several solves under their titles, and their run times beside any `reported` ones."""
    rows = -(-len(results) // 2)
    figure = blank(8, 2.4 * rows + 2.6)
    grid = figure.add_gridspec(rows + 1, 2, height_ratios=[1] * rows + [0.8])
    for index, (title, result) in enumerate(results.items()):
        panel = figure.add_subplot(grid[divmod(index, 2)])
        draw_convergence(panel, result, lettered(index, title, 2))
    axes = figure.add_subplot(grid[rows, :])
    places = np.arange(len(results))
    times = {"here": ([result.seconds for result in results.values()], GREEN)}
    if reported:
        times["reported in the paper"] = [reported[title] for title in results], "#999999"
    for shift, (label, (seconds, colour)) in enumerate(times.items()):
        shifted = places + 0.36 * (shift - (len(times) - 1) / 2)
        bars = axes.bar(shifted, seconds, 0.34, color=colour, label=label)
        axes.bar_label(bars, [f"{s:.{0 if s >= 10 else 1}f} s" for s in seconds], padding=1)
    everything = np.concatenate([seconds for seconds, _ in times.values()])
    axes.set(title=lettered(len(results), "Run time", 2), ylabel="seconds", yscale="log")
    axes.set_ylim(everything.min() / 5, everything.max() * 30)
    axes.set_xticks(places, list(results))
    plain_logarithms(axes.yaxis)
    axes.legend(loc="upper left", ncols=2)
    handles = history_legend(list(results.values()))
    figure.legend(handles=handles, loc="outside upper center", ncols=3)
    return figure


def draw_convergence(axes: Axes, result: Result, title: str, first: int = 0) -> None:
    rounds = Round(*np.array(_columns(result))[:, first:])
    axes.fill_between(rounds.round, rounds.lower, rounds.upper, step="post", color="#F0F0F0", lw=0)
    searched = not result.game.watched  # which has bounds alone
    for name, colour in (("upper", BLUE), ("lower", RED)):
        axes.plot(rounds.round, getattr(rounds, name), color=colour, **_PROVED, **_LAST)
        if searched:
            axes.plot(rounds.round, getattr(rounds, f"{name}_estimate"), color=colour, **_ESTIMATED)
    if searched:
        axes.plot(rounds.round, rounds.value, color=GREEN, ls="--", lw=1.2)
    decimals = int(np.clip(2 - np.floor(np.log10(max(result.gap, 1e-9))), 1, 6))
    proved = interval(result.lower, result.upper, decimals).replace("-", "\N{MINUS SIGN}")
    axes.set(title=f"{title}\nproved: {proved}", xlabel="round", ylabel="red's payoff")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def history_legend(results: Sequence[Result]) -> list[Line2D]:
    estimate = _estimate_name(results)
    handles = [
        Line2D([], [], color=BLUE, label="upper bound, proved", lw=1.6),
        Line2D([], [], color=RED, label="lower bound, proved", lw=1.6),
        Line2D([], [], color=BLUE, label=f"upper, {estimate}", ls=":"),
        Line2D([], [], color=RED, label=f"lower, {estimate}", ls=":"),
        Line2D([], [], color=GREEN, label="the round's mixes", ls="--"),
    ]
    return handles[:2] if all(result.game.watched for result in results) else handles


def _estimate_name(results: Sequence[Result]) -> str:
    by_milp = all(result.method == "paper" for result in results)
    return "this round's responses" if by_milp else "search estimate"


def _columns(result: Result) -> Round:
    """Return the history as one record of arrays, ending on the bounds that were proved."""
    final = Round(0, 0, result.value, np.nan, np.nan, result.lower, result.upper, 0, 0)
    records = list(result.history) or [final]
    if result.status != "shortened":
        records[-1] = records[-1]._replace(lower=result.lower, upper=result.upper)
    return Round(*np.array(records).T)


def plain_logarithms(axis: Axis) -> None:
    axis.set_major_locator(LogLocator(numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.9g}"))
    axis.set_minor_formatter(NullFormatter())
