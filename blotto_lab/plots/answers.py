"""The least fleet and the best start."""

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from blotto_core.model import InputError
from blotto_core.model.result import interval

from ..questions.best_start import BestStart
from ..questions.least_fleet import LeastFleet
from .maps import allocation_maps
from .style import GREEN, GREY, INK, ORANGE, Figure, Given, blank, dot, given_panels, legend, styled

_VERDICTS = {"too few": ORANGE, "undecided": GREY, "enough": GREEN}


@styled
def fleet_bounds(answer: LeastFleet, *, ax: Given = None) -> Figure:
    """Draw the interval of each fleet that `least_fleet` tried, against the target."""
    if not isinstance(answer, LeastFleet):
        raise InputError("fleet_bounds needs what `least_fleet` returns")
    if ax is None:
        figure = blank(6.4, 3.8)
        axes = figure.add_subplot()
    else:
        figure, [axes] = given_panels(ax, 1)
    handles = [axes.axhline(answer.value, color=INK, ls="--", lw=1, label="target")]
    for verdict, rows in answer.tried.dropna().groupby("verdict", sort=False):
        colour = _VERDICTS[str(verdict)]
        axes.vlines(rows.fleet, rows.lower, rows.upper, color=colour, lw=2)
        axes.plot(
            np.tile(rows.fleet, 2), [*rows.lower, *rows.upper], **dot(colour, colour, 8, 1.5, "_")
        )
        handles.append(Line2D([], [], color=colour, lw=2, label=verdict))
    if len(unlawful := answer.tried.fleet[answer.tried.lower.isna()]):
        cross = dot(INK, INK, 6, 1.2, "x")
        handles += axes.plot(unlawful, 0 * unlawful + answer.value, label="no lawful move", **cross)
    facts = [("is enough", answer.enough), ("is too few", answer.too_few)]
    proved = [f"{fleet:.12g} {verdict}" for verdict, fleet in facts if fleet is not None]
    doubt = f" ({answer.status.replace('_', ' ')})" * (answer.status != "converged")
    title = f"{answer.side.capitalize()}'s fleet: {', and '.join(proved) or 'nothing is proved'}"
    axes.set(title=title + doubt, xlabel=answer.unit, ylabel="red's payoff, as far as proved")
    axes.xaxis.set_major_locator(MaxNLocator(integer=answer.tried.fleet.dtype.kind == "i"))
    legend([axes], ax, handles, loc="outside lower center", ncols=len(handles))
    return figure


@styled
def start_map(answer: BestStart, *, ax: Given = None) -> Figure:
    """Draw the start that `best_start` found, with the other side's."""
    if not isinstance(answer, BestStart):
        raise InputError("start_map needs what `best_start` returns")
    if answer.result is None:
        raise InputError("the search stopped before it had solved any start")
    result = answer.result
    game = result.game
    own = interval(result.lower, result.upper, 3)
    best = interval(answer.lower, answer.upper, 3)
    title = f"The best start found for {answer.side}\nits value: {own}; the best of all: {best}"
    title = title.replace("-", "\N{MINUS SIGN}")
    return allocation_maps({title: (game, game.red, game.blue)}, ax=ax)
