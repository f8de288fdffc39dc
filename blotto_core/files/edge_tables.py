"""Maps as lists of edges: CSV, or plain text with one edge a line."""

import ast
import re
import shlex
from collections import Counter

import networkx as nx

from ..model import InputError
from ..model.graphs import require_few_sites
from .tables import Row, Table, heading, parse_table
from .values import tidy, typed_label

# Only pairs that nobody would take for two sites.
_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("origin", "destination"),
    ("src", "dst"),
    *((f"from {word}", f"to {word}") for word in ("site", "node")),
]
_LENGTHS = ("length", "distance", "dist", "km")


def edge_table(text: str, spaced: bool, length: str | None, decimal: str | None) -> nx.MultiDiGraph:
    """Read edges. With `spaced`, white space may part the cells; a lone name is a lone site."""
    table = parse_table(text, lambda header: _ends(header) is not None)
    if table.header is None and spaced and not _is_separated(table):
        table = _spaced(text, length or "length")
    if table.header is None:
        _require_headless(table, spaced)
        origin, destination, lengths = 0, 1, 2
    else:
        origin, destination = (table.column([name]) or 0 for name in _ends(table.header) or ())
        column = table.column([heading(length)] if length else _LENGTHS)
        if length and column is None:
            raise InputError(f"the header has no column {length!r}, which was named as the length")
        lengths = len(table.header) if column is None else column
    read = table.number_reader([lengths], decimal)
    graph = nx.MultiDiGraph()
    for row in table.rows:
        if not row.cell(origin):
            raise InputError(f"line {row.line} does not say where its edge starts")
        graph.add_node(start := typed_label(row.cell(origin)))
        if row.cell(destination):
            data = {"length": read(row, lengths, "the length")} if row.cell(lengths) else {}
            graph.add_edge(start, typed_label(row.cell(destination)), **data)
        elif table.header and len(row.cells) == 1 and re.search("[,;\t]", row.cells[0]):
            raise InputError(
                f"line {row.line} is not separated by {table.separator!r} like the header"
            )
        elif heading(row.cell(origin)) in ("", "total", "totals", "sum"):
            raise InputError(
                f"line {row.line} has no edge, and {row.cell(origin)!r} looks like no site"
            )
        require_few_sites(len(graph))
    return graph


def _ends(header: list[str]) -> tuple[str, str] | None:
    return next((pair for pair in _ENDS if set(pair) <= set(header)), None)


def _is_separated(table: Table) -> bool:
    """Tell `a,b` from `a b 1,5` and from networkx's `a b {'x': 1, 'y': 2}`."""
    rows = [row for row in table.rows if len(row.cells) > 1 and not row.cells[0].startswith("#")]
    spaced = all(re.search(r"\s\S+\s+(\d+$|\{)", row.cells[0]) for row in rows)
    return 2 * len(rows) > len(table.rows) and (table.separator != "," or not spaced)


def _spaced(text: str, length: str) -> Table:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        names, brace, rest = re.sub(r"(^|\s)#.*", "", line).partition("{")
        try:
            words = shlex.shlex(names.replace("\u00a0", " "), posix=True)
            words.whitespace_split, words.quotes, words.commenters, words.escape = True, '"', "", ""
            cells = [tidy(word) for word in words]
            data = ast.literal_eval(brace + rest[:1000]) if brace else {}
            cells += [str(data[length])] if length in data else []
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            raise InputError(f"line {number} has an open quote or unreadable attributes") from None
        if cells:
            rows.append(Row(number, cells))
    if rows and _ends(header := [heading(cell) for cell in rows[0].cells]):
        return Table(header, rows[1:], " ")
    return Table(None, rows, " ")


def _require_headless(table: Table, spaced: bool) -> None:
    """Without a known header, the first row must show itself to be an edge."""
    remedy = "begin with the header `from,to` or `from,to,length`"
    for row in table.rows:
        if len(row.cells) > 3:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, and no header says what they are: "
                f"{remedy}, and quote names with spaces"
            )
    seen = Counter(cell for row in table.rows for cell in row.cells[:2])
    for row in table.rows[:1] if len(table.rows) > 1 else ():
        numbered = all(cell.isdigit() for cell in row.cells[:2])
        bare = spaced and table.separator == " " and len(row.cells) == 2 and max(seen.values()) == 1
        if not (numbered or bare or any(seen[cell] > 1 for cell in row.cells[:2])):
            raise InputError(f"line {row.line} may be an edge, a header or a title: {remedy}")
