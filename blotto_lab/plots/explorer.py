"""Sliders for a small game, and its equilibrium solved again whenever one moves."""

import dataclasses
import html
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Game, InputError, Result
from blotto_core.model.game import require_one_move
from blotto_core.model.robots import titles

from ..solving import solve
from ..solving.interrupts import InterruptWarning
from .maps import allocation_map
from .simplex import simplices
from .style import rendered

_MOST_SLIDERS = 48
_COMPACT = "line-height: 1.2"  # a widget's own would push the picture out of the window
_DPI = 90  # a little under a notebook's, so that more of the picture shows with the sliders


def explorer(game: Game, time_limit: float = 1.5) -> Any:
    """Return an ipywidgets panel for a game's starts, threshold and ratios.

    Each change is solved for at most `time_limit` seconds, so the proved interval can be wide.
    Where thresholds differ by site, the slider has the least, and the others keep in proportion.
    """
    require_one_move(game, "the explorer")
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError("the explorer needs ipywidgets: run `pip install ipywidgets`") from None
    if 2 * game.red.size > _MOST_SLIDERS:
        raise InputError(f"the explorer is for small games, with at most {_MOST_SLIDERS} amounts")
    summary = widgets.HTML()
    picture = widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})

    def slider(name: str, value: float, least: float, most: float, step: float) -> Any:
        made = widgets.FloatSlider(value, min=least, max=most, step=step, description=name)
        made.continuous_update = False
        made.readout_format = ".3g"
        made.layout.width = "230px"
        made.style.description_width = "55px"
        made.observe(update, "value")
        return made

    def update(_: object = None) -> None:
        summary.value = "Solving…"
        picture.layout.visibility = "hidden"  # it keeps its room, so that the page does not jump
        try:
            result = solve(chosen_game(), time_limit=time_limit, progress=False)
            picture.value = _picture(result)
        except InputError as error:
            fail(str(error))
        except (KeyboardInterrupt, InterruptWarning):
            fail("Interrupted. Move a slider to solve again.")
            raise
        except Exception as error:
            fail(f"{type(error).__name__}: {error}")
            raise
        else:
            summary.value = f'<div style="{_COMPACT}">{result._repr_html_()}</div>'
            picture.layout.visibility = "visible"

    def fail(message: str) -> None:
        summary.value = html.escape(message)
        picture.value = b""

    def chosen_game() -> Game:
        changes: dict[str, Any] = {
            side: [[cell.value for cell in row] for row in starts[side]] for side in SIDES
        }
        if ratios:
            chosen: dict[str, Any] = {"ratios": [cell.value for cell in ratios]}
            changes["robots"] = dataclasses.replace(game.robots, **chosen)
        if threshold:
            changes["threshold"] = threshold[0].value * (game.threshold / least)
        return game.replace(**changes)

    most = float(np.max([game.red.sum(axis=1), game.blue.sum(axis=1)])) or 1.0
    step = 1 if game.whole else most / 20

    def sliders(row: Any) -> list[Any]:
        return [slider(f"site {site}", row[n], 0, most, step) for site, n in game.column.items()]

    starts = {side: [sliders(row) for row in getattr(game, side)] for side in SIDES}
    least = 0.0 if game.threshold is None else float(np.min(game.threshold))
    threshold = [slider("C", least, least / 4, least * 4, least / 4)] if least else []
    given = vars(game.robots).get("ratios", ())
    ratios = [
        slider(name, ratio, min(ratio, 1.25), max(ratio, 10), 0.25)
        for name, ratio in zip(("I12", "I23", "I31"), given, strict=False)
    ]
    rows = {
        f"{side}, {title}": row
        for side in SIDES
        for title, row in zip(titles(game.robots), starts[side], strict=True)
    } | {"ratios": ratios, "threshold": threshold}
    update()
    labels = {key: widgets.Label(key, layout={"min_width": "85px"}) for key in rows if rows[key]}
    wrapping = {"flex_flow": "row wrap"}
    lines = [widgets.HBox([label, *rows[name]], layout=wrapping) for name, label in labels.items()]
    return widgets.VBox([*lines, summary, picture])


def _picture(result: Result) -> bytes:
    if len(result.game.sites) == 3:
        return rendered(simplices(result), "png", _DPI)
    return rendered(allocation_map(result.game, result.red, result.blue), "png", _DPI)
