"""Running one solve to its end: the clock, the progress, the checkpoints and the status."""

import dataclasses
import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from blotto_core.milp.stopping import Stopped
from blotto_core.model import Game, Result
from blotto_core.model.result import Round

from ..io.text import PathLike
from ..runtime.budget import Budget, is_interrupt
from ..runtime.progress import GapBar
from .blind import BlindSolve
from .checkpoints import Checkpoint
from .outlook import Outlook
from .watched import WatchedSolve
from .work import SolveOptions, Work


class Driven(NamedTuple):
    result: Result
    interrupted: bool  # whether Ctrl-C was pressed, even if too late to matter
    required: float  # the gap that was asked for, or else the default
    work: float  # as counted; see `solvers/costs.py`


def drive(
    game: Game,
    options: SolveOptions,
    time_limit: float | None,
    progress: bool | Callable[[Round], object] = False,
    resume: Result | None = None,
    checkpoint: PathLike | None = None,
    tick: Callable[[], object] = lambda: None,
) -> Driven:
    """Solve with options that have been checked. `tick` is called while it waits."""
    count = options.max_rounds

    def result(status: str) -> Result:
        target = max(work.required, work.gap) if work.decided else work.required
        facts = {key: getattr(options, key) for key in ("method", "solver", "seed")}
        seconds = work.seconds_before + budget.elapsed
        made = work.result(
            status=status,
            target_gap=target,
            seconds=seconds,
            compile_seconds=budget.compile_seconds,
            **facts,
        )
        if made.gap <= target:
            return dataclasses.replace(made, status="converged")
        return dataclasses.replace(made, advice=work.advice(made))

    def report() -> None:
        tick()
        with work.held_still():
            bar.show(work.gap, work.history, budget, work.doing)
            if work.steady:
                outlook.update(budget.elapsed, work.gap)
            stored.update(work.gap, partial(result, "running"), work.may_widen or not work.steady)

    with Budget(time_limit, report) as budget:
        kind: type[Work] = WatchedSolve if game.watched else BlindSolve
        work = kind(game, options, resume, budget)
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
                if work.decided:
                    break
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
    return Driven(final, pressed, work.required, work.counted)
