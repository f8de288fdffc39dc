"""Maps as tables: an edge in each row, under a header or without one; or else a matrix."""

import itertools
import re

import networkx as nx

from ...model import InputError
from ...model.graphs import require_few_sites
from ...model.type_names import letters
from .. import account, values
from ..names import unified
from ..tables import Row, Table, opened, table_of
from ..tables.table import tell_of_skipped
from . import directions, edge_layout, matrices, matrix_layout
from .draft import Draft, Edge, Options, graph_of, note_measures

_TITLES = ("edges", "links", "roads", "map", "graph", "network", "matrix")  # of a workbook's sheet
# Comments by which SNAP's and KONECT's files say that they are directed, or are not.
_SAYS = {True: r"\W*(directed graph|asym\b)", False: r"\W*(undirected graph|sym\b)"}


def read_table(options: Options) -> nx.Graph:
    with opened(options.source, edge_layout.header_test(options.columns), _TITLES) as sheet:
        sample = sheet.sample()
        header = edge_layout.header_of(sample, sheet.separator, options)
        if (first := table_of(sheet, sample, header, quiet=True)).rows:
            edge_layout.require_few_names(sheet, first, options.columns)
            matrices.require_few_edges(sheet, first)
        table = table_of(sheet, list(sheet.rows()), header)
        tell_of_skipped(table)
        if not table.rows:
            raise InputError("the map has no sites")
        matrix = None
        if not options.columns:
            matrix = (
                matrix_layout.despite_header(table)
                if header
                else matrix_layout.find(table, options)
            )
        if matrix:
            return graph_of(matrices.draft_of(matrix, options), options)
        return graph_of(_edges(edge_layout.layout_of(table, header, options), options), options)


def _edges(layout: edge_layout.Layout, options: Options) -> Draft:
    table, origin, destination, length = layout
    starts = table.cells(origin)
    stops = _without_blanks(starts, table.cells(destination))
    if not any(stops) and any(row.cells[1:] for row in table.rows):
        raise InputError(f"no row says where its edge ends: {table.title(destination)} is empty")
    names = unified(
        filter(None, dict.fromkeys(itertools.chain.from_iterable(zip(starts, stops, strict=True))))
    )
    draft = Draft(_said(table), is_table=True, sites={name: {} for name in names.values()})
    require_few_sites(len(draft.sites))
    account.tell("each row is an edge")
    table.use(origin, "from")
    table.use(destination, "to")
    rest = {name: n for n, name in enumerate(table.header) if name and n not in layout[1:]}
    note_measures({name: set(table.cells(column)) for name, column in rest.items()})
    ways = directions.stated(rest, lambda name: table.cells(rest[name]), options.oneway)
    lengths, bare = _lengths(table, length, options.source.decimal), []
    for number, (row, start, stop) in enumerate(zip(table.rows, starts, stops, strict=True)):
        if not start:
            raise InputError(f"line {row.line} does not say where its edge starts")
        if not stop:
            _require_lone_site(table, row, start, lengths[number])
            continue
        attributes = {} if lengths[number] is None else {"length": lengths[number]}
        draft.edges.append(
            Edge(names[start], names[stop], attributes, ways[number] if ways else None)
        )
        bare += [] if attributes else [row.line]
    if length is not None and len(bare) < len(draft.edges):
        table.use(length, "length")
        if bare:
            advice = "; a name with a space in it needs quotes" * (table.separator == " ")
            account.warn(f"only some edges have lengths: none on line {account.some(bare)}{advice}")
    touched = {end for edge in draft.edges for end in edge[:2]}
    if lone := [site for site in draft.sites if site not in touched]:
        account.warn(f"rows without an edge are read as isolated sites: {lone!r:.200}")
    return draft


def _without_blanks(starts: list[str], stops: list[str]) -> list[str]:
    """Among numbered sites, `NA` and `nan` are empty cells. Among others, NA may be Namibia."""
    blanks = {cell for cell in set(stops) if cell.lower() in values.MISSING} - {*starts}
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
                ways = "one-way" if directed else "two-way"
                account.tell(f"line {row.line} says that the edges are {ways}")
                return directed
    return None
