"""Mixes with bounds on what they concede, and the result that two of them make."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .game import SIDES, Game, Side
from .mix import Mix
from .result import Result

BOUND_OF = {"red": "lower", "blue": "upper"}  # the bound that each side's mix guarantees


class ProofError(RuntimeError):
    """A bound was refuted. That is a bug in this package, never a fault of the input."""

    def __str__(self) -> str:
        return f"a proof failed its check: {self.args[0]}. Please report this bug, with the game"


class Certificate(NamedTuple):
    """A mix, against which no response earns the other side more than `concedes`."""

    mix: Mix
    concedes: float
    prover: str
    recipe: Mapping[str, Any] = {}  # what `verify` needs to repeat the proof


def certified(game: Game, both: Mapping[Side, Certificate], value: float, **facts: Any) -> Result:
    """Return the result of a certificate for each side, whose mixes give `value`.

    The game must be `detached`, or a change to the caller's would make the bounds false. `facts`
    are the result's other attributes.
    """
    red = both["red"]
    blue = both["blue"]
    lower = 0.0 - red.concedes
    upper = blue.concedes
    if not lower <= value <= upper:
        raise ProofError(f"the mixes give {value:.12g}, outside [{lower:.12g}, {upper:.12g}]")
    facts |= {"red": red.mix, "blue": blue.mix, "value": value, "lower": lower, "upper": upper}
    proof = {BOUND_OF[side]: dict(both[side].recipe) for side in SIDES}
    proved_by = {BOUND_OF[side]: both[side].prover for side in SIDES}
    return Result(game=game, proof=proof, proved_by=proved_by, **facts)
