"""Robot types by name or by number."""

import numbers
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from . import checks
from .checks import InputError


class Headings(tuple[str, ...]):
    """Names that nobody declared, but that the starts go by.

    They match plans and label pictures. Orders and stored scenarios keep to numbers, as they did
    before types had names, since programs and sweep folders rely on that.
    """


def checked(given: Any, count: int) -> tuple[str, ...]:
    """Return a name for each of `count` types, or none at all."""
    names = checks.listed(given, "the types' names")
    if names and len(names) != count:
        raise InputError(f"there are {len(names)} names for {count} robot type{'s' * (count > 1)}")
    for name in names:
        if not isinstance(name, str) or not letters(name) or letters(name).isdigit():
            raise InputError(f"a type's name must be a word, not {name!r:.60}")
    if len(set(map(letters, names))) < len(names):
        raise InputError(f"the types' names are too alike: {', '.join(names)}")
    return given if isinstance(given, Headings) else tuple(map(str, names))


def letters(name: str) -> str:
    """Return what counts in a name: not its case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def position(given: Any, names: Sequence[str], count: int, what: str) -> int:
    """Find the row, from 0, of a type that is given by its name or its number."""
    known = list(map(letters, names))
    if isinstance(given, str) and letters(given) in known:
        return known.index(letters(given))
    if isinstance(given, numbers.Integral) and 1 <= int(given) <= count and given is not True:
        return int(given) - 1
    unnamed = "; `names` under `robots` would name them" * isinstance(given, str)
    there = f"the types are {', '.join(names)}" if names else f"there are {count}{unnamed}"
    raise InputError(f"{what} is for robot type {given!r:.60}, but {there}")


def in_order(given: Mapping[Any, Any], names: Sequence[str], count: int, what: str) -> list[Any]:
    """List a mapping's values by type, with None for each type that it leaves out."""
    rows = [None] * count
    for kind, value in given.items():
        row = position(kind, names, count, f"an entry of {what}")
        if rows[row] is not None:
            raise InputError(f"{what} gives robot type {kind!r} twice")
        rows[row] = value
    return rows
