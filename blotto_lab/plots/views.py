"""Which step and case of a game one map shows, and how its title says so."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.model import SIDES, Floats, Game, InputError, Mix, Side, checks
from blotto_core.model.game import cases_of

from ..games.cases import position
from ..games.mixes import HiddenMix, as_mix, is_one_move
from ..games.steps import step_count

Placed = Mix | ArrayLike


class View(NamedTuple):
    """One step, or else the mean over all; and one of a side's cases, or else the mean."""

    step: int | None = None
    side: Side = "red"
    case: str | None = None

    def checked(self, game: Game) -> "View":
        checks.choice(self.side, "side", SIDES)
        if self.case is not None:
            position([case.name for case in cases_of(game, self.side)], self.case, self.side)
        count = step_count(game)
        if self.step is not None and checks.integer(self.step, "step", 1) > count:
            raise InputError(f"the game has no step {self.step}: its last is {count}")
        return self

    def mix(self, game: Game, side: Side, placed: Placed) -> Mix:
        """Return what a side plays in this view. Robots given as a start is stay there."""
        if side == self.side and self.case is not None:
            if isinstance(placed, HiddenMix):
                placed = placed.case(self.case)
            elif placed is getattr(game, side):
                placed = {case.name: case.start for case in cases_of(game, side)}[str(self.case)]
        if game.steps is not None and is_still(game, placed):
            placed = np.tile(np.asarray(placed), (len(game.steps), 1, 1))
        return as_mix(game, placed, side)

    def of(self, game: Game, rows: Floats) -> Floats:
        """Reduce an array that has a row for each step, if the game has steps."""
        if game.steps is None:
            return rows
        return rows[self.step - 1] if self.step else np.average(rows, 0, game.steps)

    def is_mean(self, game: Game, side: Side, placed: Placed) -> bool:
        """Whether these robots are a mean over the side's cases."""
        blend = isinstance(placed, HiddenMix) or placed is getattr(game, side)
        return blend and len(cases_of(game, side)) > 1 and (side != self.side or self.case is None)

    def titled(self, title: str, game: Game, red: Placed, blue: Placed) -> str:
        lines = [title]
        if game.steps is not None and not (is_still(game, red) and is_still(game, blue)):
            count = len(game.steps)
            weighted = "weighted " * bool(np.ptp(game.steps))
            one = f"after step {self.step or 1} of {count}"
            lines += [one if self.step or count == 1 else f"{weighted}mean over the {count} steps"]
        if self.case is not None:
            lines += [f"in {self.side}'s case {self.case!r}"]
        sides = zip(SIDES, (red, blue), strict=True)
        if means := [f"{side}'s" for side, placed in sides if self.is_mean(game, side, placed)]:
            lines += [f"mean over {' and '.join(means)} cases"]
        return "\n".join(lines)


def is_still(game: Game, placed: Placed) -> bool:
    """Whether robots are given as a start is, with no axis of steps."""
    return not isinstance(placed, Mix) and is_one_move(game, placed)
