"""The commands that turn a result into orders, pictures and other files."""

import math
import secrets
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blotto_core.model import SIDES, Floats, InputError, Mix, Result, checks
from blotto_core.model.game import cases_of
from blotto_core.model.robots import declared_names

from ..analysis import shortening
from ..analysis.outcomes import outcomes
from ..analysis.planning import orders
from ..games.cases import known_start, position
from ..games.mixes import each_mix
from ..io.by_site.positions import Position, read_position
from ..io.exports import save_matrix_game, save_table, table_text
from ..io.rescue import save_or_rescue
from ..io.results import load_result, save_result
from ..io.text import require_writable
from ..watched.tables import single
from .printing import allocation_table, note
from .running import STOPPED_EARLY
from .solving import require_distinct

if TYPE_CHECKING:
    import pandas as pd

# In all, without --all.
_SHOWN_ALLOCATIONS = 100
_SHOWN_ROWS = 1000


def plan(options: Namespace) -> int:
    result = _result(options)
    if result.game.watched:
        table = _watched_orders(result, options)
    elif options.step is not None or options.at is not None:
        raise InputError("--step and --at are for a watched game: here one plan covers all steps")
    else:
        drawn = _drawn(result, options)
        table = orders(result.game, options.side, drawn, case=options.case, routes=options.routes)
    if (names := result.game.robots.names) and not declared_names(result.game.robots):
        note(", ".join(f"type {number} is {name}" for number, name in enumerate(names, 1)))
    if options.out:
        save_table(table, options.out)
        note(f"wrote {len(table)} moves to {options.out}")
    else:
        print(table_text(table).replace("\r\n", "\n"), end="")
    return 0


def _watched_orders(result: Result, options: Namespace) -> "pd.DataFrame":
    game = result.game
    known_start(game, options.side, options.case)  # which refuses a case
    step = 1 if options.step is None else checks.integer(options.step, "--step", 1)
    if options.at is None and step > 1:
        raise InputError(f"the orders of step {step} depend on the position: give it with --at")
    if options.at is not None and options.step is None:
        raise InputError("--at needs the --step that is to be played from there")
    if options.at is not None and options.out:
        require_distinct(options.out, options.at)
    policy = result.policy(options.side)
    red, blue, under_way = Position(game.red, game.blue, {})
    if options.at is not None:
        red, blue, under_way = read_position(options.at, game, step, policy.listed.moves.long_edges)
    seed = _seed(options)
    return policy.orders(step, red, blue, under_way=under_way, seed=seed, routes=options.routes)


def plot(options: Namespace) -> int:
    from .. import plots
    from ..plots.maps import expected_mixes

    if options.show == "outcomes" and (options.step is not None or options.case is not None):
        raise InputError("the outcomes are of the whole game, so they take no --step or --case")
    if options.step is not None and options.show in ("convergence", "strip", "animation"):
        raise InputError(f"the {options.show} is of all steps, so it takes no --step")
    ending = "gif" if options.show == "animation" else "png"
    options.out = options.out or f"{Path(options.result).stem}.{ending}"
    result = _result(options)
    game = result.game
    side = options.side
    if options.show in ("overview", "moves", "strip", "animation"):
        drawn: Any = _first_move(result, options) if game.watched else _drawn(result, options)
    elif options.case is not None:
        position([case.name for case in cases_of(game, side)], options.case, side)
    view = {"side": side, "step": options.step, "case": options.case}
    both = {"against": result.blue if side == "red" else result.red, "case": options.case}
    level = None if isinstance(game.objective, str) else game.objective["at_least"]
    pictures: dict = {
        "overview": lambda: plots.overview(result, allocation=drawn, **view),
        "allocation": lambda: plots.allocation_map(game, *expected_mixes(result), **view),
        "chances": lambda: plots.chance_map(result, **view),
        "moves": lambda: plots.moves_map(game, allocation=drawn, **view),
        "convergence": lambda: plots.convergence(result),
        "outcomes": lambda: plots.outcome_bars(_outcomes(result), level),
        "strip": lambda: plots.plan_strip(game, side, drawn, **both),
        "animation": lambda: plots.plan_animation(game, side, drawn, **both),
    }
    if game.watched:
        play = game, result.policy("red"), result.policy("blue")
        pictures["strip"] = lambda: plots.play_strip(*play, seed=options.seed)
        pictures["animation"] = lambda: plots.play_animation(*play, seed=options.seed)
    plots.save(pictures[options.show](), options.out)
    note(f"wrote {options.out}")
    return 0


def _outcomes(result: Result) -> "pd.DataFrame":
    played = map(result.policy, SIDES) if result.game.watched else (result.red, result.blue)
    return outcomes(result.game, *played)


def shorten(options: Namespace) -> int:
    result = shortening.shorten(_result(options), options.size, time_limit=options.time_limit)
    print(result)  # first, in case it cannot be written
    if options.out:
        save_or_rescue(partial(save_result, result), options.out)
        note(f"wrote {options.out}")
    played = list(_played(result))
    shown = played if options.all else played[:_SHOWN_ALLOCATIONS]
    rows = math.inf if options.all else _SHOWN_ROWS / len(shown)
    for who, probability, allocation in shown:
        print(f"\n{who}, with probability {probability:.4f}:")
        print(allocation_table(result.game, allocation, rows))
    if len(shown) < len(played):
        print(f"\nand {len(played) - len(shown):,} more allocations, which --all lists")
    return STOPPED_EARLY if result.advice else 0


def _played(result: Result) -> Iterator[tuple[str, float, Floats]]:
    for side in SIDES:
        names = [f"{side} in case {case.name}" for case in cases_of(result.game, side)] or [side]
        for who, mix in zip(names, each_mix(getattr(result, side)), strict=True):
            for probability, allocation in zip(mix.probabilities, mix.allocations, strict=True):
                yield who, probability, allocation


def export(options: Namespace) -> int:
    save_matrix_game(_result(options), options.out)
    note(f"wrote {options.out}")
    return 0


def _result(options: Namespace) -> Result:
    result = load_result(options.result)
    if options.out:
        require_distinct(options.out, options.result)
        require_writable(options.out)
    return result


def _seed(options: Namespace) -> int:
    """A mix protects only if the other side cannot foresee the draw, so no seed is the default."""
    if options.seed is None:
        options.seed = secrets.randbits(48)
        note(f"repeat this draw with --seed {options.seed}")
    return checks.integer(options.seed, "seed")


def _first_move(result: Result, options: Namespace) -> Mix:
    known_start(result.game, options.side, options.case)  # which refuses a case
    mix = getattr(result, options.side)
    return single(mix, np.random.default_rng(_seed(options)).choice(len(mix), p=mix.probabilities))


def _drawn(result: Result, options: Namespace) -> Floats:
    side = options.side
    mix = getattr(result, options.side)
    rng = np.random.default_rng(_seed(options))
    cases = cases_of(result.game, side)
    if options.case is None and cases and (cases[0].chance is None or len(cases) == 1):
        options.case = cases[rng.choice(len(cases), p=[case.chance for case in mix.cases])].name
        note(f"{side} picks its case {options.case!r}")
    if options.case is None and cases:
        names = ", ".join(case.name for case in cases)
        raise InputError(f"{side}'s start is dealt by chance: give its --case, one of {names}")
    if options.case is not None:
        number = position([case.name for case in cases], options.case, side)
        mix = mix.cases[number].mix
    return mix.draw(rng)
