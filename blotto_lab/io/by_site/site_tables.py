"""Starts, limits, weights, coordinates and other numbers from a table with a row for each site."""

from blotto_core.model import SIDES, InputError
from blotto_core.model.type_names import letters

from .. import account
from ..names import Sites
from ..tables import Row, Source, Table
from ..tables.table import key
from ..values import is_number
from . import layout
from .cases import (
    CASE,
    CHANCE,
    case_columns,
    case_in,
    listing_cases,
    sheet_titles,
    strays,
    unknown_case,
)
from .columns import TYPE, Request, is_weight, side_of
from .fleets import Fleet
from .rule_columns import set_aside, warn_of_unused_rules
from .site_rows import fleets_of
from .steps import STEP

ARRIVES = ("arrives", "arrival", "arrivesinstep", "arrivalstep")


def read_site_table(source: Source, request: Request, sites: Sites) -> Fleet:
    """Return mappings from site to number."""
    # A long table has a row for each start and type, and may serve for the weights too.
    most = (2 + len(request.cases)) * request.game_types * len(sites.order) + layout.SPARE_ROWS
    # Positions may be those of many more sites than the map has.
    limit = None if request.role == "positions" else most
    with layout.site_table(source, request, sites, limit) as table:
        if letters(table.sheet) == letters(request.title):  # then other keys have other sheets
            own = request.served.count(request.title)
            request = request._replace(served=[request.title] * own)
        table = _upright(_without_chances(table, request), request, sites)
        fleet = _fleet(table, request, sites, source)
        _warn_of_unused(table, request)
        warn_of_unused_rules(table, request)
        return fleet


def read_by_arrival(source: Source, request: Request, sites: Sites, steps: int) -> dict[str, Fleet]:
    """Read a side's robots in a position, under their rows' cells in any column `arrives`."""
    most = 2 * steps * request.game_types * len(sites.order) + layout.SPARE_ROWS
    with layout.site_table(source, request, sites, most) as table:
        table = _upright(table, request, sites)
        arrives, step = map(table.column, (ARRIVES, STEP))
        if step is not None and len({*table.cells(step)}) > 1:
            raise InputError(
                f"its column {table.title(step)!r} names several steps, but a position has one; "
                "for robots on long edges, head it `arrives`"
            )
        if arrives is not None:
            table.use(arrives, "step of arrival")
        aside = {arrives, step, *set_aside(table, request)}
        part_of = (lambda _: "") if arrives is None else (lambda row: row.cell(arrives))
        return fleets_of(table, request, sites, source.decimal, aside, {}, part_of)


def _without_chances(table: Table, request: Request) -> Table:
    """The cases' chances must not pass for robots, nor seem to have been read."""
    column = table.column(CHANCE) if request.cases else None
    if column is None or request.columns or table.column(CASE) is None:
        return table
    account.warn(f"its column {table.title(column)!r} is not used: chances belong in the scenario")
    rows = [Row(line, [*cells[:column], *cells[column + 1 :]]) for line, cells in table.rows]
    return table._replace(header=[*table.header[:column], *table.header[column + 1 :]], rows=rows)


def _upright(table: Table, request: Request, sites: Sites) -> Table:
    """Turn a table that has a column for each site, and a row for each key."""
    named = layout.runs_across(table, request, sites)
    if not named or (0 in named and (len(table.rows) != 1 or table.header[0].isdigit())):
        return table
    table.require_narrow_rows()
    account.tell("the sites run across, so its rows count as columns")
    keys = {n: key(heading) for n, heading in enumerate(table.header) if n not in named}
    parts = [n for n in keys if keys[n] in (*CASE, *STEP)]
    labels = [n for n in keys if n in (0, *parts) or (parts and keys[n] in ("side", *TYPE))]

    def heading(row: Row) -> str:
        cells = ((f"{keys[n][:4]} " * (n in parts), row.cell(n)) for n in labels)
        return " ".join(word * is_number(cell) + cell for word, cell in cells if cell)

    header = ["site", *(request.title if 0 in named else heading(row) for row in table.rows)]
    line = table.rows[0].line if table.rows else 1
    rows = [
        Row(line, [str(named.get(column, text)), *table.cells(column)])
        for column, text in enumerate(table.header)
        if column in named or (column not in labels and keys[column] not in ("total", "sum"))
    ]
    return table._replace(header=header, rows=rows)


def _fleet(table: Table, request: Request, sites: Sites, source: Source) -> Fleet:
    """Read the one start that is wanted, though the table may hold those of several cases."""
    role = request.role
    own, of_cases = case_columns(table, request)
    case, step = (table.column(names) if role in SIDES else None for names in (CASE, STEP))
    if letters(table.sheet) in sheet_titles(request):
        request = request._replace(served=[role])
    elif request.case and not (own or request.columns) and case is None:
        _require_alone(table._replace(sheet="") if source.sheet else table, request)
    names = [name for side, name in request.cases if side == role]
    spelt = {} if case is None else {cell: case_in(cell, names) for cell in {*table.cells(case)}}

    def part_of(row: Row) -> tuple[str, str]:
        return "" if case is None else spelt[row.cell(case)], "" if step is None else row.cell(step)

    aside = {case, step, *set_aside(table, request), *(of_cases - own.keys())}
    parts = fleets_of(table, request, sites, source.decimal, aside, own, part_of)
    if request.case and case is not None:
        table.use(case, "case")
        parts = _of_case(parts, table, request)
    first, *others = [part for part in parts if _holds(parts[part], request)] or parts
    short = len(parts[first].rows) < request.types
    for heading in strays(table, request, {*aside, *own}, short) if own else ():
        account.warn(f"its column {heading!r} is not used for {role}'s case {request.case!r}")
    for part in others:
        if parts[part].rows != parts[first].rows:
            at, word = (0, "case") if part[0] != first[0] else (1, "step")
            remedy = (
                f"list them under `{role}_cases`" if not (at or names) else "keep the rows of one"
            )
            raise InputError(
                f"{request.title} differs between the {word}s {first[at]!r} and {part[at]!r}: "
                f"{remedy}; or if the column `{word}` means something else, rename it"
            )
    return parts[first]


def _require_alone(table: Table, request: Request) -> None:
    """A table that does not mention a case is that case's only if it is no other's."""
    ours = request._replace(served=[request.role])
    others = (ours._replace(case=name) for side, name in request.cases if side == request.role)
    titled = any(letters(table.sheet) in sheet_titles(other) for other in others)
    named = titled or case_columns(table, ours)[1] or listing_cases(table, ours) is not None
    if named or request.served.count(request.role) > 1:
        raise InputError(
            f"nothing shows which numbers are this case's ({account.some(table.header, 12)}): "
            f"put `{request.case}` in the names of its columns, in a column `case` or in the "
            "title of a sheet, or name its `columns` in the scenario"
        )


def _holds(fleet: Fleet, request: Request) -> bool:
    return any(amount or request.limit for row in fleet.rows for amount in row.values())


def _of_case(
    parts: dict[tuple[str, str], Fleet], table: Table, request: Request
) -> dict[tuple[str, str], Fleet]:
    """Keep the wanted case. Robots in a case that the game lacks are surely a slip."""
    sided = any(map(side_of, table.header)) or layout.side_column(table, request) is not None
    sides = [request.role] if sided else request.served
    names = [name for side, name in request.cases if side in sides]
    for (name, _), fleet in parts.items():
        if case_in(name, names) not in names and _holds(fleet, request):
            raise unknown_case(name, request.role, names)
    if own := {part: fleet for part, fleet in parts.items() if part[0] == request.case}:
        return own
    raise InputError(f"no row has the case {request.case!r}")


def _warn_of_unused(table: Table, request: Request) -> None:
    """A column that is named for a key was probably meant for it."""
    for heading in table.header:
        role = side_of(heading) or ("weights" if is_weight(heading) else None)
        served = role in {name.partition(" ")[0] for name in request.served}
        if role and not served and not account.record().uses.get(heading):
            account.warn(
                f"its column {heading!r} is not used; to use it, give this file for `{role}`"
            )
