"""CSV as spreadsheets save it: any of the usual separators, titles, blank rows, decimal commas."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..model import InputError
from .values import decimal_mark, parse_number, tidy

_SEPARATORS = ",;\t|"


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    """The rows below the header, or all rows if none was found."""

    header: list[str] | None  # in the form of `heading`
    rows: list[Row]
    separator: str

    def column(self, names: Iterable[str]) -> int | None:
        """Return the column with the first of `names` that the header has."""
        header = self.header or []
        for name in names:
            if header.count(name) > 1:
                raise InputError(f"the header has more than one column {name!r}")
            if name in header:
                return header.index(name)
        return None

    def number_reader(
        self, columns: Sequence[int], decimal: str | None
    ) -> Callable[[Row, int, str], float]:
        """Return a reader for the numbers of some columns, which share their decimal mark."""
        mark = decimal or decimal_mark(row.cell(column) for row in self.rows for column in columns)
        # Semicolons are the habit of places where 1.234 is a thousand and more.
        doubt = ",." if self.separator == ";" else ","

        def read(row: Row, column: int, what: str) -> float:
            return parse_number(row.cell(column), f"line {row.line}: {what}", mark, doubt)

        return read


def heading(text: str) -> str:
    """Return a column's name without case, punctuation or a unit in brackets."""
    name = re.sub(r"[(\[][^\d()\[\]]*[)\]]\s*$", "", tidy(text)) or text
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def parse_table(text: str, is_header: Callable[[list[str]], bool]) -> Table:
    """Split text by the separator that reveals a header, or else by the most regular one."""
    stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    text = "\n" + text[stated.end() :] if stated else text
    tables, faults = [], []
    for separator in stated[1] if stated else [s for s in _SEPARATORS if s in text] or ",":
        try:
            rows = _rows(text, separator)
        except InputError as fault:
            faults.append(fault)
            continue
        for position, row in enumerate(rows[:20]):
            header = [heading(cell) for cell in row.cells]
            if is_header(header):
                body = [later for later in rows[position + 1 :] if later.cells != row.cells]
                return _checked(Table(header, body, separator))
        tables.append(Table(None, rows, separator))
    if not tables:
        raise faults[0]
    # Decimal commas can make a comma look regular too, so it loses ties.
    return max(reversed(tables), key=lambda table: sum(len(row.cells) > 1 for row in table.rows))


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            cells = [tidy(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (len(cells) == 1 and cells[0].startswith("#")):
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _checked(table: Table) -> Table:
    width = len(table.header or [])
    for row in table.rows:
        if len(row.cells) > width:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; "
                f"a cell that holds {table.separator!r} needs quotes"
            )
        if any("\n" in cell and table.separator in cell for cell in row.cells):
            raise InputError(f"a quote that is not closed runs on to line {row.line}")
    return table
