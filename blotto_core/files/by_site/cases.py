"""Which part of a table is a case's: the columns or the sheet that bear its name, or some rows."""

import itertools
from collections.abc import Container, Sequence

from ...model import InputError
from ...model.type_names import letters
from ..account import some
from ..names import by_value
from ..tables import Table
from ..tables.table import key, words
from ..values import hint, tidy
from .columns import COUNTING, OTHER, TYPE, Request, side_of
from .fleets import label_of, row_of

CASE = ("case", "casename")


def sheet_titles(request: Request) -> list[str]:
    """Return the titles of a sheet that is for this case alone, as their letters."""
    names = [letters(request.case), letters(f"case {request.case}")] if request.case else []
    return [title for name in names for title in (name, request.role + name, name + request.role)]


def case_in(cell: str, names: Sequence[str]) -> str:
    """Return the one case that a cell names, however it is spelt; or else the cell."""
    for spelling in (tidy, by_value, letters, lambda text: letters(text).removeprefix("case")):
        if len(found := {name for name in names if spelling(name) == spelling(cell)}) == 1:
            return found.pop() if cell else cell
    return cell


def unknown_case(cell: str, side: str, names: Sequence[str]) -> InputError:
    problem = f"the case {cell!r:.60}{hint(cell, names)}" if cell else "an empty cell for the case"
    return InputError(f"a row of {side}'s has {problem}, but its cases are {some(names, 20)}")


def rows_in_case(table: Table, request: Request, taken: Container[int]) -> Table:
    """Keep the plans of the side's case, and take the column `case` out of the way."""
    if (column := table.column(CASE)) is None or column in taken:
        return table
    names = [name for _, name in request.cases]
    cases = {cell: case_in(cell, names) for cell in table.cells(column)}
    for case in cases.values():
        if names and case not in names:
            raise unknown_case(case, request.role, names)
    if not names and len(cases) > 1:
        raise InputError(
            f"it has the cases {some(map(repr, cases))}, but {request.role}'s start is not "
            "hidden; if the column `case` tells plans apart, head it `plan`"
        )
    rows = [row for row in table.rows if not names or cases[row.cell(column)] == request.case]
    if names and not rows:
        raise InputError(f"no row has the case {request.case!r}")
    return table._replace(
        header=["" if n == column else h for n, h in enumerate(table.header)], rows=rows
    )


def case_columns(table: Table, request: Request) -> tuple[dict[int, str], set[int]]:
    """Return the wanted case's columns, each headed as a plain start's; and those of any case."""
    own, every = {}, set()
    cases = [] if request.columns else request.cases
    for column, heading in enumerate(table.header):
        rests = {
            (side, name): rest
            for side, name in cases
            if side in request.served
            and (rest := _without(heading, name))
            and side_of(rest) in (None, side)
            and _is_start(rest, table, request)
        }
        typed = row_of(label_of(heading, request.names), request.names) is not None
        if rests and not typed and key(heading) not in OTHER:
            every.add(column)
            rest = rests.get((request.role, request.case))
            # `north east` is not the column of the case `north`, if it is a case itself.
            if rest and len(letters(request.case)) == max(len(letters(name)) for _, name in rests):
                own[column] = rest
    return own, every


def _without(heading: str, name: str) -> str | None:
    """Turn `blue north air` into `blue robots air`. Among numbers, the case's follows `case`."""
    parts, wanted = words(heading), letters(name)
    numbers = (
        wanted.isdigit() and sum(part.isdigit() or part.lower() == "type" for part in parts) > 1
    )
    for begin, end in itertools.combinations(range(min(len(parts), 12) + 1), 2):
        run = letters("".join(parts[begin:end]))
        if run == f"case{wanted}" or (run == wanted and not numbers):
            return " ".join([*parts[:begin], "robots", *parts[end:]])
    return None


def _is_start(heading: str, table: Table, request: Request) -> bool:
    """Tell whether what is left of a heading gives a type just if one is needed."""
    label = label_of(heading, request.names)
    bare = letters(str(label)) in COUNTING and label != 1
    if request.game_types == 1:
        return bare or label == 1 or row_of(label, request.names) is not None
    return not bare or table.column(TYPE) is not None
