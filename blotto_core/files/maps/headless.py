"""Edge lists without a known header. Each row must show that it is an edge, and nothing else."""

import re

from ...model import InputError
from ..account import tell, warn
from ..names import by_value
from ..tables import Row, Table
from ..values import is_number
from . import headings

_REMEDY = (
    "begin with the header `from,to` or `from,to,length`, or say which columns those are with "
    "`columns` beside `file`, by name or by number from 1"
)
_ARROW = re.compile(r"<?[-=]+>?|[<>:\u2190-\u2194]|.+:")


def edge_rows(table: Table) -> Table:
    """Return the rows `from, to[, length]`, without counts, default headers and row names."""
    if table.rows:
        table = table._replace(
            rows=_below_default_header(_below_counts(table.rows), table.separator)
        )
    for row in table.rows:
        _require_edge(row, table.separator)
    if len(table.rows) > 1:
        _require_first_edge(table.rows, table.separator)
        _warn_of_other_columns(table)
    return table


def _sites(rows: list[Row]) -> set:
    return set(map(by_value, {cell for row in rows for cell in row.cells[:2]}))


def _is_counts(row: Row) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in row.cells)


def _below_counts(rows: list[Row]) -> list[Row]:
    """Many lists begin with their numbers of sites and of edges, on one line or on two."""
    lines = 2 if rows[2:] and len(rows[0].cells) == len(rows[1].cells) == 1 else 1
    head, rest = rows[:lines], rows[lines:]
    if not rest or not all(map(_is_counts, head)) or any(len(row.cells) < 2 for row in rest):
        return rows
    counts = [int(cell) for row in head for cell in row.cells]
    counts = counts[1:] if len(counts) == 3 and counts[0] == counts[1] else counts  # Matrix Market
    sites = _sites(rest)
    top = max((site for site in sites if isinstance(site, int)), default=-2)
    edges = (len(rest), len(rest) / 2)  # which may be listed both ways

    def counts_sites(count: int) -> bool:
        return count == len(sites) or (count > len(sites) and count in (top, top + 1))

    apart = all(len(row.cells) != len(head[0].cells) for row in rest)  # unlike any edge
    if len(counts) == 1:
        found = counts[0] in edges or counts_sites(counts[0])
    elif apart:
        found = len(counts) == 2 and (
            counts[0] in edges or counts[1] in edges or counts[0] == len(sites)
        )
    else:
        pairs = (counts, counts[::-1]) if len(counts) == 2 else ()
        found = any(counts_sites(n) and m == len(rest) for n, m in pairs)
        found = found or (
            len(counts) == 2 and counts[0] > max(top, len(sites)) and counts[1] == len(rest)
        )
    if not found:
        return rows
    if not apart:
        raise InputError(
            f"line {head[0].line} may be an edge, or hold the counts of the sites and edges below "
            f"it: if it holds the counts, put a # before it; otherwise {_REMEDY}"
        )
    tell(
        f"passed over as counts of sites or edges: line {head[0].line}"
        + " and the next" * (lines - 1)
    )
    if len(counts) == 2 and sorted(counts) not in (sorted([len(sites), each]) for each in edges):
        warn(
            f"line {head[0].line} is read as the counts {counts[0]} and {counts[1]}, but "
            f"{len(sites)} sites and {len(rest)} edges follow"
        )
    return rest


def _below_default_header(rows: list[Row], separator: str) -> list[Row]:
    """pandas heads unnamed columns `0,1,2`, and R `V1,V2,V3`. Both may put row names before them."""
    first, rest = rows[0], rows[1:]
    cells = first.cells[1:] if not first.cells[0] else first.cells
    stem = headings.default_stem(cells)
    if stem is None or not rest or (not stem and cells[0] != "0"):
        return rows
    row_names = not first.cells[0] or (bool(stem) and all(len(r.cells) > len(cells) for r in rest))
    if row_names:
        rest = [Row(row.line, row.cells[1:] or [""]) for row in rest]
    elif not _is_no_edge(first, rest, stem, separator):
        return rows
    tell(f"line {first.line} is a default header" + ", and column 1 holds row names" * row_names)
    return rest


def _is_no_edge(first: Row, rest: list[Row], stem: str, separator: str) -> bool:
    sites = _sites(rest)
    if stem:
        like = re.compile(rf"{stem}\W*\d+", re.IGNORECASE)
        return len(first.cells) > 2 or not any(like.fullmatch(str(site)) for site in sites)
    if not any(isinstance(site, int) for site in sites):
        return True
    if separator != " ":
        doubt = f"line {first.line} may be an edge, or the header that pandas gives unnamed columns"
        floats = len(first.cells) == 3 and all(row.cell(2).endswith(".0") for row in rest)
        if floats or not {0, 1} & sites:
            raise InputError(f"{doubt}: {_REMEDY}")
        warn(f"{doubt}, and is read as an edge; to settle it, {_REMEDY}")
    return False


def _require_edge(row: Row, separator: str) -> None:
    if len(row.cells) > 3:
        quotes = ", and quote names with spaces" * (separator == " ")
        raise InputError(
            f"line {row.line} has {len(row.cells)} cells, and no header says what they are: "
            f"{_REMEDY}{quotes}"
        )
    for cell in row.cells[:2]:
        if cell.isalnum():
            continue
        if separator == " " and _ARROW.fullmatch(cell):
            raise InputError(f"line {row.line}: {cell!r} is no site; write an edge as `from to`")
        if re.fullmatch(r"\d+([ \t,;]+[\d.]+)+|.*\t.*", cell) and by_value(cell) == cell:
            raise InputError(f"line {row.line} mixes separators, in {cell!r:.60}: {_REMEDY}")


def _require_first_edge(rows: list[Row], separator: str) -> None:
    first, rest = rows[0], rows[1:]
    numbered = all(isinstance(by_value(cell), int) or cell.isdigit() for cell in first.cells[:2])
    words = first.cell(2) and not is_number(first.cell(2)) and first.cell(2)[0] != "{"
    words = words and is_number(rest[0].cell(2))
    sites = _sites(rest)
    # Where no name comes twice, the first row's need not either.
    pairs = separator == " " and len(first.cells[:3]) == 2 + first.cell(2).startswith("{")
    pairs = pairs and len(sites) == sum(len(row.cells[:2]) for row in rest)
    pairs = pairs and not all(isinstance(site, int) for site in sites)
    if words or not (numbered or pairs or first.cell(2).startswith("{") or _sites([first]) & sites):
        raise InputError(
            f"line {first.line} may be an edge, a header or a title ({', '.join(first.cells):.80}): "
            f"{_REMEDY}"
        )


def _warn_of_other_columns(table: Table) -> None:
    """Row numbers or lengths may stand where the ends of the edges are expected."""
    columns = [table.cells(column) for column in range(3)]
    names = [set(map(by_value, set(cells) - {""})) for cells in columns]
    fractions = [
        any(
            (isinstance(n, str) and is_number(n) and n[0] != "0") or str(n).startswith("0.")
            for n in each
        )
        for each in names
    ]
    if fractions[0] != fractions[1] and not names[0] & names[1]:
        warn(
            f"column {1 + fractions[1]} is read as sites, but looks like lengths; if it is, {_REMEDY}"
        )
    count = len(table.rows)
    numbered = any(columns[0] == list(map(str, range(n, n + count))) for n in (0, 1))
    if (
        numbered
        and len(names[1] & names[2]) > len(names[1] & names[0]) - 1
        and len(names[1] & names[2]) > 1
    ):
        warn(f"column 1 is read as sites, but may number the rows; if it does, {_REMEDY}")
