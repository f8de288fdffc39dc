"""The distribution of the total: the risk behind a mean."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from blotto_core.model import Floats, InputError, checks

from .style import (
    BLUE,
    GREY,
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

_COLOURS = {"blue wins": BLUE, "tie": GREY, "red wins": RED, "falls short": BLUE, "reached": RED}
_MOST_BARS = 120  # beyond this, or if some would be thinner, totals share bars
_SHARED_BARS = 60
_ROUNDING = 1e-12  # of the largest total, by which one may miss the level and still reach it


@styled
def outcome_bars(
    outcomes: pd.DataFrame | Mapping[str, pd.DataFrame],
    at_least: float | None = None,
    *,
    ax: Given = None,
) -> Figure:
    """Draw a table from `outcomes`, or several under their titles, on one scale.

    Colours tell who wins the match; or with `at_least`, whether red reaches that total.
    """
    tables = dict(outcomes) if isinstance(outcomes, Mapping) else {"": outcomes}
    for table in tables.values() or [None]:
        if not isinstance(table, pd.DataFrame) or not {"total", "chance"} <= set(table):
            raise InputError("outcome_bars needs what `outcomes` returns, or a mapping of such")
    level = 0.0 if at_least is None else checks.number(at_least, "at_least")
    every = np.unique(np.concatenate([table["total"] for table in tables.values()]))
    span = float(np.ptp(every)) or max(abs(every[0]), 1.0)
    spacing = np.diff(every).min(initial=span / 8)
    width = spacing if spacing >= span / _MOST_BARS else span / _SHARED_BARS
    if ax is None:
        figure = blank(7, 0.7 + 2.2 * len(tables))
        panels = list(figure.subplots(len(tables), sharex=True, sharey=True, squeeze=False).flat)
    else:
        figure, panels = given_panels(ax, len(tables))
    for index, (title, table) in enumerate(tables.items()):
        totals, chances = (table[column].to_numpy(float) for column in ("total", "chance"))
        groups = _groups(totals, at_least, _ROUNDING * np.abs(every).max())
        mean = float(totals @ chances)
        # A shared bar lies to one side of the level, so that it has one colour.
        places = level + width * (np.floor((totals - level) / width) + 0.5)
        places = totals if width == spacing else np.where(groups.get("tie", False), level, places)
        _draw_bars(panels[index], places, chances, groups, width)
        panels[index].axvline(mean, color=INK, ls="--", lw=1)
        facts = [f"{name} {chances[own].sum():.1%}" for name, own in groups.items()]
        summary = ", ".join([*facts, f"mean {mean:z.3g}"]).replace("-", "\N{MINUS SIGN}")
        heading = lettered(index, str(title), len(tables))
        panels[index].set(title=f"{heading}\n{summary}".strip(), ylabel="chance")
    if len(every) == 1:
        panels[-1].set_xlim(every[0] - span, every[0] + span)
    panels[-1].set_xlabel("red's total" + f", in bars {width:.3g} wide" * bool(width != spacing))
    handles: list = [Patch(fc=_COLOURS[name], label=name) for name in groups]
    handles.append(Line2D([], [], color=INK, ls="--", lw=1, label="mean"))
    legend(panels, ax, handles, loc="outside lower center", ncols=len(handles))
    return figure


def _groups(totals: Floats, at_least: float | None, rounding: float) -> dict[str, np.ndarray]:
    if at_least is None:
        return {"blue wins": totals < 0, "tie": totals == 0, "red wins": totals > 0}
    reached = totals >= at_least - rounding
    return {"falls short": ~reached, "reached": reached}


def _draw_bars(
    axes: Axes, places: Floats, chances: Floats, groups: Mapping[str, np.ndarray], width: float
) -> None:
    for name, own in groups.items():
        distinct, which = np.unique(places[own], return_inverse=True)
        heights = np.bincount(which, chances[own])
        axes.bar(distinct, heights, 0.85 * width, color=_COLOURS[name], lw=0, zorder=name == "tie")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
