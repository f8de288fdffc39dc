"""Result files, which are also the checkpoints."""

import contextlib
import itertools
import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from blotto_core.model import SIDES, Game, InputError, Mix, Result, Side, checks
from blotto_core.model.game import cases_of, extensions, is_match
from blotto_core.model.reach import require_shape
from blotto_core.model.result import Round

from ..games.mixes import CaseMix, HiddenMix, PartMix, as_mix, compact
from ..options import METHODS, SOLVERS
from ..watched.tables import MoveMix, WatchedResult
from . import values
from .account import located, reading
from .documents import read_document
from .position_tables import tables_from, written
from .scenarios import game_from
from .text import PathLike, write_atomically
from .writing import scenario_of

FORMAT = 5
# Format 2 lets a mix list only the `sites` that it uses, format 3 has steps and cases, format 4
# watched steps, and format 5 the objectives match and at_least. A result is written in the earliest
# format that holds it.
_FORMAT_1_SITES = 2000
MOST_BYTES = 800 * 2**20  # two bounds of 6 bytes for the most positions, in base64
_REQUIRED = ("format", "scenario", "status", "red", "blue", "value", "lower", "upper")


class FaultyResult(InputError):
    """The file is a result, but its mixes or numbers cannot be right."""


def save_result(result: Result, path: PathLike) -> None:
    """Write a result as JSON, atomically. The file holds its whole game."""
    entries = (
        f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document_of(result).items()
    )
    write_atomically(path, ("{\n" + ",\n".join(entries) + "\n}\n").encode())


def load_result(path: PathLike) -> Result:
    """Read a result or a checkpoint. Its bounds are as the file says; `verify` proves them."""
    with reading(path):
        return result_from(read_document(path, most=MOST_BYTES))


def load_either(path: PathLike) -> Game | Result:
    """Read a scenario or a result, whichever the file is."""
    with reading(path):
        large = {"most": MOST_BYTES} if _begins_as_result(path) else {}
        document = read_document(path, None, **large)
        if isinstance(document, dict) and {"format", "scenario"} <= document.keys():
            return result_from(document)
        return game_from(document, Path(path).parent)


def _begins_as_result(path: PathLike) -> bool:
    if Path(path).is_file():  # reading from a pipe would use it up
        with contextlib.suppress(OSError), open(path, "rb") as file:
            return b'"format"' in file.read(64)
    return False


def document_of(result: Result) -> dict[str, Any]:
    """Return a result as lists, mappings, text and numbers."""
    robots = result.game.robots
    large = len(result.game.sites) > _FORMAT_1_SITES and not result.game.watched
    mixes: dict[str, Any] = {side: _written(getattr(result, side), large) for side in SIDES}
    facts = ("status", "value", "lower", "upper", "gap", "target_gap", "method", "solver", "seed")
    return {
        "format": _format_of(result.game, large),
        **{key: getattr(result, key) for key in (*facts, "seconds", "compile_seconds", "advice")},
        "proved_by": dict(result.proved_by),
        "proof": result.proof,
        "scenario": scenario_of(result.game),
        **({"type_names": list(robots.names)} if robots.names else {}),
        **mixes,
        "history": [record._asdict() for record in result.history],
        **({"tables": written(result.tables)} if isinstance(result, WatchedResult) else {}),
    }


def _format_of(game: Game, large: bool) -> int:
    if is_match(game):
        return 5
    return 3 + game.watched if extensions(game) else 1 + large


def _written(mix: Mix, large: bool) -> dict[str, Any]:
    if isinstance(mix, HiddenMix):
        cases = ({"name": name, "chance": p, **_written(own, large)} for name, p, own in mix.cases)
        return {"cases": list(cases)}
    if not large:
        return {
            "probabilities": mix.probabilities.tolist(),
            "allocations": mix.allocations.tolist(),
            **({"under_way": mix.under_way.tolist()} if isinstance(mix, MoveMix) else {}),
        }
    amounts, columns, _ = compact(mix)
    used = amounts.reshape(-1, len(columns)).max(axis=0) > 0
    used[0] |= not used.any()
    sites = columns[used].tolist()
    allocations = amounts[..., used].tolist()
    return {"probabilities": mix.probabilities.tolist(), "sites": sites, "allocations": allocations}


def result_from(document: Any) -> Result:
    """Build a result. Keys that this release does not know are passed over."""
    if not isinstance(document, dict) or "format" not in document:
        raise InputError("this is not a result file: it has no key `format`")
    if not 1 <= (version := values.integer(document["format"], "format")) <= FORMAT:
        raise InputError(
            f"this release reads formats 1 to {FORMAT}, not {document['format']!r:.20}: upgrade it"
        )
    for key in _REQUIRED:
        if key not in document:
            raise InputError(f"the result lacks the key {key!r}")
    headings = checks.listed(document.get("type_names", []), "type_names")
    with located("scenario"):
        game = game_from(document["scenario"], None, headings)
    try:
        red, blue = (_side(game, document[side], side, version) for side in SIDES)
        value, lower, upper = (_finite(document[key], key) for key in _REQUIRED[-3:])
        build: Callable[..., Result] = Result
        if game.watched and game.steps is not None:
            build = partial(
                WatchedResult, tables=tables_from(document.get("tables"), len(game.steps))
            )
    except InputError as error:
        raise FaultyResult(str(error)) from None
    target = document.get("target_gap")
    return build(
        game=game,
        status=str(document["status"]),
        red=red,
        blue=blue,
        value=value,
        lower=lower,
        upper=upper,
        history=tuple(map(_round, checks.listed(document.get("history", []), "history"))),
        target_gap=None if target is None else _finite(target, "target_gap"),
        method=checks.choice(document.get("method", "auto"), "method", METHODS),
        solver=checks.choice(document.get("solver", "highs"), "solver", SOLVERS),
        seed=checks.integer(document.get("seed", 0), "seed"),
        seconds=checks.non_negative(document.get("seconds", 0), "seconds"),
        advice=str(document.get("advice", "")),
        proof=_recipes(document.get("proof", {})),
        proved_by=_provers(document.get("proved_by", {})),
        compile_seconds=checks.non_negative(document.get("compile_seconds", 0), "compile_seconds"),
    )


def _finite(value: Any, what: str) -> float:
    """Sums of weights may pass the limit on single numbers, so any finite float will do."""
    finite = isinstance(value, float) and math.isfinite(value)
    return value if finite else checks.number(value, what)


def _side(game: Game, given: Any, side: Side, version: int) -> Mix:
    if not (names := [case.name for case in cases_of(game, side)]):
        return _mix(game, given, side, version)
    with located(side):
        listed = given.get("cases") if isinstance(given, dict) else None
        cases = [each for each in checks.listed(listed, "`cases`") if isinstance(each, dict)]
        if len(cases) < len(listed or ()) or [case.get("name") for case in cases] != names:
            raise InputError(f"`cases` must have the game's names, in order: {', '.join(names)}")
        chances = (checks.non_negative(case.get("chance"), "a case's chance") for case in cases)
        mixes = (_mix(game, case, f"case {case['name']!r}", version) for case in cases)
        return HiddenMix(list(map(CaseMix, names, chances, mixes)))


def _mix(game: Game, given: Any, what: str, version: int) -> Mix:
    with located(what):
        if not (isinstance(given, dict) and all(map(given.get, ("probabilities", "allocations")))):
            raise InputError("a mix needs `probabilities` and `allocations`")
        mix = Mix(given["allocations"], given["probabilities"])
        if game.watched:
            require_shape(mix.allocations.shape[1:], game.red.shape, "its allocations")
            if "under_way" not in given:
                return mix
            return MoveMix(mix.allocations, mix.probabilities, under_way=given["under_way"])
        if version > 1 and "sites" in given:
            columns = [
                values.integer(n, "each of sites") for n in checks.listed(given["sites"], "sites")
            ]
            if len(columns) != (width := mix.allocations.shape[-1]):
                raise InputError(f"{len(columns)} sites are listed for allocations on {width}")
            if not all(a < b for a, b in itertools.pairwise([-1, *columns, len(game.sites)])):
                raise InputError(
                    f"sites must be ascending positions, from 0 to {len(game.sites) - 1}"
                )
            mix = PartMix(mix, np.array(columns), len(game.sites))
        return as_mix(game, mix, "the mix")


def _round(given: Any) -> Round:
    if not isinstance(given, dict) or not set(Round._fields) <= given.keys():
        raise InputError(f"each record of history needs the keys {', '.join(Round._fields)}")
    readers: dict[type, Any] = {int: values.integer, float: _finite}
    kinds = Round.__annotations__.items()
    return Round(*(readers[kind](given[key], f"{key} in history") for key, kind in kinds))


def _provers(given: Any) -> dict[str, str]:
    if not isinstance(given, dict) or not all(isinstance(name, str) for name in given.values()):
        raise InputError("proved_by must map `lower` and `upper` to the names of their provers")
    return dict(given)


def _recipes(given: Any) -> dict[str, dict[str, float]]:
    if not isinstance(given, dict) or not all(isinstance(item, dict) for item in given.values()):
        raise InputError("proof must map `lower` and `upper` to their settings")
    return {
        bound: {key: checks.non_negative(value, f"{key} in proof") for key, value in recipe.items()}
        for bound, recipe in given.items()
    }
