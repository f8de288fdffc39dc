"""A watched result's tables of bounds, as JSON: compressed float64, in base64."""

import base64
import zlib
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from blotto_core.model import Floats, InputError, checks

from ..watched.tables import MOST_POSITIONS, Tables
from . import values
from .account import located

_FLOAT = np.dtype("<f8")
_QUICKEST = 1  # of zlib's levels: tables can be hundreds of megabytes, and Ctrl-C waits for them
_ROWS_AT_ONCE = 256


def written(tables: Tables) -> dict[str, Any]:
    """The widths are mostly 0, and so take next to no room. Rounded entries subtract exactly."""
    steps = []
    with ThreadPoolExecutor(2) as threads:
        for lower, upper in zip(tables.lower, tables.upper, strict=True):
            texts = threads.map(
                _encoded, (lower, upper), (np.broadcast_to(0.0, lower.shape), lower)
            )
            steps.append(
                {"shape": list(lower.shape), **dict(zip(("lower", "width"), texts, strict=True))}
            )
    return {"checksum": tables.checksum, "steps": steps}


def _encoded(table: Floats, less: Floats) -> str:
    packer = zlib.compressobj(_QUICKEST)
    batches = (slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(table), _ROWS_AT_ONCE))
    parts = [packer.compress((table[rows] - less[rows]).astype(_FLOAT).data) for rows in batches]
    return base64.b64encode(b"".join([*parts, packer.flush()])).decode()


def tables_from(given: Any, steps: int) -> Tables:
    """Read the tables of a game with so many steps."""
    if not isinstance(given, dict):
        raise InputError("a watched game's result needs `tables`")
    listed = checks.listed(given.get("steps"), "`steps` in tables")
    if len(listed) != steps - 1:
        raise InputError(f"{steps} steps need {steps - 1} tables, not {len(listed)}")
    lowers = []
    uppers = []
    room = MOST_POSITIONS
    for step, entry in enumerate(listed, 1):
        with located(f"the table of step {step}"):
            if not isinstance(entry, dict) or not {"shape", "lower", "width"} <= entry.keys():
                raise InputError("it needs the keys shape, lower and width")
            shape = [
                values.integer(n, "its shape") for n in checks.listed(entry["shape"], "its shape")
            ]
            if len(shape) != 2 or min(shape) < 1:
                raise InputError(f"its shape must be two positive numbers, not {shape!r:.60}")
            room -= shape[0] * shape[1]
            if room < 0:
                raise InputError(f"the limit is {MOST_POSITIONS:,} positions in all steps")
            lowers.append(_decoded(entry["lower"], shape, "lower"))
            uppers.append(checks.frozen(lowers[-1] + _decoded(entry["width"], shape, "width")))
    return Tables(lowers, uppers, str(given.get("checksum", "")))


def _decoded(text: Any, shape: list[int], what: str) -> Floats:
    size = shape[0] * shape[1] * _FLOAT.itemsize
    unpacker = zlib.decompressobj()
    try:
        raw = unpacker.decompress(base64.b64decode(text, validate=True), size + 1)
    except (TypeError, ValueError, zlib.error):
        raise InputError(f"`{what}` is damaged: it is not zlib's format in base64") from None
    if len(raw) != size or not unpacker.eof:
        raise InputError(f"`{what}` does not hold {shape[0]:,} x {shape[1]:,} numbers")
    table = np.frombuffer(raw, _FLOAT).reshape(shape)
    if not np.isfinite(table).all():
        raise InputError(f"`{what}` must be finite numbers")
    return checks.frozen(table.astype(float, copy=False))
