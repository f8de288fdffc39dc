"""`solve`: options in, a result out, with progress and checkpoints on the way."""

import dataclasses
import itertools
import math
import warnings
from collections.abc import Callable
from functools import partial

from blotto_core.milp.solvers import usable_solver
from blotto_core.milp.stopping import Stopped
from blotto_core.model import Game, InputError, Result, checks
from blotto_core.model.game import require_plain
from blotto_core.model.result import Round, interval

from ..io.text import PathLike
from ..options import METHODS, SOLVERS
from ..runtime.budget import Budget, is_interrupt
from ..runtime.progress import GapBar
from .blind import BlindSolve
from .checkpoints import Checkpoint
from .interrupts import InterruptWarning
from .outlook import Outlook
from .watched import WatchedSolve
from .work import SolveOptions, Work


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
    """
    if not isinstance(game, Game):
        raise InputError(f"solve needs a Game, not {type(game).__name__}")
    check_options(gap, time_limit, seed, method, solver)
    if method == "paper":
        require_plain(game, "the method `paper`")
    count = None if max_rounds is None else checks.integer(max_rounds, "max_rounds", 1)

    def result(status: str) -> Result:
        facts = {"method": method, "solver": solver, "seed": int(seed), "target_gap": work.required}
        seconds = work.seconds_before + budget.elapsed
        made = work.result(
            status=status, seconds=seconds, compile_seconds=budget.compile_seconds, **facts
        )
        if made.gap <= work.required:
            return dataclasses.replace(made, status="converged")
        return dataclasses.replace(made, advice=work.advice(made))

    def report() -> None:
        with work.held_still():
            bar.show(work.gap, work.history, budget, work.doing)
            if work.steady:
                outlook.update(budget.elapsed, work.gap)
            stored.update(work.gap, partial(result, "running"), work.may_widen or not work.steady)

    with Budget(time_limit, report) as budget:
        kind: type[Work] = WatchedSolve if game.watched else BlindSolve
        work = kind(game, SolveOptions(gap, count, seed, method, solver), resume, budget)
        outlook = Outlook(work.required, endless=time_limit is None and count is None)
        played = 0
        stored = Checkpoint(checkpoint, resume.gap if resume else math.inf, budget)
        bar = GapBar(bool(progress) and not callable(progress), work.widest, work.required)
        try:
            if resume:
                work.seconds_before = resume.seconds
                work.adopt(resume)
                stored.gap = max(stored.gap, work.gap)  # if a stored bound failed
            budget.check()
            for _ in itertools.islice(work.rounds(), count):
                played += 1
                if work.may_widen:
                    stored.gap = math.inf
                if callable(progress):
                    progress(work.history[-1])
                report()
            budget.check()
            status = "round_limit" if played == count else "stalled"
        except Stopped:
            status = "interrupted" if budget.interrupted else "time_limit"
        except (KeyboardInterrupt, SystemError) as error:
            if not is_interrupt(error):
                raise
            status = "interrupted"
        finally:
            budget.stop()
            bar.close()
        with work.held_still():
            stored.write(final := result(status))
        pressed = budget.interrupted or status == "interrupted"
        budget.interrupted = False  # the result is the answer to it
    if pressed:
        proved = interval(final.lower, final.upper)
        message = f"the solve was cut short by an interrupt, when it had proved {proved}"
        warnings.warn(InterruptWarning(message, final), stacklevel=2)
    return final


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
