"""`solve`: options in, a result out, with progress and checkpoints on the way."""

import dataclasses
import math
import warnings
from collections.abc import Callable
from functools import partial

from .files.results import save_result
from .files.text import PathLike, located, require_writable
from .files.writing import scenario_of
from .model import checks
from .model.checks import InputError
from .model.game import SIDES, Game
from .model.payoffs import payoff
from .model.result import Result, Round
from .responses import check_options
from .solver.advice import advice
from .solver.budget import Budget, Stopped, is_interrupt
from .solver.double_oracle import DoubleOracle
from .solver.methods import Method, Tuned
from .solver.oracles.problem import ProofError
from .solver.oracles.provers import prover_for
from .solver.progress import GapBar
from .solver.reachability import within_reach
from .solver.verification import BOUND_OF, crossed

_CHECKPOINT_SECONDS = 1.0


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
    """Find an equilibrium by the double oracle algorithm, and prove how close it is.

    Whatever stops it, Ctrl-C included, it returns the best mixes so far with bounds that hold.

    Parameters
    ----------
    gap : float, optional
        The proved `upper - lower` to reach, in payoff units. By default 1e-6 for up to five sites
        without cyclic robots. Otherwise 2 % of what the moves can affect; less if that is cheap.
    time_limit : float, optional
        In seconds. The clock stands still while kernels compile for their first use.
    max_rounds : int, optional
        A limit that, unlike the clock, gives the same result on every run.
    seed : int
        Fixes the result, unless the time limit comes into play.
    method : "auto" or "paper"
        The tuned solver, or Algorithm 1 with the paper's MILP.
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
    rounds = math.inf if max_rounds is None else checks.integer(max_rounds, "max_rounds", 1)
    earlier = None if resume is None else _resumable(game, resume)
    with Budget(time_limit) as budget:
        strategy = (Tuned if method == "auto" else Method)(
            game, prover_for(game, method, solver), gap, seed, budget
        )
        settings = {"method": method, "solver": solver, "seed": int(seed)}
        run = _Run(DoubleOracle(game, strategy, budget), settings, earlier, checkpoint)
        result = run.play(rounds, progress)
        budget.interrupted = False  # the result is the answer to it
    return result


def same_game(first: Game, second: Game) -> bool:
    """Tell whether two games differ in nothing but their names."""
    return scenario_of(first) | {"name": None} == scenario_of(second) | {"name": None}


def _resumable(game: Game, earlier: Result) -> Result:
    if not isinstance(earlier, Result):
        raise InputError("resume needs a Result, such as `load_result` returns")
    if not same_game(game, earlier.game):
        raise InputError("the result to resume is of a different game")
    with located("the result to resume is faulty"):
        if fault := crossed(earlier):
            raise InputError(fault)
        red, blue = (within_reach(game, side, getattr(earlier, side)) for side in SIDES)
    return dataclasses.replace(earlier, game=game, red=red, blue=blue)


class _Run:
    """Drives the loop, and keeps the user and the checkpoint informed."""

    def __init__(
        self,
        loop: DoubleOracle,
        settings: dict,
        earlier: Result | None,
        checkpoint: PathLike | None,
    ) -> None:
        self.loop, self.settings, self.earlier = loop, settings, earlier
        self.checkpoint, self.warned = checkpoint, False
        self.budget, self.target = loop.budget, loop.method.required
        self.history = list(earlier.history) if earlier else []
        self.seconds_before = earlier.seconds if earlier else 0.0
        self.saved_gap = earlier.gap if earlier else math.inf
        self.next_save = _CHECKPOINT_SECONDS
        self.bar: GapBar | None = None

    @property
    def gap(self) -> float:
        return self.loop.upper - self.loop.lower

    def play(self, rounds: float, progress: bool | Callable[[Round], object]) -> Result:
        self.budget.tick = self.report
        try:
            self.store(require_writable)  # so that a warning comes at once
            if progress and not callable(progress):
                self.bar = GapBar(2 * float(self.loop.game.weights.sum()), self.target)
            if self.earlier:
                self.adopt(self.earlier)
            for record in () if self.earlier and self.finished else self.loop.rounds(rounds):
                seconds = self.seconds_before + record.seconds
                self.history.append(record._replace(round=len(self.history) + 1, seconds=seconds))
                if callable(progress):
                    progress(self.history[-1])
                if self.finished:
                    break
                self.report()
            status = "stalled" if self.loop.stalled else "round_limit"
        except Stopped:
            status = "interrupted" if self.budget.interrupted else "time_limit"
        except (KeyboardInterrupt, SystemError) as error:
            if not is_interrupt(error):
                raise
            status = "interrupted"
        finally:
            self.budget.stop()
            if self.bar:
                self.bar.close()
        result = self.result(status)
        if result.gap <= self.saved_gap:
            self.store(partial(save_result, result))
        return result

    @property
    def finished(self) -> bool:
        return self.gap <= self.loop.method.gap

    def adopt(self, earlier: Result) -> None:
        """Go on from an earlier result, and keep no bound of its that was not proved again."""
        faults = self.loop.adopt(earlier)
        self.saved_gap = max(self.saved_gap, self.gap)
        for fault in faults:
            warnings.warn(f"in the result to resume, {fault}; it is not used", stacklevel=4)
        if faults:
            lower, upper = self.loop.lower, self.loop.upper
            self.history = [
                record._replace(lower=min(record.lower, lower), upper=max(record.upper, upper))
                for record in self.history
            ]

    def report(self) -> None:
        if self.bar:
            self.bar.show(self.gap, self.history[-1] if self.history else None, self.budget)
        began = self.budget.elapsed
        if self.checkpoint and self.gap < self.saved_gap and began > self.next_save:
            result = self.result("running")
            if self.store(partial(save_result, result)):
                self.saved_gap = result.gap
            # Writing may take a twentieth of the time, and none of the last moments.
            pause = max(_CHECKPOINT_SECONDS, 20 * (self.budget.elapsed - began))
            self.next_save = self.budget.elapsed + pause

    def store(self, write: Callable[[PathLike], None]) -> bool:
        """Write to the checkpoint, if there is one. A failure costs only a warning."""
        try:
            if self.checkpoint:
                write(self.checkpoint)
        except InputError as error:
            if not self.warned:
                warnings.warn(f"no checkpoint is kept: {error}", stacklevel=4)
            self.warned = True
            return False
        return True

    def result(self, status: str) -> Result:
        best, game = dict(self.loop.best), self.loop.game
        lower, upper = -best["red"].concedes, best["blue"].concedes
        value, gap = payoff(game, best["red"].mix, best["blue"].mix), upper - lower
        if not lower <= value <= upper:
            raise ProofError(f"the mixes give {value:.12g}, outside [{lower:.12g}, {upper:.12g}]")
        converged, method = gap <= self.target, self.settings["method"]
        return Result(
            game=game,
            status="converged" if converged else status,
            red=best["red"].mix,
            blue=best["blue"].mix,
            value=value,
            lower=lower,
            upper=upper,
            history=tuple(self.history),
            target_gap=self.target,
            seconds=self.seconds_before + self.budget.elapsed,
            compile_seconds=self.budget.compile_seconds,
            advice=""
            if converged
            else advice(game, status, method, gap, self.target, self.history),
            proof={BOUND_OF[side]: dict(best[side].recipe) for side in SIDES},
            proved_by={BOUND_OF[side]: best[side].prover for side in SIDES},
            **self.settings,
        )
