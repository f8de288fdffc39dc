"""Tables for spreadsheets, and the final matrix game for other game theory tools."""

import io
import numbers
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blotto_core.model import SIDES, Floats, InputError, Result
from blotto_core.model.game import cases_of, is_match, require_blind
from blotto_core.model.routes import Route

from ..games.objectives import staircase_of
from ..solvers.presolve.sites import Presolve
from .markup import latex, markdown
from .text import PathLike, write_atomically

if TYPE_CHECKING:
    import pandas as pd

_MOST_ENTRIES = 64_000_000  # the most that a restricted game has: 1 GB for both sides' payoffs
_OTHER_FORMATS = (
    *("xls", "xlsm", "xlsb", "ods", "numbers", "doc", "docx", "odt", "rtf", "pdf", "png", "svg"),
    *("html", "htm", "xml", "json", "jsonl", "yaml", "yml", "toml", "rst", "latex", "markdown"),
    *("parquet", "feather", "arrow", "h5", "hdf5", "pkl", "pickle", "npy", "npz", "mat", "dta"),
    *("db", "sqlite", "sql", "zip", "gz", "bz2", "xz"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f]")  # which a workbook cannot hold
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    rf"\s*([=+\-@'#].*|[\t\r].*|true|false|[$€£(]?[\d\s.,:/%-]*\d[\d\s.,:/%)-]*(e[+-]?\d+|[ap]m?)?"
    rf"|{_MONTH}[\s./-]*\d[\d\s.,/-]*|\d+[\s./-]*{_MONTH}[\d\s./-]*)\s*",
    re.IGNORECASE | re.DOTALL,
)


def table_text(table: "pd.DataFrame", separator: str = ",") -> str:
    """Return CSV in which an apostrophe guards any text that a spreadsheet would change."""

    def guarded(cell: Any) -> Any:
        cell = str(cell) if isinstance(cell, Route) else cell
        return f"'{cell}" if isinstance(cell, str) and _NOT_TEXT.fullmatch(cell[:500]) else cell

    cells = table.astype(object).map(guarded)
    return cells.to_csv(index=False, sep=separator, lineterminator="\r\n")


def save_table(table: "pd.DataFrame", path: PathLike) -> None:
    """Write orders or a sweep's table, in which names stay text. The ending gives the format.

    That is .csv, .tsv, .xlsx, .tex or .md. An ending that names no other format gets CSV.
    """
    write_atomically(path, table_format(path)(table))


def table_format(path: PathLike) -> Callable[["pd.DataFrame"], bytes]:
    """Return what writes a table for this ending, or refuse one that would mislead."""
    formats: dict[str, Callable[[pd.DataFrame], bytes]] = {
        ".csv": _separated,
        ".tsv": partial(_separated, separator="\t"),
        ".xlsx": _workbook,
        ".tex": latex,
        ".md": markdown,
    }
    ending = Path(path).suffix.lower()
    if ending.lstrip(".") in _OTHER_FORMATS:
        raise InputError(f"{path}: a table cannot be saved as {ending}; use {', '.join(formats)}")
    return formats.get(ending, _separated)


def _separated(table: "pd.DataFrame", separator: str = ",") -> bytes:
    text = table_text(table, separator)
    # Excel needs the byte-order mark to read accents; plain text is better without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _workbook(table: "pd.DataFrame") -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    buffer = io.BytesIO()
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    for line, row in enumerate([table.columns, *rows], 1):
        for column, value in enumerate(row, 1):
            cell = book.active.cell(line, column)
            if value is None or isinstance(value, numbers.Real):
                cell.value = value
            else:  # and never a formula
                cell.value = _CONTROLS.sub(" ", str(value))
                cell.data_type = "s"
    book.save(buffer)
    return buffer.getvalue()


def matrix_game(result: Result) -> tuple[Floats, Floats]:
    """Return red's and blue's payoffs among the result's allocations, for `nashpy.Game`."""
    require_blind(result.game, "a matrix game", "it has one for each position")
    for side in SIDES:
        if len(cases := cases_of(result.game, side)) > 1 and cases[0].chance is not None:
            raise InputError(
                f"{side}'s cases are dealt by chance, so its allocations are not the rows of a "
                "matrix game: it plays one in each case"
            )
    match = is_match(result.game)
    if match and len(result.red) * len(result.blue) > _MOST_ENTRIES:
        raise InputError(
            f"a matrix of {len(result.red):,} by {len(result.blue):,} allocations is too large: "
            "`shorten` the result first"
        )
    presolve = Presolve(result.game, result.red, result.blue)
    red = presolve.narrow(result.red)
    blue = presolve.narrow(result.blue)
    matrix = presolve.site_sum.rule.matrix(red.allocations, blue.allocations)
    matrix = staircase_of(result.game)(matrix) if match else matrix
    return matrix, -matrix


def save_matrix_game(result: Result, path: PathLike) -> None:
    """Write `matrix_game` for Gambit (.nfg), or as the arrays `red` and `blue` (.npz)."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".nfg", ".npz"):
        raise InputError(f"{path}: a matrix game's name must end in .nfg or .npz")
    red, blue = matrix_game(result)
    buffer = io.BytesIO()
    if suffix == ".npz":
        np.savez_compressed(buffer, red=red, blue=blue)
    else:
        title = re.sub(r'[^ -~]|["\\]', " ", result.game.name or "Blotto on a graph")
        rows, columns = red.shape
        buffer.write(f'NFG 1 R "{title}" {{ "red" "blue" }} {{ {rows} {columns} }}\n\n'.encode())
        # Gambit counts through red's strategies fastest, and reads decimals without exponents.
        np.savetxt(buffer, np.stack([red.T, blue.T], axis=2).reshape(columns, -1) + 0.0, "%.15f")
    write_atomically(path, buffer.getvalue())
