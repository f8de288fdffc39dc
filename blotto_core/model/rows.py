"""Numbers by site, as a caller gives them: in a list or a mapping, and in a row for each type."""

import numbers
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from . import checks, type_names
from .checks import Floats, InputError
from .robots import Robots, titles

Columns = Mapping[Hashable, int]  # the sites, in order
Check = Callable[[Any, str], float]
MOST_WHOLE_ROBOTS = 10**9


def site_row(
    sites: Columns, given: Any, what: str, default: float | None, check: Check = checks.non_negative
) -> Floats:
    """Read a list, or a mapping. That may leave sites out if there is a `default`."""
    if isinstance(given, Mapping):
        for site in given:
            if site not in sites:
                raise InputError(f"{what} names an unknown site: {site!r}")
        for site in sites if default is None else ():
            if site not in given:
                raise InputError(f"{what} needs a number for each site, and {site!r} has none")
        given = [given.get(site, default) for site in sites]
    values = checks.listed(given, what)
    if len(values) != len(sites):
        raise InputError(f"{what} has {len(values)} entries for {len(sites)} sites")
    pairs = zip(sites, values, strict=True)
    return np.array([check(value, f"{what} at site {site!r}") for site, value in pairs])


def everywhere(
    sites: Columns, given: Any, what: str, default: float | None, check: Check
) -> Floats:
    """Read a row, or one number for all the sites."""
    if is_row(given):
        return site_row(sites, given, what, default, check)
    return np.full(len(sites), check(given, what))


def is_row(given: Any) -> bool:
    return isinstance(given, Mapping) or checks.is_list(given)


def by_type(given: Any) -> bool:
    """Tell a mapping from types to rows from one row that maps sites to amounts."""
    return isinstance(given, Mapping) and bool(given) and all(map(is_row, given.values()))


def listed_rows(given: Any, what: str) -> list[Any]:
    """Return a list of rows, where a single one may stand alone."""
    if isinstance(given, numbers.Real):
        raise InputError(
            f"{what} is the single number {given:.12g}: give an amount for each site, as a list "
            "or as a mapping from site to amount"
        )
    rows = [given] if isinstance(given, Mapping) else checks.listed(given, what)
    return rows if any(map(is_row, rows)) else [rows]


def count(given: Any) -> int:
    """Return how many types a start lists in order."""
    return len(given) if checks.is_list(given) and any(map(is_row, given)) else 1


def labels(robots: Robots, what: str) -> list[str]:
    """Return what messages call each type's row."""
    return [what] if robots.types == 1 else [f"{what} {title}" for title in titles(robots)]


def typed_rows(
    sites: Columns, robots: Robots, given: Any, what: str, default: float, check: Check
) -> Floats:
    """Read a row for each type, from a list of them or a mapping from the types' names."""
    if by_type(given):
        typed = type_names.in_order(given, robots.names, robots.types, what)
        given = [{} if row is None else row for row in typed]
    rows = listed_rows(given, what)
    robots.require_types(len(rows), what)
    pairs = zip(rows, labels(robots, what), strict=True)
    return np.array([site_row(sites, row, label, default, check) for row, label in pairs])


def fleet(sites: Columns, robots: Robots, given: Any, what: str, whole: bool) -> Floats:
    """Read where a side's robots are, as an array (types, sites)."""
    amounts = typed_rows(sites, robots, given, what, 0, checks.non_negative)
    if whole:
        require_whole(sites, robots, amounts, what)
    for label, total in zip(labels(robots, what), amounts.sum(axis=1), strict=True):
        if total:
            checks.positive(total, f"the total of {label}")
        if whole and total > MOST_WHOLE_ROBOTS:
            raise InputError(
                f"{label} has more than the limit of {MOST_WHOLE_ROBOTS:,} whole robots"
            )
    return checks.frozen(amounts)


def require_whole(sites: Columns, robots: Robots, amounts: Floats, what: str) -> None:
    for kind, column in np.argwhere(amounts != np.rint(amounts)):
        raise InputError(
            f"whole robots need whole amounts, but {labels(robots, what)[kind]} has "
            f"{amounts[kind, column]:g} at site {list(sites)[column]!r}"
        )
