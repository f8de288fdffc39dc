"""Starts, plans, weights and coordinates from a CSV file with a row for each site."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..model import InputError
from ..model.graphs import COORDINATES
from .tables import Table, heading, parse_table
from .text import PathLike, located, read_text
from .values import Sites, typed_label

_SITE = ("site", "node", "name", "label", "site name", "location", "city", "id")
_WEIGHT = ("weight", "weights")
_OTHER = {*_SITE, *_WEIGHT, "", "note", "notes", "comment", *(n for p in COORDINATES for n in p)}


class Source(NamedTuple):
    """A table, and what the scenario says about reading it."""

    path: PathLike
    columns: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None


def read_site_table(
    source: Source, role: str, count: int, sites: Sites
) -> list[dict[Hashable, float]]:
    """Return `count` mappings from site to number, for `red`, `blue`, `weights` or `positions`."""
    with located(source.path):
        table = parse_table(read_text(source.path, source.encoding), _is_header)
        if table.header is None:
            raise InputError("no header was found: the sites need a column named `site`")
        name, kind, side = table.column(_SITE) or 0, None, None
        if role in ("red", "blue"):
            kind, side = table.column(("type", "robot type")), table.column(("side", "player"))
        columns = _columns(table, source.columns, role, count if kind is None else 1, {kind, side})
        read = table.number_reader(columns, source.decimal)
        found: list[dict[Hashable, float]] = [{} for _ in range(count)]
        lines: dict[tuple[Hashable, int], int] = {}
        for row in table.rows:
            owner = role if side is None else row.cell(side).lower()
            if owner not in (role, "red", "blue"):
                raise InputError(f"line {row.line}: the side must be red or blue, not {owner!r}")
            if owner != role:
                continue
            site = sites.find(typed_label(row.cell(name)), f"line {row.line}")
            first = 1 if kind is None else typed_label(row.cell(kind))
            if not isinstance(first, int) or not 1 <= first <= count:
                raise InputError(f"line {row.line}: the type must be 1 to {count}, not {first!r}")
            if lines.setdefault((site, first), row.line) != row.line:
                raise InputError(
                    f"line {row.line} repeats site {site!r} of line {lines[site, first]}"
                )
            for index, column in enumerate(columns, first - 1):
                if row.cell(column) or role == "weights":
                    what = f"{table.header[column]} at site {site!r}"
                    found[index][site] = read(row, column, what)
                    if found[index][site] < 0 and role != "positions":
                        raise InputError(f"line {row.line}: {what} must not be negative")
        if not lines:
            raise InputError(f"no row gives {role}")
        return found


def _is_header(header: list[str]) -> bool:
    return len(header) > 1 and any(name in header for name in _SITE)


def _columns(
    table: Table, named: Sequence[str], role: str, count: int, taken: set[int | None]
) -> list[int]:
    """Choose the columns that the scenario names, or that bear the role's name, or that remain."""
    header = table.header or []
    if named:
        names = [heading(name) for name in named]
    elif role == "positions":
        names = next((list(pair) for pair in COORDINATES if set(pair) <= set(header)), [])
    else:
        own = "weights?" if role == "weights" else role
        names = [name for name in header if re.search(rf"\b{own}(\b|\d)", name)] or [
            name
            for column, name in enumerate(header)
            if column not in taken
            and name not in _OTHER
            and not re.search(r"\b(red|blue)(\b|\d)", name)
        ]
        numbers = [re.findall(r"\d+$", name) for name in names]
        if all(numbers):  # `red 2, red 1` are types 2 and 1
            names.sort(key=lambda name: int(re.findall(r"\d+$", name)[0][:9]))
    if len(names) != count or not set(names) <= set(header):
        raise InputError(
            f"{role} needs {count} column{'s' * (count > 1)} of numbers, and the header "
            f"({', '.join(header)}) does not show which: name them with `columns` in the scenario"
        )
    return [table.column([name]) or 0 for name in names]
