"""The commands that answer a planner's questions."""

import math
from argparse import Namespace
from collections.abc import Hashable
from functools import partial
from typing import Any

from blotto_core.model import Game, Result
from blotto_core.model.result import interval

from ..analysis.inspection import oddities
from ..io.exports import save_table, table_format
from ..io.names import Sites, typed_label
from ..io.rescue import save_or_rescue
from ..io.results import load_either, save_result
from ..io.text import require_writable
from ..questions.best_start import best_start as find_start
from ..questions.least_fleet import least_fleet as find_fleet
from ..questions.sensitivity import sensitivity as find_changes
from .printing import aligned, note
from .running import STOPPED_EARLY
from .solving import require_distinct

_SHOWN = 60  # rows, without --all


def least_fleet(options: Namespace) -> int:
    game = _game(options)
    at = None if options.at is None else Sites(game.graph).find(typed_label(options.at), "--at")
    kind = _robot_type(options)
    answer = find_fleet(
        game, options.side, options.value, at=at, robot_type=kind, **_limits(options)
    )
    print(answer)
    _store(partial(save_table, answer.tried), options)
    _draw(options, "fleet_bounds", answer)
    return 0 if answer.status in ("converged", "unreachable") else STOPPED_EARLY


def best_start(options: Namespace) -> int:
    game = _game(options, tabular=False)
    answer = find_start(game, options.side, among=_among(game, options), **_limits(options))
    print(answer)
    if answer.result:
        _store(partial(save_result, answer.result), options)
        _draw(options, "start_map", answer)
    return 0 if answer.status == "converged" else STOPPED_EARLY


def sensitivity(options: Namespace) -> int:
    game = _game(options)
    asked = {
        "over": options.over,
        "among": _among(game, options),
        "robot_type": _robot_type(options),
    }
    table = find_changes(game, options.side, **asked, **_limits(options))
    names = list(table.columns[: table.columns.get_loc("lower")])
    greatest = (
        (table.lower + table.upper)
        .abs()
        .fillna(math.inf)
        .sort_values(ascending=False, kind="stable")
    )
    rows = table.loc[greatest.index[: None if options.all else _SHOWN]].to_dict("records")
    print("the change in red's payoff, greatest first:")
    lines = [[*(row[name] for name in names), _proved(row), row["status"]] for row in rows]
    print(aligned([[*names, "proved", "status"], *lines], len(names)))
    if len(rows) < len(table):
        print(f"  and {len(table) - len(rows):,} more, which --all lists")
    for why in dict.fromkeys(row["note"] for row in rows if row["note"]):
        print(f"note: {why}")
    _store(partial(save_table, table), options)
    _draw(options, "sensitivity_map", game, table)
    return 0 if table.status.isin(["converged", "impossible"]).all() else STOPPED_EARLY


def _game(options: Namespace, tabular: bool = True) -> Game:
    """Read the game, and refuse before any work a file that could not be written after it."""
    given = load_either(options.scenario)
    if options.out and tabular:
        table_format(options.out)
    if options.plot:
        from ..plots.style import picture_format

        picture_format(options.plot)
    for path in filter(None, (options.out, options.plot)):
        require_distinct(path, options.scenario)
        require_writable(path)
    if isinstance(given, Result):
        return given.game
    for oddity in oddities(given):
        note(f"warning: {oddity}")
    return given


def _limits(options: Namespace) -> dict[str, Any]:
    return {key: getattr(options, key) for key in ("gap", "time_limit", "seed")}


def _among(game: Game, options: Namespace) -> list[Hashable] | None:
    sites = Sites(game.graph)
    return options.among and [sites.find(typed_label(name), "--among") for name in options.among]


def _robot_type(options: Namespace) -> Any:
    return None if options.robot_type is None else typed_label(options.robot_type)


def _proved(row: dict) -> str:
    return "" if math.isnan(row["lower"]) else interval(row["lower"], row["upper"])


def _store(write: partial, options: Namespace) -> None:
    if options.out:
        save_or_rescue(write, options.out)
        note(f"wrote {options.out}")


def _draw(options: Namespace, name: str, *shown: Any) -> None:
    if options.plot:
        from .. import plots

        plots.save(getattr(plots, name)(*shown), options.plot)
        note(f"wrote {options.plot}")
