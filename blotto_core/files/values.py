"""Numbers, flags and site names, as people type them."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from ..model import InputError, checks
from .documents import Plain

_SPACES = "[ '\u2019]"  # between thousands
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a fraction, or thousands?
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def tidy(text: str) -> str:
    """Make text that looks the same be the same: its spaces, invisible marks and accents."""
    visible = re.sub("[\u200b\u200e\u200f\ufeff]", "", unicodedata.normalize("NFC", text))
    return re.sub(r"[^\S\t\n]+", " ", visible).strip()


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that some numbers leave no doubt about, if they agree on one."""
    marks = set()
    for text in texts:
        found = re.fullmatch(r"[+-]?[\d.,]*([.,])\d+([eE][+-]?\d+)?", re.sub(_SPACES, "", text))
        if found and not _EITHER_WAY.fullmatch(text) and text.count(found[1]) == 1:
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, what: str, decimal: str | None = None, doubt: str = ",") -> float:
    """Read `0.25`, `0,25`, `1e-3`, `1/16` or `1 234.5`.

    With no `decimal` mark known, one of the marks in `doubt` before three digits is refused.
    """
    typed = tidy(text).replace("\u2212", "-")
    if re.fullmatch(r"[^/]*\d\s*/\s*[\d.][^/]*", typed):
        above, below = (parse_number(part, what, decimal, doubt) for part in typed.split("/"))
        if not below:
            raise InputError(f"{what} divides by zero: {text!r}")
        return above / below
    if _EITHER_WAY.fullmatch(typed) and not decimal and typed[-4] in doubt:
        whole, rest = typed[:-4], typed[-3:]
        raise InputError(
            f"{what} is {typed}, which may mean {whole}{rest} or {whole}.{rest}0: "
            "write one of those"
        )
    mark = (_EITHER_WAY.fullmatch(typed) and decimal) or decimal_mark([typed]) or decimal or "."
    whole, point, rest = typed.partition(mark)
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(([.,_]|{_SPACES})\d{{3}})+", whole):
        whole = re.sub(r"[^\d+-]", "", whole)
    plain = whole + ("." if point else "") + rest
    if not _NUMBER.fullmatch(plain):
        raise InputError(f"{what} must be a finite number, not {text!r:.60}")
    return checks.number(float(plain), what)


def number(value: Any, what: str) -> float:
    """Read a number of a JSON or YAML document."""
    return parse_number(value, what) if isinstance(value, str) else checks.number(value, what)


def integer(value: Any, what: str) -> int:
    amount = number(value, what)
    return checks.integer(int(amount) if amount.is_integer() else amount, what)


def numbers_in(value: Any, what: str) -> list[float]:
    return [number(item, f"each of {what}") for item in checks.listed(value, what)]


def flag(value: Any, what: str) -> bool:
    known = _FLAGS.get(tidy(value).lower(), value) if isinstance(value, str) else value
    return checks.flag(known, what)


def word(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {value!r:.60}")
    return tidy(value)


def section(
    value: Any, what: str, keys: Sequence[str], required: Sequence[str] = ()
) -> dict[str, Any]:
    """Return a mapping without its empty entries, after checking its keys."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a mapping with keys such as {', '.join(keys[:3])}")
    for key in value:
        if key not in keys:
            raise InputError(
                f"{what} has an unknown key {key!r}{hint(str(key), keys)}; "
                f"the keys are {', '.join(keys)}"
            )
    empty = ("", "~", "null", "Null", "NULL")
    given = {
        str(key): item
        for key, item in value.items()
        if item is not None and not (isinstance(item, Plain) and item in empty)
    }
    for key in required:
        if key not in given:
            raise InputError(f"{what} lacks the key {key!r}")
    return given


def hint(text: str, known: Iterable[str]) -> str:
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(text[:200].casefold(), by_case, 1)
    return f" (did you mean {by_case[close[0]]!r}?)" if close else ""


def typed_label(text: str) -> Hashable:
    """Name a site from bare text: `7` is the number 7, while `07`, `7.0` and `NO` stay text."""
    name = tidy(text)
    return int(name) if re.fullmatch(r"0|-?[1-9]\d{0,17}", name, re.ASCII) else name


def label(value: Any) -> Any:
    """Name a site from a JSON or YAML value. A list names it by a tuple."""
    if isinstance(value, list | tuple):
        return tuple(label(item) for item in value)
    if isinstance(value, Plain) and value:
        return typed_label(value)
    if isinstance(value, Plain) or not isinstance(value, str | numbers.Real) or value != value:
        raise InputError(f"{value!r:.60} cannot name a site: use text, a number or a list of them")
    return value


class Sites:
    """Finds a map's sites by name, or failing that by how the name is written or by their id."""

    def __init__(self, graph: nx.Graph) -> None:
        self.order = list(graph)
        self._exact = {site: site for site in graph}
        self._written: dict[str, list[Hashable]] = {}
        for site in graph:
            self._written.setdefault(_written(site), []).append(site)
        for site, alias in graph.nodes(data="id"):
            if alias is not None:
                self._written.setdefault(_written(alias), [site])

    def __contains__(self, name: Hashable) -> bool:
        return name in self._exact

    def find(self, name: Hashable, what: str) -> Hashable:
        if name in self._exact:
            return self._exact[name]
        text = _written(name)
        # Orders guard some names with an apostrophe, which a spreadsheet may have kept.
        matches = self._written.get(text) or self._written.get(text.removeprefix("'"), [])
        if len(matches) != 1:
            problem = "an ambiguous" if matches else "an unknown"
            raise InputError(f"{what} names {problem} site: {name!r}{hint(text, self._written)}")
        return matches[0]


def _written(name: Hashable) -> str:
    text = tidy(str(name))
    return text.replace(" ", "") if text.startswith("(") else text
