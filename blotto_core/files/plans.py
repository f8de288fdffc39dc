"""Plan files: one allocation written like a start, or many in one table."""

import contextlib
import functools
import re
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..model import SIDES, Floats, Game, InputError, Mix, Side, checks
from ..model.game import allocation_from
from ..model.overreach import out_of_reach
from . import account, tables
from .amounts import amounts
from .documents import read_document
from .fleets import Fleet, Label, label_of, matched, row_of
from .names import Sites, typed_label
from .site_columns import Request, numeric
from .site_tables import across, fleet_of, is_across, site_table
from .tables import Row, Source, Table
from .tables.table import key
from .text import PathLike
from .values import is_number

MOST_PLANS = 10_000
_MOST_AMOUNTS = 20_000_000  # in all plans together: 160 MB
_NAME = ("plan", "planid", "planname", "strategy", "entry")
_CHANCE = ("probability", "chance", "prob")
_ASIDE = (*_NAME, *_CHANCE, "", "id", "name", "index", "unnamed0", "total", "sum", "rank", "score")
_TYPED_CHANCES = 0.01  # how far probabilities that were rounded for print may sum from 1


class Plan(NamedTuple):
    name: str
    allocation: Floats
    chance: float


class _Entry(NamedTuple):
    name: str
    rows: list[Row]
    read: Callable[[], Fleet]


def load_plans(path: PathLike, game: Game, side: Side = "red") -> Mix:
    """Read a side's plans, in the file's order. They are equally likely, unless it says otherwise."""
    return mix_of(read_plans(path, game, side))


def mix_of(plans: list[Plan]) -> Mix:
    total = sum(plan.chance for plan in plans)
    checks.positive(total, "the sum of the plans' probabilities")
    return Mix([plan.allocation for plan in plans], [plan.chance / total for plan in plans])


def read_plans(path: PathLike, game: Game, side: Side, skip_faulty: bool = False) -> list[Plan]:
    """Read plans that the side can carry out. Others are refused, or left out with a warning."""
    checks.choice(side, "side", SIDES)
    sites, robots = Sites(game.graph), game.robots
    request = Request(side, robots.types, robots.names, [side])
    plans, faults = [], []
    with _entries(Path(path), request, sites) as (entries, chances):
        if len(entries) > MOST_PLANS or len(entries) * game.red.size > _MOST_AMOUNTS:
            most = min(MOST_PLANS, _MOST_AMOUNTS // game.red.size)
            raise InputError(f"it has {len(entries):,} plans; the limit on this map is {most:,}")
        for entry, chance in zip(entries, chances, strict=True):
            try:
                rows = matched(entry.read()._replace(file=""), robots, "the plan")
                allocation = allocation_from(game, rows, side)
                if fault := out_of_reach(game, side, Mix(allocation[None])):
                    raise InputError(fault)
                plans.append(Plan(entry.name, allocation, chance))
            except InputError as error:
                if len(entries) == 1:
                    raise
                faults.append(f"{entry.name}: {str(error).removeprefix(f'{entry.name}: ')}")
        if not plans or (faults and not skip_faulty):
            remedy = "; `blotto score --skip-faulty` leaves them out" * bool(plans)
            counted = f"{len(faults)} of {len(entries)} plans are faulty{remedy}"
            raise InputError("\n  ".join([counted, *faults[:10]]) if faults else "it has no plan")
        for fault in faults:
            account.warn(f"left out {fault}")
    return plans


@contextlib.contextmanager
def _entries(
    path: Path, request: Request, sites: Sites
) -> Iterator[tuple[list[_Entry], list[float]]]:
    if path.suffix.lower() not in tables.ENDINGS or _is_document(path):
        with account.reading(path):
            document = read_document(path)
            yield (
                [_Entry("the plan", [], lambda: amounts(document, request, path.parent, sites))],
                [1],
            )
        return
    most = max(MOST_PLANS * request.types, 2 * request.types * len(sites.order)) + 100_000
    with site_table(Source(path), request, sites, most) as table:
        table = _headed(table, sites)
        columns = _site_columns(table, request, sites)
        entries = _wide(table, columns, request, sites) if columns else _long(table, request, sites)
        yield entries, _chances(table, entries)


def _is_document(path: Path) -> bool:
    """A `.txt` file may hold YAML."""
    with contextlib.suppress(InputError):
        return path.suffix.lower() == ".txt" and isinstance(read_document(path), list | dict)
    return False


def _headed(table: Table, sites: Sites) -> Table:
    """Rows of bare numbers, one for each site, are plans in the order of the map."""
    rows = [
        *table.titles,
        Row(table.rows[0].line - 1 if table.rows else 1, table.header),
        *table.rows,
    ]
    count = len(sites.order)
    if not all(len(row.cells) == count and all(map(is_number, row.cells)) for row in rows):
        return table
    if table.rows and not table.titles and len(set(across(table.header, sites).values())) == count:
        return table
    account.warn(
        f"it has no header, so its columns are read as the sites {account.some(sites.order, 12)}"
    )
    return table._replace(header=list(map(str, sites.order)), rows=rows, titles=())


def _site_columns(
    table: Table, request: Request, sites: Sites
) -> dict[int, tuple[Hashable, Label]]:
    """Return the site of each column, with its type if it is headed like `Mill air`."""
    if request.types > 1 and table.column(("type", "robottype")) is None:
        found = {
            n: _site_and_type(heading, request, sites) for n, heading in enumerate(table.header)
        }
        typed = {n: pair for n, pair in found.items() if pair}
        if 2 * len(typed) > len(table.header):
            return typed
    if not is_across(table, request, sites):
        return {}
    return {n: (site, None) for n, site in across(table.header, sites).items()}


def _site_and_type(heading: str, request: Request, sites: Sites) -> tuple[Hashable, Label] | None:
    for gap in re.finditer(r"[\s_:.(-]+", heading):
        before, after = heading[: gap.start()], heading[gap.end() :]
        for name, rest in ((before, after), (after, before)):
            site, kind = sites.matches(typed_label(name)), label_of(rest, request.names)
            if len(site) == 1 and (
                isinstance(kind, int) or row_of(kind, request.names) is not None
            ):
                return site[0], kind
    return None


def _groups(table: Table, column: int | None) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in table.rows:
        if column is not None and not row.cell(column):
            raise InputError(f"line {row.line} does not say which plan it belongs to")
        groups.setdefault("the plan" if column is None else f"plan {row.cell(column)}", []).append(
            row
        )
    return groups


def _long(table: Table, request: Request, sites: Sites) -> list[_Entry]:
    """A row for each site, and perhaps a column that says which plan it belongs to."""
    column = table.column(_NAME)
    aside = {column, table.column(_CHANCE)}
    if (
        column is not None
        and set(numeric(table, set())) & aside == {column}
        and len(table.header) == 2
    ):
        column, aside = None, set()  # `site,plan` is a single plan
    header = ["note" if n in aside else heading for n, heading in enumerate(table.header)]

    def entry(name: str, rows: list[Row]) -> _Entry:
        part = table._replace(header=header, rows=rows)
        return _Entry(name, rows, lambda: fleet_of(part, request, sites, None))

    return [entry(*group) for group in _groups(table, column).items()]


def _wide(
    table: Table, columns: dict[int, tuple[Hashable, Label]], request: Request, sites: Sites
) -> list[_Entry]:
    """A column for each site. A plan is a row; or with a column `type`, a row for each type."""
    table.require_narrow_rows()
    kind, name = table.column(("type", "robottype")), table.column(_NAME)
    if len(set(columns.values())) < len(columns):
        raise InputError("two columns of the header name the same site")
    if request.types > 1 and kind is None and all(label is None for _, label in columns.values()):
        raise InputError(
            f"a plan needs {request.types} robot types: add the columns `plan` and `type`, or head "
            "each column with a site and a type, as in `Mill 2`"
        )
    if len(columns) < len(sites.order) * (request.types if kind is None else 1):
        for column in numeric(table, {*columns, kind}):  # a misspelt site
            if key(table.header[column]) not in _ASIDE and any(table.cells(column)):
                sites.find(typed_label(table.header[column]), "the header")
    read = table.number_reader(list(columns), None)

    def fleet(rows: list[Row]) -> Fleet:
        found: dict[Label, dict[Hashable, float]] = {}
        for row in rows:
            for column, (site, label) in columns.items():
                held = found.setdefault(
                    label if kind is None else label_of(row.cell(kind), request.names), {}
                )
                if site in held:
                    raise InputError(f"line {row.line} repeats a robot type of its plan")
                held[site] = read(row, column, table.header[column]) if row.cell(column) else 0
        return Fleet(list(found), list(found.values()))

    if kind is not None and request.types > 1:
        groups = list(_groups(table, name).items())
    else:
        name = table.column((*_NAME, "name"))
        groups = [
            (f"line {row.line}" + (f" ({row.cell(name):.30})" if name is not None else ""), [row])
            for row in table.rows
        ]
    return [_Entry(title, rows, functools.partial(fleet, rows)) for title, rows in groups]


def _chances(table: Table, entries: list[_Entry]) -> list[float]:
    column = table.column(_CHANCE)
    if column is None:
        return [1.0] * len(entries)
    read, chances = table.number_reader([column], None), []
    for entry in entries:
        given = {read(row, column, "the probability") for row in entry.rows if row.cell(column)}
        if len(given) != 1:
            raise InputError(f"{entry.name} needs one probability, but has {len(given)}")
        chances.append(checks.non_negative(given.pop(), f"the probability of {entry.name}"))
    if abs(sum(chances) - 1) > _TYPED_CHANCES:
        raise InputError(f"the plans' probabilities must sum to 1, not {sum(chances):g}")
    return chances
