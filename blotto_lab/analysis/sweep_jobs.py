"""The games of a sweep: their rows, their files' names, and whose mixes each starts from."""

import dataclasses
import hashlib
import inspect
import itertools
import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from blotto_core.model import Game, InputError, checks

from ..io.scenarios import load_scenario
from ..io.text import PathLike
from ..io.writing import scenario_of
from ..options import OF_ROBOTS, VARIED

FACTS = ("status", "value", "lower", "upper", "gap", "rounds", "seconds", "file", "error")
_PENDING = {"status": "pending", "file": "", "error": ""}

Source = Game | PathLike | Callable[..., Game]


class Job(NamedTuple):
    rows: list[dict[str, Any]]  # of the table; equal games share one job
    scenario: dict[str, Any]
    options: dict[str, Any]
    rules: tuple[Any, ...]  # the robots and the contest: a worker learns a user's own from these
    type_names: Sequence[str]  # which the scenario has only if they were declared
    parent: str | None  # the job whose mixes it starts from


def checked_grid(vary: Mapping[str, Any], sources: Sequence[Any]) -> dict[str, list[Any]]:
    """Return the values of each key, which every source must take."""
    for source in sources:
        if callable(source):
            _require_takes(source, vary)
        elif isinstance(source, Game | str | Path):
            for key in vary:
                checks.choice(key, "a varied parameter", VARIED)
        else:
            raise InputError(f"a scenario must be a Game, a path or a function, not {source!r:.60}")
    return {key: checks.listed(values, f"the values of {key}") for key, values in vary.items()}


def _require_takes(function: Callable[..., Game], vary: Mapping[str, Any]) -> None:
    for key in vary.keys() & {"scenario", "seed", *FACTS}:
        raise InputError(f"the table has a column {key} of its own: rename that parameter")
    try:
        inspect.signature(function).bind(**vary)
    except TypeError as error:
        raise InputError(f"`vary` does not fit {_title(function, 1)}: {error}") from None


def planned(
    sources: list[Any],
    grid: Mapping[str, Any],
    seeds: list[int],
    options: dict[str, Any],
    warm: bool,
) -> tuple[list[dict[str, Any]], dict[str, Job]]:
    """Return the table's rows, and the jobs under file names that their contents determine."""
    rows = []
    jobs: dict[str, Job] = {}
    for number, source in enumerate(sources, 1):
        build = source if callable(source) else _Variation(source, grid.get("contest", []))
        families: dict[int, list[str]] = {seed: [] for seed in seeds}
        for values in itertools.product(*grid.values()):
            changes = dict(zip(grid, values, strict=True))
            named = {"scenario": _title(source, number), **changes}
            own = [named | {"seed": seed} | _PENDING for seed in seeds]
            rows += own
            try:
                game = _built(build, changes)
                scenario = scenario_of(game)
            except InputError as error:
                for row in own:
                    row.update(status="failed", error=str(error))
                continue
            for seed, row in zip(seeds, own, strict=True):
                seeded = options | {"seed": seed}
                name = _file_name(game, scenario, seeded)
                parent = None
                if warm and not game.watched:
                    parent = _parent(families[seed])
                    families[seed].append(name)
                job = Job(
                    [], scenario, seeded, (game.robots, game.contest), game.robots.names, parent
                )
                jobs.setdefault(name, job).rows.append(row)
    return rows, jobs


def _parent(earlier: list[str]) -> str | None:
    """Form a binomial tree: half the games follow their neighbour, yet few wait in turn."""
    number = len(earlier)
    return earlier[number & (number - 1)] if earlier else None


def _title(source: Any, number: int) -> str:
    if isinstance(source, Game):
        return source.name or f"game {number}"
    return getattr(source, "__name__", f"game {number}") if callable(source) else Path(source).stem


def _built(build: Callable[..., Game], changes: Mapping[str, Any]) -> Game:
    if not isinstance(game := build(**changes), Game):
        raise InputError(f"the function must return a Game, not {type(game).__name__}")
    return game


def _file_name(game: Game, scenario: dict[str, Any], options: dict[str, Any]) -> str:
    """Released sweep folders rely on this digest, its empty list included."""
    text = json.dumps([[], scenario, options], sort_keys=True)
    stem = re.sub(r"[^\w-]+", "_", game.name or "game", flags=re.ASCII)[:40].strip("_-")
    return f"{stem}-{hashlib.sha256(text.encode()).hexdigest()[:12]}.json".lstrip("-")


class _Variation:
    """Builds a scenario's game with some of its arguments changed."""

    def __init__(self, source: Game | PathLike, contests: list[Any]) -> None:
        self.source = source
        self.contests = contests

    def __call__(self, **changes: Any) -> Game:
        if not isinstance(self.source, Game):
            self.source = load_scenario(self.source)
        robots = self.source.robots
        for key in sorted(changes.keys() & {*OF_ROBOTS}):
            if key not in vars(robots):
                raise InputError(f"{robots.kind} robots have no {key}")
            value = changes.pop(key)
            alike = key == "ratios" and not checks.is_list(value)
            robots = dataclasses.replace(robots, **{key: [value] * 3 if alike else value})
        if changes.get("contest", "margin") != "margin" and "margin" in self.contests:
            changes.pop("threshold", None)  # which is for the other rows
        return self.source.replace(**changes, robots=robots)
