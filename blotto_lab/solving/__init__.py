"""`solve`: options in, a result out, with progress and checkpoints on the way."""

import warnings
from collections.abc import Callable

from blotto_core.milp.solvers import usable_solver
from blotto_core.model import Game, InputError, Result, checks
from blotto_core.model.game import require_plain
from blotto_core.model.result import Round, interval

from ..io.text import PathLike
from ..options import METHODS, SOLVERS
from .driver import drive
from .interrupts import InterruptWarning
from .similar import require_similar
from .work import SolveOptions


def solve(
    game: Game,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    max_rounds: int | None = None,
    seed: int = 0,
    method: str = "auto",
    solver: str = "highs",
    progress: bool | Callable[[Round], object] = True,
    resume: Result | None = None,
    checkpoint: PathLike | None = None,
    start_from: Result | None = None,
) -> Result:
    """Find an equilibrium, and prove how close it is.

    Whatever stops it, Ctrl-C included, it returns the best mixes so far with bounds that hold.
    After Ctrl-C it also issues an `InterruptWarning`.

    Parameters
    ----------
    gap : float, optional
        The proved `upper - lower` to reach, in payoff units. By default 1e-6 in a watched game, or
        for up to five sites without cyclic robots. Otherwise 2 % of what the moves can affect; less
        if that is cheap.
    time_limit : float, optional
        In seconds. The clock stands still while kernels compile for their first use.
    max_rounds : int, optional
        A limit that, unlike the clock, gives the same result on every run.
    seed : int
        Fixes the result, unless the time limit comes into play.
    method : "auto" or "paper"
        A tuned double oracle, or particles on large maps; or Algorithm 1 with the paper's MILP.
    solver : "highs", "gurobi" or "glpk"
        For MILPs. The method "auto" needs few: see docs/proofs.md.
    progress : bool or callable
        Whether to show a bar; or a function to call with each round's record.
    resume : Result, optional
        An earlier result or checkpoint of the same game, to go on from.
    checkpoint : path, optional
        A result file to keep up to date as the bounds improve. If that fails, it warns and goes on.
    start_from : Result, optional
        That of a similar game, whose mixes are the first to be tried. Sites, types and cases are
        matched by name, and none of its bounds is used.
    """
    if not isinstance(game, Game):
        raise InputError(f"solve needs a Game, not {type(game).__name__}")
    check_options(gap, time_limit, seed, method, solver)
    if method == "paper":
        require_plain(game, "the method `paper`")
    count = None if max_rounds is None else checks.integer(max_rounds, "max_rounds", 1)

    if start_from is not None:
        _check_start(game, start_from, resume)
    options = SolveOptions(gap, count, int(seed), method, solver, start_from)
    final, pressed, *_ = drive(game, options, time_limit, progress, resume, checkpoint)
    if pressed:
        proved = interval(final.lower, final.upper)
        message = f"the solve was cut short by an interrupt, when it had proved {proved}"
        warnings.warn(InterruptWarning(message, final), stacklevel=2)
    return final


def _check_start(game: Game, start_from: Result, resume: Result | None) -> None:
    require_similar(game, start_from)
    if resume is not None:
        raise InputError("give either resume, for the same game, or start_from, not both")
    if game.watched:
        warnings.warn(
            "start_from saves nothing in a watched game, which is solved from its last step back",
            stacklevel=3,
        )


def check_options(
    gap: float | None, time_limit: float | None, seed: int, method: str, solver: str
) -> None:
    """Refuse bad values of the options that all solving functions share."""
    for value, what in ((gap, "gap"), (time_limit, "time_limit")):
        if value is not None:
            checks.positive(value, what)
    checks.integer(seed, "seed")
    checks.choice(method, "method", METHODS)
    usable_solver(checks.choice(solver, "solver", SOLVERS))
