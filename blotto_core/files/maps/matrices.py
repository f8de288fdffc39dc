"""Adjacency and distance matrices, with the sites' names along either side or along neither."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from ...model import InputError
from ...model.game import MOST_MOVES
from ...model.graphs import require_few_sites
from ...model.type_names import letters
from .. import values
from ..account import tell, warn
from ..names import by_value, unified
from ..tables import Row, Sheet, Table
from . import headings
from .draft import Draft, Edge, Options

_NO_EDGE = {
    *values.MISSING,
    "-",
    "\u2013",
    "\u2014",
    ".",
    "-1",
    "inf",
    "+inf",
    "infinity",
    "\u221e",
}
_MARKS = {"true": 1.0, "yes": 1.0, "x": 1.0, "false": 0.0, "no": 0.0}
_ZERO = re.compile(r"0+([.,]0*)?(e[+-]0+)?", re.IGNORECASE)


class Matrix(NamedTuple):
    table: Table  # of the entries alone
    rows: list[str]  # the sites' names
    columns: list[str]
    corner: str = ""


def require_few_edges(sheet: Sheet, first: Table) -> None:
    """Refuse a large matrix with too many edges, from a count of its entries."""
    if max(len(row.cells) for row in first.rows) ** 2 > MOST_MOVES:
        empty = {cell for row in first.rows for cell in set(row.cells) if _is_empty(cell)}
        count = 0
        for _, cells in sheet.raw():
            count += len(cells) - sum(map(cells.count, empty))
            if count > MOST_MOVES + 2 * len(cells):
                raise InputError(f"the matrix has more than the limit of {MOST_MOVES:,} edges")


def _is_empty(cell: str) -> bool:
    return cell.lower() in _NO_EDGE or _MARKS.get(cell.lower()) == 0 or bool(_ZERO.fullmatch(cell))


def _is_entry(cell: str) -> bool:
    return cell.lower() in _NO_EDGE or cell.lower() in _MARKS or values.is_number(cell)


def _has_entries(rows: list[Row], start: int) -> bool:
    return all(map(_is_entry, {cell for row in rows for cell in row.cells[start:]}))


def find(table: Table, options: Options) -> Matrix | None:
    """Return the matrix that a table without a header of edges is, if it is one."""
    rows, sure = table.rows, options.rows is not None
    width = max((len(row.cells) for row in rows), default=0)
    if not sure and len(rows) > width + 20:
        return None
    # Titles, and a line with the number of sites, have a single cell.
    while (
        width > 2
        and len(rows[0].cells) == 1
        and (not _is_entry(rows[0].cells[0]) or len(rows) > width)
    ):
        rows = rows[1:]
    if rows and len(rows) < len(table.rows):
        margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in rows)
        rows, width = [Row(row.line, row.cells[margin:]) for row in rows], width - margin
    table = table._replace(rows=rows)
    matrix = rows and (_labelled(table, sure) or _half_labelled(table, width, sure))
    if matrix:
        return matrix
    if rows and len(rows) == width and _has_entries(rows, 0):
        names = [str(number + 1) for number in range(width)]
        matrix = Matrix(table, names, names)
        if sure or _is_bare_matrix(matrix):
            tell("the matrix has no names, so its sites are numbered from 1")
            return matrix
    if sure or (
        width > 4 and len(rows) > 1 and _has_entries(rows[1:], 1) and len(rows) < 2 * width
    ):
        raise InputError(
            f"this has {len(rows)} rows of up to {width} cells. As a matrix it needs a row and a "
            "column of numbers for each site, and if it has no names, perhaps `rows: from`; as a "
            "table of edges, a header such as `from,to`, or `columns` beside `file`"
        )
    return None


def _entries(table: Table, rows: list[Row], start: int) -> Table:
    return table._replace(rows=[Row(row.line, row.cells[start:]) for row in rows])


def _labelled(table: Table, sure: bool) -> Matrix | None:
    """Names stand above and to the left. The corner may hold anything, or be left out."""
    head, *body = table.rows
    size, left = len(body), [row.cells[0] for row in body]
    if len(head.cells) not in (size, size + 1) or size < 2 or not _has_entries(body, 1):
        return None
    corner, *top = ["", *head.cells][-size - 1 :]
    if not all([*left, *top]) or values.is_number(corner):
        return None
    matrix, default = (
        Matrix(_entries(table, body, 1), left, top, corner),
        headings.default_stem(top),
    )
    wide = max(len(row.cells) for row in body) > size
    if not (wide or len(head.cells) > size or (size > 3 and not _has_entries([head], 0))):
        return None
    # Three numbered rows under `,0,1,2` are as likely to be edges.
    if default is not None and size <= 3 and not (sure or _has_even_diagonal(matrix)):
        return None
    for spelling in (by_value, letters, lambda name: letters(name).removeprefix("x")):
        own = {spelling(name): name for name in left}
        if len(own) == size and own.keys() == set(map(spelling, top)):
            return matrix._replace(columns=[own[spelling(name)] for name in top])
    if default is not None and len(set(left)) == size:
        return matrix._replace(columns=left)
    if headings.default_stem(left) == "" and _has_even_diagonal(matrix) and size > 3:
        return matrix._replace(rows=top)
    if corner and not sure and len(set(left) & set(top)) * 2 <= size:
        return None
    odd = next(name for name in (*left, *top) if (left.count(name), top.count(name)) != (1, 1))
    raise InputError(f"this is a matrix, but {odd!r} does not name exactly one row and one column")


def _half_labelled(table: Table, width: int, sure: bool) -> Matrix | None:
    """Names stand only above, or only to the left."""
    (head, *body), rows = table.rows, table.rows
    if len(body) == len(head.cells) == width and _has_entries(body, 0):
        names, entries = head.cells, _entries(table, body, 0)
        named = not _has_entries([head], 0) or headings.default_stem(names) == ""
    elif len(rows) == width - 1 and _has_entries(rows, 1):
        names, entries = [row.cells[0] for row in rows], _entries(table, rows, 1)
        named = not _has_entries(rows, 0) or headings.default_stem(names) == ""
    else:
        return None
    matrix, size = Matrix(entries, names, names), len(names)
    if not all(names) or len(set(names)) < size:
        return None
    if sure or (size > 3 and _is_like_a_map(matrix)):
        return matrix
    return matrix if size == 3 and named and _has_even_diagonal(matrix) else None


def _has_even_diagonal(matrix: Matrix) -> bool:
    """Tell whether no site has a distance from itself, or all entries are 0 and 1."""
    rows = matrix.table.rows
    cells = {cell for row in rows for cell in row.cells if not _is_empty(cell)}
    ones = all(by_value(cell) == 1 or cell.lower() in _MARKS for cell in cells)
    return ones or all(_is_empty(row.cell(n)) for n, row in enumerate(rows))


def _is_like_a_map(matrix: Matrix) -> bool:
    rows = matrix.table.rows
    pairs = ((row.cell(m), rows[m].cell(n)) for n, row in enumerate(rows) for m in range(n))
    return _has_even_diagonal(matrix) or all(first == second for first, second in pairs)


def _is_bare_matrix(matrix: Matrix) -> bool:
    """Two or three rows of as many numbers could be edges too."""
    size, doubt = (
        len(matrix.rows),
        "say `rows: from` for a matrix, or give a header such as `from,to`",
    )
    if size > 3:
        return _is_like_a_map(matrix)
    if size < 2 or not _has_even_diagonal(matrix):
        return False
    warn(
        f"it may be a matrix or {size} edges, and is read as {'a matrix' if size == 3 else 'edges'}; {doubt}"
    )
    return size == 3


def draft_of(matrix: Matrix, options: Options) -> Draft:
    """An entry of 0, or none, is no edge. Others are lengths, unless they are all 1."""
    table, size = matrix.table, len(matrix.rows)
    require_few_sites(size)
    names = unified(matrix.rows)
    if len(set(names.values())) < size:
        raise InputError("two rows of the matrix have the same name")
    entries = _numbers(table, size, options.source.decimal)
    rows, columns = ([names[text] for text in side] for side in (matrix.rows, matrix.columns))
    arcs = {(rows[n], columns[m]): value for (n, m), value in entries.items()}
    measured = any(value != 1 for (a, b), value in arcs.items() if a != b)
    tell(
        "it is a matrix of distances" if measured else "it is an adjacency matrix, without lengths"
    )
    blank = all(not any(row.cells[:n]) for n, row in enumerate(table.rows))
    blank = blank or all(not any(row.cells[n + 1 :]) for n, row in enumerate(table.rows))
    symmetric = all(arcs.get((b, a)) == value for (a, b), value in arcs.items())
    draft = Draft(bool(options.directed), is_table=True, sites={site: {} for site in rows})
    draft.about["matrix"] = True
    if symmetric and not options.directed:
        place = {site: n for n, site in enumerate(rows)}
        arcs = {(a, b): value for (a, b), value in arcs.items() if place[a] <= place[b]}
    elif blank and options.directed is None and options.rows is None:
        warn(
            "half of the matrix is blank, so its edges are read as two-way; say `directed: true` or `false`"
        )
    elif not symmetric and options.directed is not False:
        draft.directed = True
        if _rows_are_destinations(matrix, options.rows):
            arcs = {(b, a): value for (a, b), value in arcs.items()}
    draft.edges = [_edge(pair, value, measured) for pair, value in arcs.items()]
    return draft


def _edge(pair: tuple[Hashable, Hashable], value: float, measured: bool) -> Edge:
    return Edge(*pair, {"length": value} if measured else {})


def _numbers(table: Table, size: int, decimal: str | None) -> dict[tuple[int, int], float]:
    widths = {len(row.cells) for row in table.rows}
    triangle = all(len(row.cells) in (n, n + 1) for n, row in enumerate(table.rows))
    for row in table.rows:
        # In aligned text a cell cannot be empty, so a short row has lost one.
        if len(row.cells) > size or (
            table.separator == " " and len(row.cells) < size and not triangle
        ):
            raise InputError(
                f"line {row.line} has {len(row.cells)} entries, in a matrix of {size} sites"
            )
    cells = {cell for row in table.rows for cell in row.cells}
    empty, read = set(filter(_is_empty, cells)), table.number_reader(range(max(widths)), decimal)
    zeros = (
        _ZERO.fullmatch(c)
        for n, r in enumerate(table.rows)
        for c in {*r.cells[:n], *r.cells[n + 1 :]}
    )
    if any(cell.lower().lstrip("+").startswith(("inf", "\u221e")) for cell in empty) and any(zeros):
        warn("both 0 and infinity are read as no edge; give an edge of no length a small one")
    return {
        (n, m): _MARKS.get(cell.lower()) or read(row, m, f"entry {m + 1}")
        for n, row in enumerate(table.rows)
        for m, cell in enumerate(row.cells)
        if cell not in empty
    }


def _rows_are_destinations(matrix: Matrix, said: str | None) -> bool:
    corner = letters(matrix.corner)
    said = said or {"from": "from", "fromto": "from", "to": "to", "tofrom": "to"}.get(corner)
    if said is None:
        warn(
            "the matrix is not symmetric, and an entry is read as an edge from its row to its "
            "column; say `rows: from`, or `rows: to` for the reverse, as in a transition matrix"
        )
    return said == "to"
