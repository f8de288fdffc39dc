"""All the keys of a scenario that have a number for each site. Several may share one table."""

import os
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from ...model import SIDES, InputError, checks
from ...model.cases import KEYS
from ...model.limits import FREE
from ...model.robots import Robots
from .. import account, tables, values
from ..names import Sites
from .amounts import amounts, by_site, source_of
from .columns import Request
from .fleets import Fleet, matched, named_after
from .rule_columns import RULES


def _cases(scenario: Mapping[str, Any], side: str) -> list[dict[str, Any]]:
    """Read the names and chances of a side's cases."""
    cases = []
    for number, each in enumerate(checks.listed(scenario[f"{side}_cases"], f"{side}_cases"), 1):
        what = f"{side}'s case {number}"
        case = values.section(each, what, KEYS, required=["start"])
        if "chance" in case:
            case["chance"] = values.number(case["chance"], f"the chance of {what}")
        cases.append(case)
    return cases


class SiteKeys:
    """What a scenario says of its sites.

    A limit's key is its side and kind, as in `red most`; and a case's its side and number: `red:1`.
    """

    def __init__(
        self, scenario: Mapping[str, Any], positions: Any, folder: Path | None, sites: Sites
    ) -> None:
        self.folder, self.sites = folder, sites
        given = {key: scenario[key] for key in (*SIDES, "weights", *RULES) if key in scenario}
        for side, kinds in values.section(scenario.get("limits", {}), "limits", SIDES).items():
            limits = values.section(kinds, f"{side}'s `limits`", tuple(FREE))
            given |= {f"{side} {kind}": each for kind, each in limits.items()}
        self.cases = {side: _cases(scenario, side) for side in SIDES if f"{side}_cases" in scenario}
        for side, cases in self.cases.items():
            given |= {f"{side}:{n}": case["start"] for n, case in enumerate(cases, 1)}
        self.numbers = {
            key: values.number(each, key)
            for key, each in given.items()
            if self._is_single(key, each)
        }
        self.given = {key: each for key, each in given.items() if key not in self.numbers}
        self.given["positions"] = positions
        self.files = {
            key: (os.path.realpath(str(s.path).replace("\0", "")), (s.sheet or "").casefold())
            for key, each in self.given.items()
            if (s := source_of(each, key, folder, sites))
        }
        self.fleets: dict[str, Fleet] = {}

    def _is_single(self, key: str, given: Any) -> bool:
        if key == "weights" or isinstance(given, Mapping) or checks.is_list(given):
            return False
        if key.partition(":")[0] in SIDES:
            return not source_of(given, key, self.folder, self.sites)
        exists = (
            self.folder
            and not values.is_number(str(given))
            and os.path.isfile(self.folder / str(given))
        )
        return not (exists or Path(str(given)).suffix.lower() in tables.ENDINGS)

    def _fleet(self, key: str, robots: Robots) -> Fleet:
        role, _, limit = key.partition(":")[0].partition(" ")
        sharing = (other for other, file in self.files.items() if file == self.files.get(key))
        served = [other.partition(":")[0] for other in sharing]
        count = robots.types if role in SIDES else 1 + (role == "positions")
        names = robots.names if role in SIDES else ()
        request = Request(role, count, robots.types, names, served, limit=limit)
        return amounts(self.given[key], request, self.folder, self.sites)

    def positions(self, robots: Robots) -> dict[Hashable, Any]:
        given, order = self.given["positions"], self.sites.order
        if "positions" in self.files:
            xs, ys = self._fleet("positions", robots).rows
            return {site: (xs[site], ys[site]) for site in xs if site in ys}
        if isinstance(given, Mapping):
            pairs = by_site(given, "positions", self.sites)
        elif len(checks.listed(given, "positions")) == len(order):
            pairs = dict(zip(order, given, strict=True))
        else:
            raise InputError(f"positions has {len(given)} entries for {len(order)} sites")
        found = {at: values.numbers_in(pair, "a position") for at, pair in pairs.items() if pair}
        for site, pair in found.items():
            if len(pair) != 2:
                raise InputError(f"the position of site {site!r} must be [x, y]")
        return found

    def arguments(self, robots: Robots) -> dict[str, Any]:
        """Return what `Game` takes for the other keys, and the robots, as the starts name them."""
        self.fleets = {key: self._fleet(key, robots) for key in self.given if key != "positions"}
        starts = [fleet for key, fleet in self.fleets.items() if key.partition(":")[0] in SIDES]
        robots = named_after(robots, starts)
        found: dict[str, Any] = {"robots": robots} | self.numbers
        for key, fleet in self.fleets.items():
            if key.startswith(SIDES):
                found[key] = matched(fleet, robots, key)
            elif len(fleet.rows) == 1:
                found[key] = fleet.rows[0]
            else:
                raise InputError(f"{key} must be one list, or a mapping from site to number")
        for side, cases in self.cases.items():
            read = (case | {"start": found.pop(f"{side}:{n}")} for n, case in enumerate(cases, 1))
            found[f"{side}_cases"] = list(read)
        limits = {
            side: {kind: found.pop(f"{side} {kind}", None) for kind in FREE} for side in SIDES
        }
        return found | {"limits": limits}

    def warn_of_lists(self) -> None:
        rows = ((key, row) for key, fleet in self.fleets.items() for row in fleet.rows)
        if listed := {key: None for key, row in rows if isinstance(row, list) and len({*row}) > 1}:
            account.warn(
                f"the lists for {' and '.join(listed)} follow the sites in the map's order, which "
                f"is {account.some(self.sites.order, 12)}; a mapping from site to amount needs no "
                "order"
            )
