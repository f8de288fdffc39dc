"""A plan in time: as a strip of maps, and as an animation."""

from matplotlib.artist import Artist
from numpy.typing import ArrayLike

from blotto_core.model import SIDES, Game, Side
from blotto_core.model.game import opponent

from ..games.cases import known_start
from ..games.steps import step_count
from . import large_maps
from .film import Animation
from .scenes import explain, filmed, moment, screen, strip
from .stage import Stage, largest
from .style import Figure, styled
from .timeline import Timeline, faced, followed
from .views import Placed


@styled
def plan_strip(
    game: Game,
    side: Side,
    plan: ArrayLike,
    *,
    against: Placed | None = None,
    case: str | None = None,
) -> Figure:
    """Draw a side's start, and for each step its moves and where they leave the robots.

    `against` is a plan or mix of the other side. A side whose start is hidden names its `case`.
    """
    ours, lines = _timelines(game, side, plan, against, case)
    count = 1 + step_count(game)
    figure, panels = strip(game, count)
    for step, axes in enumerate(panels):
        stage = Stage(axes, game, lines, moment(game, step))
        stage.robots(step)
        stage.arrows(ours, step)
        stage.numbers([ours], step)
    numbers = "" if large_maps.is_large(game) else f"; numbers: {side}'s robots"
    away = any(line.travelling(step) for line in lines for step in range(count))
    explain(figure, game, lines, _heading(lines, side, case, numbers), away)
    return figure


@styled
def plan_animation(
    game: Game,
    side: Side,
    plan: ArrayLike,
    *,
    against: Placed | None = None,
    case: str | None = None,
) -> Animation:
    """Let the robots glide along their routes. It plays in a notebook, and `save` writes a GIF.

    The arguments are those of `plan_strip`.
    """
    _, lines = _timelines(game, side, plan, against, case)
    figure, stage = screen(game, lines, _heading(lines, side, case))

    def captions(step: int) -> list[Artist]:
        stage.axes.title.set_text(moment(game, step))
        return [stage.axes.title]

    return filmed(figure, stage, step_count(game), captions)


def _timelines(
    game: Game, side: Side, plan: ArrayLike, against: Placed | None, case: str | None
) -> tuple[Timeline, list[Timeline]]:
    """Return our side's, and all that are drawn."""
    ours = followed(known_start(game, side, case), side, plan)
    lines = [ours] if against is None else [ours, faced(game, opponent(side), against)]
    return ours, sorted(lines, key=lambda line: SIDES.index(line.side))


def _heading(lines: list[Timeline], side: Side, case: str | None, numbers: str = "") -> str:
    title = f"{side.capitalize()}'s plan" + f" in case {case!r}" * (case is not None)
    scale = f"(largest mark: {largest(lines):.3g} robots{numbers})"
    return "\n".join([title, *(line.remark for line in lines if line.remark), scale])
