"""`solve`: options in, a result out, with progress and checkpoints on the way."""

import dataclasses
import functools
import math
from collections.abc import Callable

import networkx as nx
import numpy as np

from .files.results import save_result
from .files.text import PathLike, require_writable
from .files.writing import scenario_of
from .model import checks
from .model.checks import InputError
from .model.game import SIDES, Game
from .model.mix import Mix
from .model.payoffs import payoff
from .model.result import Result, Round
from .model.rules import Cyclic
from .responses import check_options
from .solver.budget import Budget, Stopped
from .solver.double_oracle import DoubleOracle
from .solver.methods import Method, Tuned
from .solver.oracles.lattice.proof import MOST_SITES
from .solver.oracles.problem import Goal, Problem
from .solver.oracles.provers import prover_for
from .solver.progress import GapBar
from .solver.verification import BOUND_OF, out_of_reach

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
        without cyclic robots, and otherwise 2 % of the total weight.
    time_limit : float, optional
        In seconds. The clock starts after the first run's compilation.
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
        A result file to keep up to date as the bounds improve.
    """
    if not isinstance(game, Game):
        raise InputError(f"solve needs a Game, not {type(game).__name__}")
    check_options(gap, time_limit, seed, method, solver)
    rounds = math.inf if max_rounds is None else checks.integer(max_rounds, "max_rounds", 1)
    if resume is not None:
        _require_resumable(game, resume)
        resume = dataclasses.replace(resume, game=game)
    if checkpoint is not None:
        require_writable(checkpoint)
    if time_limit is not None:
        compile_kernels(isinstance(game.robots, Cyclic))
    target = default_gap(game) if gap is None else float(gap)
    with Budget(time_limit) as budget:
        strategy = (Tuned if method == "auto" else Method)(
            game, prover_for(game, method, solver), target, seed, budget
        )
        settings = {"method": method, "solver": solver, "seed": int(seed)}
        run = _Run(DoubleOracle(game, strategy, budget), settings, resume, checkpoint)
        return run.play(rounds, progress)


def default_gap(game: Game) -> float:
    """Return a gap that takes seconds on the paper's games."""
    weight = float(game.weights.sum())
    if len(game.sites) <= 5 and not isinstance(game.robots, Cyclic):
        return max(min(1e-6, 1e-3 * weight), 1e-7 * weight)
    return 0.02 * weight


@functools.cache
def compile_kernels(cyclic: bool) -> None:
    """Work on two tiny games, so that numba compiles or loads its kernels off the clock."""
    for sites, whole in ((6, False), (3, True)):
        start = np.ones((3 if cyclic else 1, sites))
        robots = Cyclic() if cyclic else None
        game = Game(nx.cycle_graph(sites), start, start, threshold=1, robots=robots, whole=whole)
        against = Mix(game.reach("blue").sample(10))
        problem = Problem(game, "red", against)
        prover_for(game, "auto", "highs")(problem, against.allocations, Goal(effort=0.08), Budget())
        if solve(game, gap=2 * sites + 1, progress=False).status == "interrupted":
            raise KeyboardInterrupt


def same_game(first: Game, second: Game) -> bool:
    """Tell whether two games differ in nothing but their names."""
    return scenario_of(first) | {"name": None} == scenario_of(second) | {"name": None}


def _require_resumable(game: Game, earlier: Result) -> None:
    if not isinstance(earlier, Result):
        raise InputError("resume needs a Result, such as `load_result` returns")
    if not same_game(game, earlier.game):
        raise InputError("the result to resume is of a different game")
    for side in SIDES:
        if fault := out_of_reach(game, side, getattr(earlier, side)):
            raise InputError(f"the result to resume is faulty: {fault}")


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C during a numba kernel comes out wrapped in one SystemError or several."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


class _Run:
    """Drives the loop, and keeps the user and the checkpoint informed."""

    def __init__(
        self,
        loop: DoubleOracle,
        settings: dict,
        earlier: Result | None,
        checkpoint: PathLike | None,
    ) -> None:
        self.loop, self.settings, self.earlier, self.checkpoint = (
            loop,
            settings,
            earlier,
            checkpoint,
        )
        self.budget, self.target = loop.budget, loop.method.gap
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
            if progress and not callable(progress):
                self.bar = GapBar(2 * float(self.loop.game.weights.sum()), self.target)
            if self.earlier:
                self.loop.adopt(self.earlier)
            for record in (
                self.loop.rounds(rounds) if self.gap > self.target or not self.earlier else ()
            ):
                seconds = self.seconds_before + record.seconds
                self.history.append(record._replace(round=len(self.history) + 1, seconds=seconds))
                if callable(progress):
                    progress(self.history[-1])
                if self.gap <= self.target:
                    break
                self.report()
            status = "stalled" if self.loop.stalled else "round_limit"
        except Stopped:
            status = "time_limit"
        except (KeyboardInterrupt, SystemError) as error:
            if not _is_interrupt(error):
                raise
            status = "interrupted"
        finally:
            self.budget.stop()
            if self.bar:
                self.bar.close()
        result = self.result(status)
        if self.checkpoint and result.gap <= self.saved_gap + 1e-9:
            save_result(result, self.checkpoint)
        return result

    def report(self) -> None:
        if self.bar:
            self.bar.show(self.gap, self.history[-1] if self.history else None)
        began = self.budget.elapsed
        if self.checkpoint and self.gap < self.saved_gap and began > self.next_save:
            result = self.result("running")
            save_result(result, self.checkpoint)
            # Writing may take a twentieth of the time, and none of the last moments.
            pause = max(_CHECKPOINT_SECONDS, 20 * (self.budget.elapsed - began))
            self.saved_gap, self.next_save = result.gap, self.budget.elapsed + pause

    def result(self, status: str) -> Result:
        best, game = dict(self.loop.best), self.loop.game
        lower, upper = -best["red"].concedes, best["blue"].concedes
        converged = upper - lower <= self.target
        return Result(
            game=game,
            status="converged" if converged else status,
            red=best["red"].mix,
            blue=best["blue"].mix,
            value=payoff(game, best["red"].mix, best["blue"].mix),
            lower=lower,
            upper=upper,
            history=tuple(self.history),
            target_gap=self.target,
            seconds=self.seconds_before + self.budget.elapsed,
            advice="" if converged else self.advice(status),
            proof={BOUND_OF[side]: dict(best[side].recipe) for side in SIDES},
            **self.settings,
        )

    def advice(self, status: str) -> str:
        """Say what would narrow the gap, by whether the mixes or their proof fall short."""
        game = self.loop.game
        seen = min(
            (r.upper_estimate - r.lower_estimate for r in self.history[-3:]), default=math.inf
        )
        more = (
            "Resuming with more time would narrow it"
            if status != "stalled"
            else "More time would gain little"
        )
        if self.settings["method"] == "paper":
            return "The paper's method is slow on long mixes; the method auto would narrow the gap."
        if seen > 0.5 * self.gap:
            return f"Search still beats the mixes. {more}."
        if not isinstance(game.robots, Cyclic):
            return f"Most of the gap is the proof's. {more}; fewer sites would help more."
        if len(game.sites) > MOST_SITES:
            return (
                f"Most of the gap is the proof's: above {MOST_SITES} sites, cyclic robots get only "
                "a bound by prices, which time does not narrow. Solve a part of the map, or use "
                "linear robots."
            )
        return (
            f"Most of the gap is the proof's. {more}; fewer sites or edges, starts in round "
            "numbers, a larger threshold, smaller ratios or whole robots would help more."
        )
