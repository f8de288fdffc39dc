"""Excel workbooks, through openpyxl. pandas would turn a formula that failed into an empty cell."""

import contextlib
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from ...model import InputError
from ...model.type_names import letters
from ..account import some
from ..text import MOST_BYTES, PathLike, read_bytes
from ..values import Exact
from .sheet import IsHeader, Sheet
from .table import header_in

# A program may save a formula without its value, which only a spreadsheet can compute.
_UNCOMPUTED = re.compile(rb"(?:</f>|<f\b[^<>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_NO_VALUE = "#UNSAVED! (a formula: open and save the workbook)"


@contextlib.contextmanager
def workbook_sheet(
    path: PathLike, named: str | None, is_header: IsHeader, titles: Sequence[str]
) -> Iterator[Sheet]:
    """Yield the sheet that is named, or has one of these titles, or alone has the header."""
    import openpyxl

    data = read_bytes(path)
    with _damage(), contextlib.ExitStack() as stack:
        views = [True, False] if _has_bare_formulas(data) else [True]
        books = [openpyxl.load_workbook(io.BytesIO(data), True, data_only=only) for only in views]
        for book in books:
            stack.callback(book.close)
        sheets = {
            page.title: Sheet(functools.partial(_cells, [book[page.title] for book in books]), "")
            for page in books[0].worksheets
            if page.sheet_state == "visible" or named
        }
        title = _chosen(sheets, named, is_header, titles)
        closing = stack.pop_all()
    with closing:
        yield sheets[title]._replace(title=title)


@contextlib.contextmanager
def _damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and charts
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets all kinds of errors through on a damaged file
        raise InputError(
            f"not a workbook that can be read ({error!s:.100}): save it as .xlsx without a "
            "password, or as CSV"
        ) from None


def _has_bare_formulas(data: bytes) -> bool:
    """Look through the workbook's parts, and refuse it if they are too large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > MOST_BYTES:
            raise InputError(
                f"unpacked, the workbook is larger than the limit of {MOST_BYTES // 2**20} MB: "
                "save the sheet as CSV"
            )
        texts = [archive.read(part) for part in parts]
    if any(b"<!ENTITY" in text for text in texts):
        raise InputError("XML entities are not allowed")
    return any(map(_UNCOMPUTED.search, texts))


def _chosen(
    sheets: dict[str, Sheet], named: str | None, is_header: IsHeader, titles: Sequence[str]
) -> str:
    if named is not None:
        for title in sorted(sheets, key=lambda title: title != named):
            if title.strip().casefold() == named.casefold():
                return title
        raise InputError(f"there is no sheet {named!r}, only {some(sheets, 12)}")
    samples = {title: rows for title, sheet in sheets.items() if (rows := sheet.sample())}
    titled = [title for title in samples if letters(title) in titles]
    headed = [title for title, rows in samples.items() if header_in(rows, is_header)]
    for candidates in (titled, headed, list(samples)):
        if len(candidates) == 1:
            return candidates[0]
    if not samples:
        raise InputError("the workbook is empty")
    raise InputError(
        f"which sheet is meant is unclear ({some(samples, 12)}): name it with `sheet` beside `file`"
    )


def _cells(pages: list[Any]) -> Iterator[tuple[int, list[str]]]:
    """Yield the values of the first page. A second one has the same cells' formulas."""
    for page in pages:
        page.reset_dimensions()  # which some programs state wrongly
    rows = enumerate(zip(*(page.iter_rows() for page in pages), strict=True), 1)
    while True:
        with _damage():
            line, views = next(rows, (0, ()))
        if not line:
            return
        yield line, [_text(*cell) for cell in zip(*views, strict=True)]


def _text(cell: Any, formula: Any = None) -> str:
    value = cell.value
    if value is None:
        empty = formula is None or formula.data_type != "f" or cell.data_type in ("s", "str")
        return "" if empty else _NO_VALUE
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else value)
    return str(value)
