"""Box plots of the baselines."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..baselines import NAMES
from .style import (
    GREEN,
    INK,
    SKY,
    Figure,
    Given,
    blank,
    dot,
    given_panels,
    legend,
    lettered,
    lighter,
    styled,
)

_SCHEMES = {
    1: ("#1B4F72", "scheme 1: blue's mix spoiled, red responds"),
    2: (lighter(SKY, 0.45), "scheme 2: red's mix spoiled, blue responds"),
}


@styled
def baseline_boxes(
    summaries: Mapping[str, pd.DataFrame], columns: int = 3, *, ax: Given = None
) -> Figure:
    """Draw tables from `baselines.summarise` under their titles. Whiskers span all the draws."""
    columns = min(columns, len(summaries))
    rows = -(-len(summaries) // columns)
    if ax is None:
        figure = blank(max(7.6, min(3.2 * columns, 11)), (3.2 if rows == 1 else 2.5) * rows + 1)
        panels = list(figure.subplots(rows, columns, squeeze=False, sharey=rows > 1).flat)
        across = "baseline: the share of the mix made random, one vertex, or all vertices"
        figure.supxlabel(across, size="medium")
    else:
        figure, panels = given_panels(ax, len(summaries))
        panels[-1].set_xlabel("baseline")
    for index, (title, summary) in enumerate(summaries.items()):
        _draw(panels[index], summary)
        panels[index].set_title(lettered(index, title, len(summaries)))
        if index % columns == 0:
            panels[index].set_ylabel("red's payoff")
    for axes in panels[len(summaries) :]:
        axes.remove()
    handles: list[Artist] = [
        Patch(fc=colour, ec=INK, lw=0.6, label=label) for colour, label in _SCHEMES.values()
    ]
    handles += [
        Line2D([], [], color=GREEN, ls="--", label="value of the equilibrium"),
        Patch(fc=lighter(GREEN, 0.75), label="its proved interval"),
        Line2D([], [], label="median of the draws", **dot("white", INK, 4.5, 1)),
    ]
    legend(panels, ax, handles, loc="outside upper center", ncols=3)
    return figure


def _draw(axes: Axes, summary: pd.DataFrame) -> None:
    first = summary.iloc[0]
    axes.axhspan(first.lower, first.upper, color=lighter(GREEN, 0.75), lw=0)
    axes.axhline(first.value, color=GREEN, ls="--", lw=1)
    for row in summary.to_dict("records"):
        colour = _SCHEMES[row["scheme"]][0]
        place = row["baseline"]
        keys = {"whislo": "least", "q1": "q1", "med": "median", "q3": "q3", "whishi": "most"}
        thin = {"color": INK, "lw": 0.7}
        axes.bxp(
            [{key: row[column] for key, column in keys.items()}],
            [place],
            widths=0.62,
            patch_artist=True,
            showfliers=False,
            manage_ticks=False,
            boxprops={"fc": colour, "ec": INK, "lw": 0.5},
            whiskerprops=thin,
            capprops=thin,
            medianprops={"lw": 0},
        )
        # Draws may all agree, so the median's mark carries the scheme's colour too.
        edge = INK if row["scheme"] == 2 else "white"
        axes.plot(place, row["median"], zorder=4, **dot(colour, edge, 4.5, 0.7))
    axes.set_xticks(list(NAMES), [f"{number}\n{name}" for number, name in NAMES.items()], size=7.5)
    axes.set_xlim(0.4, 6.6)
