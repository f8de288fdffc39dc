"""One play of a watched game, with each side's chances at each turn."""

import itertools

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from blotto_core.model import SIDES, Game, InputError, Side, checks

from ..games.mixes import Strategy
from ..runtime.budget import Budget
from ..watched.plays import Pairing, Turn
from ..watched.routes import orders_between
from . import large_maps
from .film import Animation
from .scenes import explain, filmed, moment, screen, strip
from .stage import Stage
from .style import INK, SIDE_COLOURS, Figure, lighter, styled
from .timeline import Timeline, trips_of

_BARS = 0.5  # inches for the two bars under a map
_ROOMIER = 1.3  # than a plan's maps, which have only one side's arrows and numbers
_BAR_SHARE = 0.55  # of a map's width; the rest is for the words
_MOST_PARTED = 60  # moves in a bar, beyond which the lines between them would hide it


@styled
def play_strip(game: Game, red: Strategy, blue: Strategy, *, seed: int | None = 0) -> Figure:
    """Draw one play of a watched game: the start, and each step's moves and where they end.

    Each side is a policy, a plan or a mix of plans. Under a step's map, a bar is split by the
    chances of the moves that each side had in its mix, and the one that it drew is dark.
    """
    play = _Play(game, red, blue, seed)
    figure, panels = strip(game, 1 + len(play.turns), _BARS, _ROOMIER)
    for step, axes in enumerate(panels):
        stage = Stage(axes, game, play.lines, play.title(step))
        stage.robots(step)
        for lane, line in enumerate(play.lines):
            stage.arrows(line, step, lane)
        stage.numbers(play.lines, step)
        play.draw_chances(_below(axes), step)
    numbers = "" if large_maps.is_large(game) else "; numbers: red's robots/blue's"
    away = any(line.travelling(step) for line in play.lines for step in range(len(panels)))
    explain(figure, game, play.lines, play.heading(numbers), away)
    return figure


@styled
def play_animation(game: Game, red: Strategy, blue: Strategy, *, seed: int | None = 0) -> Animation:
    """Show the play of `play_strip` in motion. It runs in a notebook, and `save` writes a GIF."""
    play = _Play(game, red, blue, seed)
    figure, stage = screen(game, play.lines, play.heading(), _BARS)
    bars = _below(stage.axes)

    def captions(step: int) -> list[Artist]:
        stage.axes.title.set_text(play.title(step))
        play.draw_chances(bars, step)
        return [stage.axes.title, bars]

    return filmed(figure, stage, len(play.turns), captions)


def _below(axes: Axes) -> Axes:
    height = _BARS / axes.figure.get_figheight() / axes.get_position().height  # type: ignore[union-attr]
    return axes.inset_axes((0, -0.8 * height, 1, 0.8 * height))


class _Play:
    def __init__(self, game: Game, red: Strategy, blue: Strategy, seed: int | None) -> None:
        if not game.watched:
            raise InputError("a play is of a `watched` game: for plans, see `plan_strip`")
        pairing = Pairing(game, red, blue)
        with Budget() as budget:
            steps = pairing.play(checks.generator(seed), budget)
        self.game = game
        self.moves = pairing.moves
        self.turns = [turns for turns, _ in steps]
        self.totals = [0.0, *itertools.accumulate(paid for _, paid in steps)]
        self.lines = [self._timeline(side) for side in SIDES]

    def _timeline(self, side: Side) -> Timeline:
        moves = self.moves
        held = [moves.start(side), *(own[side].moves[own[side].drawn] for own in self.turns)]
        pairs = enumerate(itertools.pairwise(held), 1)
        orders = [each for step, pair in pairs for each in orders_between(moves, side, step, *pair)]
        return Timeline(side, moves.standing(np.array(held)), trips_of(self.game, orders))

    def title(self, step: int) -> str:
        return moment(self.game, step) + f": red has {_signed(self.totals[step])}" * bool(step)

    def heading(self, numbers: str = "") -> str:
        title = f"One play, which pays red {_signed(self.totals[-1])}"
        return (
            f"{title}\n(bars: the chances of each side's moves, with the drawn one dark{numbers})"
        )

    def draw_chances(self, axes: Axes, step: int) -> None:
        axes.clear()
        axes.set(xlim=(0, 1), ylim=(1.6, -0.6))
        axes.set_axis_off()
        for row, side in enumerate(SIDES) if step else ():
            _draw_bar(axes, row, SIDE_COLOURS[side], self.turns[step - 1][side])


def _draw_bar(axes: Axes, row: int, colour: str, turn: Turn) -> None:
    order = np.argsort(-turn.chances, kind="stable")
    ends = _BAR_SHARE * np.r_[0, turn.chances[order].cumsum()]
    drawn = int((order == turn.drawn).argmax())
    axes.barh(row, _BAR_SHARE, 0.7, color=lighter(colour, 0.7), lw=0)
    axes.barh(row, ends[drawn + 1] - ends[drawn], 0.7, ends[drawn], color=colour, lw=0)
    if len(order) <= _MOST_PARTED:
        axes.vlines(ends[1:-1], row - 0.4, row + 0.4, "white", lw=0.8)
    words = f"{100 * turn.chances[turn.drawn]:.2g} %, one of {len(order):,}"
    words = "for certain" if len(order) == 1 else words.replace("1e+02", "100")
    axes.text(_BAR_SHARE + 0.02, row, words, va="center", size="small", color=INK)


def _signed(payoff: float) -> str:
    return f"{payoff:+z.3g}".replace("-", "\N{MINUS SIGN}") if round(payoff, 9) else "0"
