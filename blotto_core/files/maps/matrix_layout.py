"""Telling a matrix from a list of edges, and finding its sites' names along either side."""

from ...model import InputError
from ...model.type_names import letters
from .. import values
from ..account import tell, warn
from ..names import by_value
from ..tables import Row, Table
from ..tables.table import margin_of
from . import headings
from .draft import Options
from .matrices import Matrix, is_empty, is_entry, is_one

_REMEDY = "say `rows: from` for a matrix, or give edges a header such as `from,to`"
_MOST_TITLES = 20
_EDGE = 3  # the most cells of an edge without a header: a matrix as small could be edges too


def _has_entries(rows: list[Row], start: int) -> bool:
    return all(map(is_entry, {cell for row in rows for cell in row.cells[start:]}))


def find(table: Table, options: Options) -> Matrix | None:
    """Return the matrix that a table without a header of edges is, if it is one."""
    rows, sure = table.rows, options.rows is not None
    width = max((len(row.cells) for row in rows), default=0)
    if not sure and len(rows) > width + _MOST_TITLES:
        return None
    # Titles, and a line with the number of sites, have a single cell.
    while (
        width > 2
        and len(rows[0].cells) == 1
        and (not is_entry(rows[0].cells[0]) or len(rows) > width)
    ):
        rows = rows[1:]
    if len(rows) < len(table.rows):
        margin = margin_of(rows)
        rows, width = [Row(row.line, row.cells[margin:]) for row in rows], width - margin
    table = table._replace(rows=rows)
    if matrix := _labelled(_names_first(table), sure) or _half_labelled(table, width, sure):
        return matrix
    if len(rows) == width and _has_entries(rows, 0):
        names = [str(number + 1) for number in range(width)]
        matrix = Matrix(table, names, names)
        if sure or _is_bare_matrix(matrix):
            tell("the matrix has no names, so its sites are numbered from 1")
            return matrix
    wide = width > _EDGE + 1 and len(rows) < 2 * width
    across = (set(row.cells) for row in rows[:2] if len(row.cells) > _EDGE)
    named = any(sum(not is_entry(name) for name in top & {*table.cells(0)}) > 2 for top in across)
    named |= not rows[0].cells[0] and {*table.cells(0)} <= {*rows[0].cells}
    if sure or named or (wide and len(rows) > 1 and _has_entries(rows[1:], 1)):
        raise InputError(
            f"this has {len(rows)} rows of up to {width} cells. As a matrix it needs a row and a "
            "column of numbers for each site, and if it has no names, perhaps `rows: from`; as a "
            "table of edges, a header such as `from,to`, or `columns` beside `file`"
        )
    return None


def _entries(table: Table, rows: list[Row], start: int) -> Table:
    return table._replace(rows=[Row(row.line, row.cells[start:]) for row in rows])


def despite_header(table: Table, header: Row) -> Matrix | None:
    """Among a matrix's sites may be `i` and `j`, or `source` and `target`."""
    whole, width = (
        table._replace(rows=[Row(header.line, table.header), *table.rows]),
        len(table.header),
    )
    if set(table.cells(0)) == set(table.header[-len(table.rows) :]) and width > 2:
        return _labelled(whole, sure=False)
    loose = not headings.is_sure(headings.ends(table.header) or ("", ""))
    return (
        _half_labelled(whole, width, sure=False) if loose and len(table.rows) == width > 2 else None
    )


def _names_first(table: Table) -> Table:
    """Put the column with the sites' names on the left, and leave out columns of notes."""
    head, *body = table.rows
    headed = {letters(cell) for cell in head.cells if not is_entry(cell)}
    columns = [[row.cell(n) for row in body] for n in range(len(head.cells))]
    for first, cells in enumerate(columns):
        names = set(map(letters, cells))
        if len(names) == len(body) > 1 and names <= headed and len(head.cells) > len(body):
            noted = (
                n for n, each in enumerate(columns) if not all(map(is_entry, each)) or not any(each)
            )
            notes = {n for n in noted if letters(head.cells[n]) not in names}
            width = max(len(row.cells) for row in table.rows)
            kept = [first, *(n for n in range(width) if n not in {first, *notes})]
            if kept != [*range(width)]:
                return table._replace(rows=[Row(r.line, [*map(r.cell, kept)]) for r in table.rows])
    return table


def _labelled(table: Table, sure: bool) -> Matrix | None:
    """Names stand above and to the left. The corner may hold anything, or be left out."""
    head, *body = table.rows
    size, left = len(body), [row.cells[0] for row in body]
    if len(head.cells) not in (size, size + 1) or size < 2:
        return None
    corner, *top = ["", *head.cells][-size - 1 :]
    if not all([*left, *top]) or values.is_number(corner):
        return None
    matrix = Matrix(_entries(table, body, 1), left, top, corner)
    numbered = _has_entries([Row(head.line, top)], 0)
    default = headings.default_stem(top) is not None
    short = len(head.cells) == size and max(len(row.cells) for row in body) <= size
    if short and (numbered or size <= _EDGE or set(left) != set(top)):  # or it is a triangle
        return None
    # Three numbered rows under `,0,1,2` are as likely to be edges.
    if (numbered or default) and size <= _EDGE and not (sure or _has_even_diagonal(matrix)):
        return None
    if corner and not any(map(is_entry, matrix.table.rows[-1].cells)):
        return None
    # R puts an X before a number, to make a name of it.
    for spelling in (by_value, letters, lambda name: letters(name).removeprefix("x")):
        own = {spelling(name): name for name in left}
        if len(own) == size and own.keys() == set(map(spelling, top)):
            return matrix._replace(columns=[own[spelling(name)] for name in top])
    if not _has_entries(body, 1):
        return None
    if default and len(set(left)) == size:
        return matrix._replace(columns=left)
    if headings.default_stem(left) == "" and size > _EDGE and _has_even_diagonal(matrix):
        return matrix._replace(rows=top)
    if (corner or numbered) and not sure and 2 * len(set(left) & set(top)) <= size:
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
    if sure or (size > _EDGE and _is_like_a_map(matrix)):
        return matrix
    if not 1 < size <= _EDGE:
        return None
    if named and size == _EDGE:
        return matrix if _has_even_diagonal(matrix) else None
    if not all(is_empty(row.cell(n)) for n, row in enumerate(entries.rows)):
        return None
    if width > _EDGE or not _has_entries(rows, 0):
        return matrix
    return matrix if _guess(size) else None


def _has_even_diagonal(matrix: Matrix) -> bool:
    """Tell whether no site has a distance from itself, or all entries are 0 and 1."""
    rows = matrix.table.rows
    cells = {cell for row in rows for cell in row.cells if not is_empty(cell)}
    ones = all(map(is_one, cells))
    return ones or all(is_empty(row.cell(n)) for n, row in enumerate(rows))


def _is_like_a_map(matrix: Matrix) -> bool:
    rows = matrix.table.rows
    pairs = ((row.cell(m), rows[m].cell(n)) for n, row in enumerate(rows) for m in range(n))
    return _has_even_diagonal(matrix) or all(first == second for first, second in pairs)


def _is_bare_matrix(matrix: Matrix) -> bool:
    size = len(matrix.rows)
    if size > _EDGE:
        return _is_like_a_map(matrix)
    return size > 1 and _has_even_diagonal(matrix) and _guess(size)


def _guess(size: int) -> bool:
    """Of two sites, a map is more likely to be written as edges; of three, as a matrix."""
    reading = "a matrix" if size == _EDGE else "edges"
    warn(f"it may be edges or a matrix, and is read as {reading}; {_REMEDY}")
    return size == _EDGE
