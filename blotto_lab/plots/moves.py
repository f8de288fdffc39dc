"""The orders of one step, as arrows."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from blotto_core.model import Floats, Game, InputError
from blotto_core.model.robots import titles

from ..analysis.planning import numbered_orders
from ..games.cases import known_start
from ..games.mixes import is_one_move
from . import large_maps
from .canvas import Canvas, amount_text
from .style import TYPE_COLOURS, legend_below
from .views import Placed, View

_LANES = 5  # types whose arrows bend differently
_MOST_NUMBERED = 60
_HEAD = 0.8  # radii of a site: about the length of an arrow's head


def draw_moves(axes: Axes, game: Game, allocation: Placed, view: View) -> None:
    """Draw the moves that set out in the view's step, or else in the first."""
    step = view.step or 1
    side = view.side
    case = view.case
    moves = numbered_orders(known_start(game, side, case), side, allocation)
    title = f"Moves to one of {side}'s allocations"
    if game.watched and is_one_move(game, allocation):
        if step > 1:
            raise InputError(f"in a watched game the moves of step {step} depend on the play")
        title = f"One of {side}'s moves in the first step"
    elif game.steps is not None:
        title = f"Moves in step {step} of {len(game.steps)}, in one of {side}'s plans"
        moves = moves[moves.step == step]
    title += f"\nin {side}'s case {case!r}" * (case is not None)
    handles = (large_maps.draw_moves if large_maps.is_large(game) else _draw_arrows)(
        axes, game, title, moves
    )
    if game.robots.types > 1 and handles:
        legend_below(axes, handles, 4)


def _draw_arrows(axes: Axes, game: Game, title: str, moves: Any) -> list[Line2D]:
    canvas = Canvas(axes, game, f"{title}\n(numbers: robots)", 0.7, faint=True)
    for site in range(canvas.count):
        canvas.disc(site)
    colours = {n: TYPE_COLOURS[(n - 1) % len(TYPE_COLOURS)] for n in sorted(set(moves.type))}
    for move in moves.to_dict("records"):
        kind = move["type"]
        amount = move["amount"]
        width = 0.8 + 2.2 * amount / moves.amount.max()
        ends = game.column[move["from"]], game.column[move["to"]]
        lane = (kind - 1) % _LANES
        points = canvas.arrow(ends, colours[kind], width, -0.1 - 0.12 * lane)
        if len(moves) <= _MOST_NUMBERED:
            _number(canvas, move, points, colours[kind])
    ends_of_moves = {game.column[site] for site in [*moves["from"], *moves["to"]]}
    canvas.names(inside=True, needed=ends_of_moves)
    return [
        Line2D([], [], color=colours[n], lw=2, label=titles(game.robots)[n - 1]) for n in colours
    ]


def _number(canvas: Canvas, move: dict[str, Any], points: Floats, colour: str) -> None:
    """Write a move's amount on its arrow: near the middle if there is room, and off the head."""
    words = amount_text(move["amount"])
    if "arrives" in move and move["arrives"] > move["step"]:
        words += f" by step {move['arrives']}"
    canvas.labels.avoid_disc(points[-1], _HEAD * canvas.radius)
    box = {"fc": "white", "ec": colour, "lw": 0.6, "boxstyle": "round,pad=0.12"}
    canvas.labels.along(words, points, size=canvas.font, bbox=box)
