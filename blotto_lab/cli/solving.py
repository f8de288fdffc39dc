"""The commands that compute and check equilibria."""

import contextlib
import os
from argparse import Namespace
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import partial
from pathlib import Path
from typing import Any

from blotto_core.model import SIDES, Game, InputError, Result
from blotto_core.model.game import cases_of, is_match
from blotto_core.model.result import rounded

from .. import solving
from ..analysis import inspection, secrecy, sweeps, verification
from ..io import values
from ..io.account import located
from ..io.documents import parse_yaml
from ..io.names import label
from ..io.rescue import rescue
from ..io.results import FaultyResult, load_either, load_result, save_result
from ..io.robot_kinds import described
from ..io.scenarios import contest_in, objective_in, steps_in
from ..io.text import require_writable
from ..solving.resuming import require_resumable, resumable, same_game
from .printing import note
from .running import FAULT, STOPPED_EARLY

_CHECKPOINT = ".checkpoint.json"


def solve(options: Namespace) -> int:
    source = Path(options.scenario)
    with _advising_on(source):
        given = load_either(source)
    game, earlier = (given.game, given) if isinstance(given, Result) else (given, None)
    default = source if earlier else Path(f"{source.stem}.result.json")
    out = Path(options.out or str(default).replace(_CHECKPOINT, ".json"))
    if not earlier:
        require_distinct(out, source)
    require_writable(out)
    similar = load_result(options.start_from) if options.start_from else None
    if similar and earlier:
        raise InputError(f"{source} is a result, which is resumed: --start-from needs a scenario")
    checkpoint = None
    if out.is_file() or not out.exists():
        checkpoint = out.with_name(out.name.removesuffix(".json") + _CHECKPOINT)
        earlier = _from_checkpoint(checkpoint, game, earlier)
    for oddity in inspection.oddities(game) if isinstance(given, Game) else ():
        note(f"warning: {oddity}")
    first: dict[str, Any] = {"resume": earlier} if earlier else {"start_from": similar}
    result = solving.solve(
        game, seed=options.seed, checkpoint=checkpoint, **first, **_limits(options)
    )
    print(result)  # first, in case it cannot be written
    # A resumed solve that was stopped at once may not have proved the old bounds again.
    worse = (
        earlier is not None
        and len(result.history) == len(earlier.history)
        and result.status != "converged"
        and result.gap > earlier.gap
    )
    if worse and out.exists() and out.samefile(source):
        note(f"{out} is left as it was, since its bounds were not reached again")
    else:
        try:
            save_result(result, out)
        except InputError as error:
            if checkpoint and _holds(checkpoint, result):
                raise InputError(f"{error}; the result is kept in {checkpoint}") from None
            raise InputError(f"{error}; {rescue(partial(save_result, result), out)}") from None
        note(f"wrote {out}")
    if checkpoint and not worse:
        with contextlib.suppress(OSError):
            checkpoint.unlink()
    return 0 if result.status == "converged" else STOPPED_EARLY


def _holds(checkpoint: Path, result: Result) -> bool:
    """Tell whether a checkpoint has this result, and not one from before the writes failed."""
    with contextlib.suppress(InputError):
        stored = load_result(checkpoint)
        facts = ("status", "lower", "upper", "history")
        return all(getattr(stored, key) == getattr(result, key) for key in facts)
    return False


@contextlib.contextmanager
def _advising_on(path: Path) -> Iterator[None]:
    """Say how to go on from a checkpoint that cannot be used."""
    try:
        yield
    except InputError as error:
        if not (path.name.endswith(_CHECKPOINT) and path.is_file()):
            raise
        raise InputError(
            f"{error}. This checkpoint cannot be resumed: delete {path}, and solve the scenario "
            "again to start afresh"
        ) from None


def _from_checkpoint(path: Path, game: Game, earlier: Result | None) -> Result | None:
    """Return what a killed run of the same command left, if that is further on."""
    if not os.path.isfile(path):
        return earlier
    with _advising_on(path):
        left = load_result(path)
        (require_resumable if left.game.watched else resumable)(left.game, left)
    if not same_game(left.game, game):
        raise InputError(
            f"{path} is the checkpoint of another game: move it, or choose another --out"
        )
    unseen = game.watched or is_match(game)  # whose progress may not show in the gap
    further = unseen and earlier and left.seconds > earlier.seconds
    if earlier and (earlier.gap < left.gap if further else earlier.gap <= left.gap):
        return earlier
    note(f"resuming from {path}; delete it to start afresh")
    return left


def verify(options: Namespace) -> int:
    try:
        verdict = verification.verify(load_result(options.result), time_limit=options.time_limit)
    except FaultyResult as fault:
        verdict = verification.Verdict((str(fault),))
    print(verdict)
    return 0 if verdict else FAULT


def secret(options: Namespace) -> int:
    given = load_either(options.scenario)
    game = given.game if isinstance(given, Result) else given
    sides = [options.side] if options.side else [side for side in SIDES if cases_of(game, side)]
    if len(sides) != 1:
        none = "neither start is hidden: give the scenario red_cases or blue_cases"
        raise InputError("both starts are hidden: choose one with --side" if sides else none)
    limits = {key: getattr(options, key) for key in ("gap", "time_limit", "seed")}
    print(worth := secrecy.secret_worth(game, sides[0], **limits))
    results = worth.hidden, *worth.revealed.values()
    return 0 if all(result.status == "converged" for result in results) else STOPPED_EARLY


def sweep(options: Namespace) -> int:
    vary: dict[str, list[Any]] = {}
    for text in options.vary:
        key, _, listed = text.partition("=")
        with located(f"--vary {text}"):
            vary.setdefault(key, []).extend(_typed(item, key) for item in parse_yaml(f"[{listed}]"))
    given = {key: getattr(options, key) for key in ("seeds", "workers", "cluster", "cold")}
    table = sweeps.sweep(options.scenarios, options.out, vary=vary, **given, **_limits(options))
    outwards = {
        "lower": partial(rounded, rounding=ROUND_FLOOR),
        "upper": partial(rounded, rounding=ROUND_CEILING),
    }
    print(table.drop(columns=["file", "error"]).to_string(index=False, formatters=outwards))
    for message in dict.fromkeys(table.error[table.error != ""]):
        note(f"failed: {message}")
    note(f"wrote {Path(options.out) / 'sweep.csv'}")
    if (table.status == "failed").any():
        return FAULT
    return 0 if (table.status == "converged").all() else STOPPED_EARLY


def _typed(item: Any, key: str) -> Any:
    if key in ("contest", "duels"):
        return contest_in(item) if key == "contest" else described(item, key)
    if key == "steps":
        return steps_in(item)
    if key == "objective":
        return objective_in(item)
    if key == "name":
        return str(item)
    if isinstance(item, dict) and key.endswith("_cases"):
        return {str(name): _typed(part, name) for name, part in item.items()}
    if isinstance(item, list):
        return [_typed(part, key) for part in item]
    if isinstance(item, dict):
        return {label(name): _typed(part, key) for name, part in item.items()}
    if key == "limits" and values.is_empty(item):
        return None
    return (
        values.flag(item, key) if key in ("stay", "whole", "watched") else values.number(item, key)
    )


def _limits(options: Namespace) -> dict[str, Any]:
    keys = ("gap", "time_limit", "max_rounds", "method", "solver")
    return {key: getattr(options, key) for key in keys}


def require_distinct(out: str | Path, source: str | Path) -> None:
    """Refuse to write over the file that a command reads."""
    if os.path.isfile(out) and os.path.samefile(out, source):
        raise InputError(f"--out would overwrite {source}")
