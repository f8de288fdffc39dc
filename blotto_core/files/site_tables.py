"""Starts, plans, weights and coordinates from a table with a row for each site."""

import contextlib
import itertools
from collections.abc import Hashable, Iterator

from ..model import SIDES, InputError
from ..model.type_names import letters
from . import account
from .fleets import AMOUNTS, Fleet, Label, label_of, row_of
from .names import Sites, by_value, typed_label
from .site_columns import SITE, WEIGHT, Request, chosen, is_weight, leftovers, side_of
from .tables import Row, Source, Table, opened, table_of
from .tables.table import header_in, key, tell_of_skipped

_SPARE_ROWS = 1000  # for titles and comments
_TYPE = ("robottype", "unittype", "type")


def read_site_table(source: Source, request: Request, sites: Sites) -> Fleet:
    """Return mappings from site to number, for `red`, `blue`, `weights` or `positions`."""
    # A long table has a row for each side and type, and may serve for the weights too.
    most = 2 * max(request.types, 3) * len(sites.order) + _SPARE_ROWS
    with site_table(source, request, sites, most) as table:
        table = _upright(table, request, sites)
        fleet = fleet_of(table, request, sites, source.decimal)
        _warn_of_unused(table, request)
        return fleet


@contextlib.contextmanager
def site_table(source: Source, request: Request, sites: Sites, most: int) -> Iterator[Table]:
    """Open a table whose header names a column of sites, or else the sites themselves."""

    def is_site(cell: str) -> bool:
        return bool(sites.matches(typed_label(cell)))

    def is_header(cells: list[str]) -> bool:
        keys = {*map(key, cells)}
        if request.site:
            return key(request.site) in keys
        return len(cells) > 1 and bool(
            (keys & {*SITE, *SIDES, *WEIGHT, *AMOUNTS} - {""}
            and not is_site(cells[0]))
            or keys & {*SITE}
            or (not cells[0] and len(cells) > 2)
            or len(across(cells, sites)) >= min(len(sites.order), len(cells) - 1) > 1
        )

    with account.reading(source.path), opened(source, is_header, [request.role]) as sheet:
        rows = list(itertools.islice(sheet.rows(), most + 1))
        if len(rows) > most:
            raise InputError(
                f"it has over {most:,} rows, which is too many for {len(sites.order):,} sites"
            )
        header = header_in(rows[:_SPARE_ROWS], is_header)
        header = header or next(
            (row for row in rows if len(row.cells) > 1 and not row.marked), None
        )
        table = table_of(sheet, rows, header, is_site)
        tell_of_skipped(table)
        yield table


def across(header: list[str], sites: Sites) -> dict[int, Hashable]:
    """Return the site that each heading names. `Castle 3` is the site 3, if all are so called."""
    for strip in (False, True):
        stems = [heading.replace("_", " ").rpartition(" ") for heading in header]
        names = [stem[2] if stem[0] else "" for stem in stems] if strip else header
        found = {n: sites.matches(typed_label(name)) for n, name in enumerate(names) if name}
        named = {n: matches[0] for n, matches in found.items() if len(matches) == 1}
        if named and (not strip or len({letters(stems[n][0]) for n in named}) == 1):
            return named
    return {}


def is_across(table: Table, request: Request, sites: Sites) -> bool:
    """Tell whether the sites head the columns, and not the rows."""
    named = across(table.header, sites)
    return (
        not request.site
        and bool(named)
        and not any(
            key(table.header[n]) in SITE
            for n in range(len(table.header))
            if n not in named and _misses(table, n, sites) == 0
        )
        and (0 not in named or len(named) > 1 or len(table.header) == 1)
        and (2 * len(named) >= min(len(table.header), len(sites.order)))
    )


def _upright(table: Table, request: Request, sites: Sites) -> Table:
    """Turn a table that has a column for each site, and a named row for each key."""
    if not is_across(table, request, sites):
        return table
    named = across(table.header, sites)
    if 0 in named and len(table.rows) != 1:
        raise InputError("no header was found: the sites need a column named `site`")
    table.require_narrow_rows()
    account.tell("the sites run across, so its rows count as columns")
    header = ["site", *(request.role if 0 in named else row.cells[0] for row in table.rows)]
    line = table.rows[0].line if table.rows else 1
    rows = [
        Row(line, [table.header[n] if n not in named else str(named[n]), *table.cells(n)])
        for n in range(0 not in named, len(table.header))
        if key(table.header[n]) not in ("total", "sum") or n in named
    ]
    return table._replace(header=header, rows=rows)


def fleet_of(table: Table, request: Request, sites: Sites, decimal: str | None) -> Fleet:
    role = request.role
    name = _site_column(table, request, sites)
    table.require_narrow_rows()
    side = _side_column(table, request)
    kind = _type_column(table, request, {name, side})
    wide = request if kind is None else request._replace(types=1)
    columns = chosen(table, wide, {name, side, kind}, side is not None)
    read = table.number_reader([column for _, column in columns], decimal)
    kinds = [] if kind is None else [_type(row, kind, request) for row in table.rows]
    labels = list(dict.fromkeys(kinds)) or [label for label, _ in columns]
    found: list[dict[Hashable, float]] = [{} for _ in labels]
    lines: dict[tuple[Hashable, int], int] = {}
    for number, row in enumerate(table.rows):
        if side is not None and _owner(row, side) != role:
            continue
        site = sites.find(typed_label(row.cell(name)), f"line {row.line}")
        for index, (_, column) in enumerate(columns, labels.index(kinds[number]) if kinds else 0):
            what = f"{table.title(column)} at site {site!r}"
            amount = read(row, column, what) if row.cell(column) or role == "weights" else None
            agrees = role not in SIDES and found[index].get(site) == amount
            if (site, index) in lines and not agrees:
                raise InputError(
                    f"line {row.line} repeats site {site!r} of line {lines[site, index]}"
                )
            lines[site, index] = row.line
            if amount is not None:
                found[index][site] = amount
                if amount < 0 and role != "positions":
                    raise InputError(f"line {row.line}: {what} must not be negative")
    if not lines:
        raise InputError(f"no row gives {role}")
    for column, purpose in ((name, "site"), (side, "side"), (kind, "robot type")):
        if column is not None:
            table.use(column, purpose)
    for _, column in columns:
        table.use(column, role)
    in_order = bool(request.columns) and not isinstance(request.columns, dict) and kind is None
    return Fleet(labels, found, in_order, account.current_file())


def _misses(table: Table, column: int, sites: Sites) -> int:
    return sum(len(sites.matches(typed_label(cell))) != 1 for cell in set(table.cells(column)))


def _site_column(table: Table, request: Request, sites: Sites) -> int:
    """Of the columns that may name the sites, take the first whose names are on the map."""
    if request.site:
        return table.named(request.site, "the sites")
    columns = [n for name in SITE if (n := table.column([name])) is not None]
    first = key(table.title(0))
    rest = not side_of(table.title(0)) and first not in (*WEIGHT, *AMOUNTS[1:])
    if (
        rest
        and 0 not in columns
        and table.header
        and not sites.matches(typed_label(table.header[0]))
    ):
        # Row numbers, under an empty corner, are no sites if another column is.
        by_name = [sites.matches(typed_label(cell)) for cell in table.cells(0)]
        columns += [0] * (
            (not columns
            and any(by_name))
            or (not any(cell.isdigit() for cell in table.cells(0))
            and all(by_name))
        )
    if not columns:
        raise InputError(
            "no header was found: the sites need a column named `site`, or `site: COLUMN` beside "
            "`file`"
        )
    best, *others = sorted(columns, key=lambda n: _misses(table, n, sites))

    def found(column: int) -> list[list[Hashable]]:
        return [sites.matches(typed_label(cell)) for cell in table.cells(column)]

    for other in others:
        if not _misses(table, other, sites) and found(other) != found(best):
            account.warn(
                f"the sites are read from {table.title(best)!r}, though {table.title(other)!r} "
                "names sites too; say which with `site` beside `file`"
            )
    return best


def _side_column(table: Table, request: Request) -> int | None:
    """A long table says in one column whose each row is."""
    if request.role not in SIDES:
        return None
    stated = table.column(("side", "player"))
    if any(side_of(heading, request.names) for heading in table.header):
        return None
    columns = range(len(table.header))
    sided = [n for n in columns if table.rows and {*map(letters, table.cells(n))} <= {*SIDES}]
    return (
        stated
        if stated is not None
        else sided[0]
        if len(sided) == 1 and {*SIDES} <= {*request.served}
        else None
    )


def _owner(row: Row, column: int) -> str:
    if (side := letters(row.cell(column))) not in SIDES:
        raise InputError(f"line {row.line}: the side must be red or blue, not {row.cell(column)!r}")
    return side


def _type_column(table: Table, request: Request, taken: set[int | None]) -> int | None:
    """A column `type` has the robots' types, unless it says what kind of place a site is."""
    column = table.column(_TYPE) if request.role in SIDES else None
    if column is None or key(table.header[column]) != "type":
        return column
    labels = {label_of(cell, request.names) for cell in table.cells(column)}
    if all(isinstance(each, int) or row_of(each, request.names) is not None for each in labels):
        own = [heading for heading in table.header if side_of(heading) == request.role]
        return None if len(own) == request.types > 1 else column
    if request.types == 1:
        return None
    if request.columns:
        return column if len(request.columns) == 1 else None
    own = [heading for heading in table.header if side_of(heading) == request.role]
    amounts = own or [table.header[n] for n in leftovers(table, taken | {column})]
    return column if len(amounts) == 1 or any(key(name) in AMOUNTS for name in amounts) else None


def _type(row: Row, column: int, request: Request) -> Label:
    cell = row.cell(column)
    number = by_value(cell)
    label = number if isinstance(number, int) else label_of(cell, request.names)
    if not cell or (isinstance(label, int) and not 1 <= label <= request.types):
        raise InputError(
            f"line {row.line}: the robots' type must be a name or 1 to {request.types}, not "
            f"{cell!r}; if the column describes the sites, give it another name"
        )
    known = row_of(label, request.names)
    return (
        request.names[known]
        if known is not None
        else label.lower()
        if isinstance(label, str)
        else label
    )


def _warn_of_unused(table: Table, request: Request) -> None:
    """A column that is named for a key was probably meant for it."""
    uses = account.record().uses
    for heading in table.header:
        role = side_of(heading) or ("weights" if is_weight(heading) else None)
        if role and role not in request.served and not uses.get(heading):
            account.warn(
                f"its column {heading!r} is not used; to use it, give this file for `{role}`"
            )
