"""Maps as tables: an edge in each row, under a header or without one; or else a matrix."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx

from ...model import InputError
from ...model.graphs import MOST_SITES, require_few_sites
from ...model.type_names import letters
from .. import account, values
from ..names import by_value, unified
from ..tables import Row, Sheet, Table, opened, table_of
from ..tables.table import header_in, key, tell_of_skipped
from . import directions, headings, headless, matrices
from .attributes import with_attributes
from .draft import Draft, Edge, Options, graph_of, note_measures

_TITLES = ("edges", "links", "roads", "map", "graph", "network", "matrix")  # of a workbook's sheet
# Comments by which SNAP's and KONECT's files say that they are directed, or are not.
_SAYS = {True: r"\W*(directed graph|asym\b)", False: r"\W*(undirected graph|sym\b)"}


class _Layout(NamedTuple):
    table: Table
    origin: int
    destination: int
    length: int | None


def read_table(options: Options) -> nx.Graph:
    named = [name for name in options.columns or () if isinstance(name, str)]

    def is_header(cells: list[str]) -> bool:
        if named:
            return set(map(key, named[:2])) <= set(map(key, cells))
        return headings.ends(cells) is not None

    with opened(options.source, is_header, _TITLES) as sheet:
        first = sheet.sample()
        header = None if options.rows else header_in(first, is_header)
        if named and not header:
            raise InputError(f"no header has the columns {named[0]!r} and {named[1]!r}")
        if header and not named and not _is_truly_header(header, first, sheet.separator):
            header = None
        _require_small(sheet, table_of(sheet, first, header), options.columns)
        table = table_of(sheet, list(sheet.rows()), header)
        tell_of_skipped(table)
        if not (header or options.columns) and (matrix := matrices.find(table, options)):
            return graph_of(matrices.draft_of(matrix, options), options)
        return graph_of(_edges(_layout(table, header, options), options), options)


def _is_truly_header(header: Row, rows: list[Row], separator: str) -> bool:
    """Sites may be called `u` and `v`, and a comment may speak of `from` and `to`."""
    pair = headings.ends(header.cells) or ("", "")
    others = [
        row for row in rows if not row.marked and key(str(row.cells)) != key(str(header.cells))
    ]
    if header.marked:
        keys = list(map(key, header.cells))
        known = {*pair, *headings.lengths(header.cells), "weight", "id"}
        exact = len(keys) == max(len(row.cells) for row in others)
        return separator != " " or (exact and (set(keys[:2]) == set(pair) or set(keys) <= known))
    above = [row for row in others if row.line < header.line and len(row.cells) > 1]
    ends = {cell for cell in header.cells if key(cell) in pair}
    recurring = any(cell in ends for row in others if len(row.cells) > 1 for cell in row.cells)
    if headings.is_sure(pair):
        return not (above and recurring)
    return (
        len(header.cells) > 3
        or (bool(others[len(above) :]) and not recurring)
        or _has_length(header)
    )


def _has_length(header: Row) -> bool:
    return (
        len(header.cells) == 3
        and not values.is_number(header.cells[2])
        and "{" not in header.cells[2]
    )


def _ends(table: Table, columns: Sequence[Any] | None) -> list[int]:
    """Return the columns of the edges' ends; and of their lengths, if the scenario names that."""
    if columns:
        return [n - 1 if isinstance(n, int) else table.named(n, "a column") for n in columns]
    return [table.column([name]) or 0 for name in headings.ends(table.header) or ()] or [0, 1]


def _require_small(sheet: Sheet, first: Table, columns: Sequence[Any] | None) -> None:
    """Count the sites in one quick pass, before any row is kept."""
    if not first.rows:
        return
    raw = sheet.raw()
    start = next(cells for line, cells in raw if line == first.rows[0].line)
    # Skip an empty margin, and a column of row names under an empty corner.
    margin = max(len(list(itertools.takewhile(lambda c: not c.strip(), start))), 0)
    if first.header:
        margin -= next(n for n, cell in enumerate(first.rows[0].cells) if cell)
    elif sheet.row_names:
        margin = 1
    origin, destination = (margin + column for column in _ends(first, columns)[:2])
    names: set[str] = set()
    reach, counted = max(origin, destination), MOST_SITES
    for _, cells in raw:
        if len(cells) > reach and cells[0][:1] not in ("#", "%", "/"):
            names.add(cells[origin])
            names.add(cells[destination])
            if len(names) > counted:  # some may be spellings of one name, or no names at all
                found = {by_value(values.tidy(name)) for name in names} - {""}
                require_few_sites(len(found) - 3)
                counted = len(names) + MOST_SITES // 2
    matrices.require_few_edges(sheet, first)


def _layout(table: Table, header: Row | None, options: Options) -> _Layout:
    third = None
    if not header and not options.columns:
        table, third = headless.edge_rows(table), 2
    origin, destination, *given = _ends(table, options.columns)
    if table.rows and any(row.cells[-1].startswith("{") for row in table.rows):
        table = with_attributes(table, options.length)
        third = table.column(["length"])
    elif header:
        table = _without_unnamed(table)
        table.require_narrow_rows()
        _require_true_titles(table, origin, destination)
        third = table.column(headings.lengths(table.header))
        if third is None and header.marked and table.separator == " " and len(table.header) == 3:
            third = 3 - origin - destination
            account.warn(f"its column {table.title(third)!r} is read as the edges' lengths")
    if options.length and table.header:
        third = table.named(options.length, "the length")
    return _Layout(table, origin, destination, given[0] if given else third)


def _without_unnamed(table: Table) -> Table:
    """In aligned text, pass over whole columns that the header leaves out, unless it may be the first."""
    widths, firsts = {len(row.cells) for row in table.rows}, table.cells(0)
    if table.separator != " " or len(widths) != 1 or max(widths) <= len(table.header):
        return table
    if all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts):
        return table
    account.warn(
        f"the rows have {max(widths)} cells, of which only the header's first {len(table.header)} are read"
    )
    return table._replace(header=table.header + [""] * (max(widths) - len(table.header)))


def _require_true_titles(table: Table, origin: int, destination: int) -> None:
    sites = {*table.cells(origin), *table.cells(destination)} - {""} if table.titles else set()
    for row in table.titles:
        if {row.cell(origin), row.cell(destination)} <= sites:
            raise InputError(f"line {row.line} looks like an edge, but stands above the header")


def _edges(layout: _Layout, options: Options) -> Draft:
    table, origin, destination, length = layout
    account.tell("each row is an edge")
    if not table.rows:
        return Draft()
    starts, stops = (
        table.cells(origin),
        _without_blanks(table.cells(origin), table.cells(destination)),
    )
    if not any(stops) and any(len(row.cells) > 1 for row in table.rows):
        raise InputError(f"no row says where its edge ends: {table.title(destination)} is empty")
    names = unified(filter(None, dict.fromkeys(itertools.chain(*zip(starts, stops, strict=True)))))
    draft = Draft(_said(table), is_table=True, sites={name: {} for name in names.values()})
    require_few_sites(len(draft.sites))
    table.use(origin, "from")
    table.use(destination, "to")
    rest = {
        name: table.cells(n) for n, name in enumerate(table.header) if n not in layout[1:] and name
    }
    note_measures(rest)
    ways = directions.stated(rest, options.oneway) or [None] * len(starts)
    lengths = _lengths(table, length, options.source.decimal)
    for row, start, stop, way, size in zip(table.rows, starts, stops, ways, lengths, strict=True):
        if not start:
            raise InputError(f"line {row.line} does not say where its edge starts")
        if stop:
            attributes = {} if size is None else {"length": size}
            draft.edges.append(Edge(names[start], names[stop], attributes, way))
        else:
            _require_lone_site(table, row, start, size)
    if length is not None and any(size is not None for size in lengths):
        table.use(length, "length")
        rows = zip(table.rows, stops, lengths, strict=True)
        if bare := [row.line for row, stop, size in rows if stop and size is None]:
            advice = "; a name with a space in it needs quotes" * (table.separator == " ")
            account.warn(f"only some edges have lengths: none on line {account.some(bare)}{advice}")
    touched = {end for edge in draft.edges for end in edge[:2]}
    if lone := [site for site in draft.sites if site not in touched]:
        account.warn(f"rows without an edge are read as isolated sites: {lone!r:.200}")
    return draft


def _without_blanks(starts: list[str], stops: list[str]) -> list[str]:
    """Among numbered sites, `NA` and `nan` are empty cells. Among others, NA may be Namibia."""
    blanks = {cell for cell in set(stops) if cell.lower() in values.MISSING}
    if blanks <= {""} or not all(map(values.is_number, {*starts, *stops} - blanks)):
        return stops
    return ["" if cell in blanks else cell for cell in stops]


def _lengths(table: Table, column: int | None, decimal: str | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    read, missing = table.number_reader([column], decimal), values.MISSING
    return [
        None if row.cell(column).lower() in missing else read(row, column, "the length")
        for row in table.rows
    ]


def _require_lone_site(table: Table, row: Row, name: str, length: float | None) -> None:
    if len(row.cells) == 1 and re.search("[,;\t]", name):
        raise InputError(f"line {row.line} is not separated by {table.separator!r} like the others")
    if letters(name) in ("", "total", "totals", "sum"):
        raise InputError(f"line {row.line} has no edge, and {name!r} looks like no site")
    if length:
        raise InputError(f"line {row.line} has a length, but does not say where its edge ends")


def _said(table: Table) -> bool | None:
    for row in table.comments[:3]:
        for directed, pattern in _SAYS.items():
            if re.match(pattern, " ".join(row.cells), re.IGNORECASE):
                account.tell(
                    f"line {row.line} says that the edges are {'one' if directed else 'two'}-way"
                )
                return directed
    return None
