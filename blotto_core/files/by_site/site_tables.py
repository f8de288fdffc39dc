"""Starts, limits, weights, coordinates and other numbers from a table with a row for each site."""

from collections.abc import Hashable, Iterable

from ...model import SIDES, InputError
from ...model.type_names import letters
from .. import account
from ..names import Sites, by_value, typed_label
from ..tables import Row, Source, Table
from ..tables.table import key
from ..values import is_unlimited
from . import layout
from .columns import Request, chosen, is_weight, side_of
from .fleets import Fleet, Label, label_of, one_spelling
from .rule_columns import RULES, as_start, rule_column, set_aside, warn_of_unused_rules

_NEVER_BLANK, _SIGNED = ("weights", "threshold"), ("positions", "head_start")


def read_site_table(source: Source, request: Request, sites: Sites) -> Fleet:
    """Return mappings from site to number."""
    # A long table has a row for each side and type, and may serve for the weights too.
    most = 2 * request.game_types * len(sites.order) + layout.SPARE_ROWS
    with layout.site_table(source, request, sites, most) as table:
        if letters(table.sheet) == letters(request.title):  # then other keys have other sheets
            request = request._replace(served=[request.title])
        table = _upright(table, request, sites)
        fleet = fleet_of(table, request, sites, source.decimal, set_aside(table, request))
        _warn_of_unused(table, request)
        warn_of_unused_rules(table, request)
        return fleet


def _upright(table: Table, request: Request, sites: Sites) -> Table:
    """Turn a table that has a column for each site, and a row for each key."""
    named = layout.runs_across(table, request, sites)
    if not named or (0 in named and (len(table.rows) != 1 or table.header[0].isdigit())):
        return table
    table.require_narrow_rows()
    account.tell("the sites run across, so its rows count as columns")
    header = ["site", *(request.title if 0 in named else row.cells[0] for row in table.rows)]
    line = table.rows[0].line if table.rows else 1
    rows = [
        Row(line, [str(named.get(column, heading)), *table.cells(column)])
        for column, heading in enumerate(table.header)
        if column in named or (column and key(heading) not in ("total", "sum"))
    ]
    return table._replace(header=header, rows=rows)


def fleet_of(
    table: Table, request: Request, sites: Sites, decimal: str | None, aside: Iterable[int] = ()
) -> Fleet:
    """Read the rows. Each of the chosen columns is a type, unless a column has the types."""
    role, name = request.role, layout.site_column(table, request, sites)
    table.require_narrow_rows()
    headed, wanted = as_start(table, request) if request.limit else (table, request)
    side = layout.side_column(headed, wanted)
    kind = layout.type_column(headed, wanted, {name, side, *aside})
    wide, taken = wanted if kind is None else wanted._replace(types=1), {name, side, kind, *aside}
    if role in RULES:
        columns = rule_column(table, request, taken)
    else:
        columns = chosen(headed, wide, taken, side is not None)
    read = table.number_reader([column for _, column in columns], decimal)
    kinds = [] if kind is None else [type_in(row, kind, request) for row in table.rows]
    labels = list(dict.fromkeys(kinds)) or [label for label, _ in columns]
    places = {label: place for place, label in enumerate(labels)}
    found: list[dict[Hashable, float]] = [{} for _ in labels]
    lines: dict[tuple[Hashable, int], int] = {}
    for number, row in enumerate(table.rows):
        if side is not None and _owner(row, side) != role:
            continue
        site = sites.find(typed_label(row.cell(name)), f"line {row.line}")
        for index, (_, column) in enumerate(columns, places[kinds[number]] if kinds else 0):
            what = f"{table.title(column)} at site {site!r}"
            blank = not row.cell(column) or is_unlimited(row.cell(column), request.limit)
            amount = None if blank and role not in _NEVER_BLANK else read(row, column, what)
            agrees = role not in SIDES and found[index].get(site) == amount
            if (earlier := lines.setdefault((site, index), number)) != number and not agrees:
                line = table.rows[earlier].line
                raise InputError(f"line {row.line} repeats site {site!r} of line {line}")
            if amount is not None:
                found[index][site] = amount
                if amount < 0 and role not in _SIGNED:
                    raise InputError(f"line {row.line}: {what} must not be negative")
    if not lines:
        raise InputError(f"no row gives {request.title}")
    uses = {name: "site", side: "side", kind: "robot type"} | {n: request.title for _, n in columns}
    for used, purpose in uses.items():
        if used is not None:
            table.use(used, purpose)
    in_order = isinstance(request.columns, list) and bool(request.columns) and kind is None
    return Fleet(labels, found, in_order, account.current_file())


def _owner(row: Row, column: int) -> str:
    if (side := letters(row.cell(column))) not in SIDES:
        raise InputError(f"line {row.line}: the side must be red or blue, not {row.cell(column)!r}")
    return side


def type_in(row: Row, column: int, request: Request) -> Label:
    """Read a cell that holds a robot type, so that one type always gives one label."""
    cell = row.cell(column)
    number = by_value(cell)
    label = number if isinstance(number, int) else label_of(cell, request.names)
    if not cell or (isinstance(label, int) and not 1 <= label <= request.types):
        raise InputError(
            f"line {row.line}: the robots' type must be a name or 1 to {request.types}, not "
            f"{cell!r}; if the column describes the sites, give it another name"
        )
    return one_spelling(label, request.names)


def _warn_of_unused(table: Table, request: Request) -> None:
    """A column that is named for a key was probably meant for it."""
    for heading in table.header:
        role = side_of(heading) or ("weights" if is_weight(heading) else None)
        served = role in {name.partition(" ")[0] for name in request.served}
        if role and not served and not account.record().uses.get(heading):
            account.warn(
                f"its column {heading!r} is not used; to use it, give this file for `{role}`"
            )
