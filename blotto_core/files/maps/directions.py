"""Which way the edges go: by each edge's own word, the file's and the scenario's."""

import enum
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from ...model import InputError
from ...model.type_names import letters
from .. import account, values


class Way(enum.Enum):
    FORTH = "from its first site to its second"
    BACK = "from its second site to its first"
    BOTH = "either way"


_YES, _NO = ("1", "true", "yes", "y", "t"), ("0", "false", "no", "n", "f")
_KINDS = {
    **dict.fromkeys(("directed", "oneway", "unidirectional"), Way.FORTH),
    **dict.fromkeys(("undirected", "twoway", "bidirectional", "bidirected", "mutual"), Way.BOTH),
}
_WORDS = _KINDS | {
    **dict.fromkeys(("forward", "ft", "->", "-->", ">", "\u2192"), Way.FORTH),
    **dict.fromkeys(("backward", "reverse", "tf", "<-", "<--", "<", "\u2190"), Way.BACK),
    **dict.fromkeys(("both", "bothways", "b", "<->", "<-->", "<>", "--", "\u2194"), Way.BOTH),
}
_ONE_WAY = _WORDS | dict.fromkeys(_YES, Way.FORTH) | dict.fromkeys(_NO, Way.BOTH)
_ONE_WAY["-1"] = Way.BACK  # as OpenStreetMap has it
_TWO_WAY = _WORDS | dict.fromkeys(_YES, Way.BOTH) | dict.fromkeys(_NO, Way.FORTH)
# The columns that may give directions, and what their cells mean. The first one present counts.
_COLUMNS = {
    **dict.fromkeys(("directed", "isdirected", "oneway", "isoneway", "unidirectional"), _ONE_WAY),
    **dict.fromkeys(("undirected", "twoway", "istwoway", "bothways"), _TWO_WAY),
    **dict.fromkeys(("bidirectional", "isbidirectional", "bidirected"), _TWO_WAY),
    **dict.fromkeys(("direction", "dir", "directionality"), _WORDS),
    **dict.fromkeys(("type", "edgetype"), _KINDS),
}


def way_of(word: str) -> Way | None:
    """Read a word such as `directed` or `mutual`."""
    return _KINDS.get(letters(word))


def stated(
    columns: Iterable[str],
    cells_of: Callable[[str], list[str]],
    named: str | bool | None,
    ordered: bool = True,
) -> list[Way | None]:
    """Return each edge's way from the column that gives them, or nothing if there is none.

    Unless the file is `ordered`, it may have either end first, so `oneway` cannot say which way.
    """
    if named is False:
        return []
    by_key = {letters(name): name for name in columns}
    if isinstance(named, str) and letters(named) not in by_key:
        raise InputError(f"the edges have no {named!r}, which was named as `oneway`")
    for key in [letters(named)] if isinstance(named, str) else filter(by_key.get, _COLUMNS):
        name, meanings = by_key[key], _COLUMNS.get(key, _ONE_WAY)
        cells = cells_of(name)
        meanings = _ONE_WAY if named and meanings is not _TWO_WAY else meanings
        given = [cell for cell in dict.fromkeys(cells) if cell.lower() not in values.MISSING]
        ways = {cell: _meaning(cell, meanings) for cell in given}
        if meanings is _KINDS and not any(ways.values()):  # a kind of road
            continue
        if odd := [cell for cell, way in ways.items() if not way]:
            account.warn(
                f"edges whose {name} is {account.some(map(repr, odd), 3)} are read as if they gave "
                "no direction; `oneway: COLUMN` reads a column of yes and no, and `oneway: false` "
                "none"
            )
        if not (ordered or named or key == "directed") and {*ways.values()} - {Way.BOTH, None}:
            account.warn(
                f"the file says that its edges are two-way, so their {name!r} is not used; say "
                f"`oneway: {name}` or `oneway: false`"
            )
        elif any(ways.values()):
            account.use(name, "direction")
            return [ways.get(cell) for cell in cells]
    return []


def _meaning(cell: str, meanings: Mapping[str, Way]) -> Way | None:
    number = re.sub(r"(?<=\d)[.,]0+$", "", cell)
    return meanings.get(number) or meanings.get(letters(cell))


def settled(
    ends: Sequence[tuple[Hashable, Hashable]],
    ways: Sequence[Way | None],
    by_file: bool | None,
    by_scenario: bool | None,
    is_table: bool,
) -> tuple[bool, list[Way]]:
    """Return whether the graph is directed, and each edge's way.

    An edge's own word counts first, then the scenario's, then the file's. But `directed: false`
    overrides every edge, except in a table that has both kinds: since most tables need `directed`,
    there it may be meant only for the edges that say nothing.
    """
    one_way = sum(way in (Way.FORTH, Way.BACK) for way in ways)
    if by_scenario is False and one_way:
        if is_table and one_way < len(ways):
            account.warn(
                f"{one_way} edge(s) stay one-way as their rows say, despite `directed: false`; "
                "`oneway: false` would make them two-way"
            )
        else:
            if not by_file:
                account.warn(f"`directed: false` makes {one_way} one-way edge(s) two-way")
            ways, one_way = [None] * len(ways), 0
    if by_scenario and by_file is False and None in ways:
        account.warn("`directed: true` makes its two-way edges one-way, from source to target")
    directed = by_file if by_scenario is None else by_scenario
    if directed is None and is_table:
        directed, listed = True, set(ends)
        unsaid = (pair for pair, way in zip(ends, ways, strict=True) if not way)
        if not all((destination, origin) in listed for origin, destination in unsaid):
            which = "edges that give no direction" if any(ways) else "edges"
            account.warn(f"{which} are read as one-way; say `directed: true` or `false`")
    usual = Way.FORTH if directed else Way.BOTH
    return bool(directed or one_way), [way or usual for way in ways]
