"""The matrix games of many positions, each by a compiled double oracle on a table's submatrix."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Ints

from ..compiled import simd
from ..compiled.kernels import helper, inlined, kernel
from ..compiled.simd import LANES
from . import simplex
from .formations import Transitions
from .simplex import Tableau

_RESTARTS = 2  # from the supports, when rounding has spoilt the tableau


class Restricted(NamedTuple):
    """One side's part of the restricted game. Its own payoffs are red's times a sign."""

    chosen: Ints  # its moves, as numbers among those of its formation
    targets: Ints  # and the formations that they lead to
    chances: Floats
    lines: Ints  # for each, the row of `payoffs` with what the other side's moves earn against it
    payoffs: Floats  # padded to whole vectors
    starts: Ints  # where the lines of the support begin in `payoffs`
    shares: Floats  # and their chances
    best: Floats  # what a reply earns, and the number of that move: a vector of each


class Workspace(NamedTuple):
    red: Restricted
    blue: Restricted
    tableau: Tableau
    owner: Ints  # for each of blue's next formations, the red formation that its line was made for
    scaled: Floats  # a new row or column of the restricted game
    numbers: Floats  # 0, 1, 2, ...


class Solved(NamedTuple):
    """Bounds for each position. Unless they have no columns, the others get the two mixes."""

    lower: Floats
    upper: Floats
    targets: np.ndarray  # (positions, 2, support)
    chances: Floats  # the same, ending on zeros


def workspace(table: Floats, red: Transitions, blue: Transitions) -> Workspace:
    """Most of it is never touched, and so takes no memory."""
    rows, columns = (int(np.diff(each.first).max()) for each in (red, blue))

    def restricted(count: int, lines: int, replies: int) -> Restricted:
        chosen, targets, line, starts = np.zeros((4, count), np.int64)
        chances, shares = np.zeros((2, count))
        payoffs = _aligned(lines, replies)
        best = np.zeros(2 * LANES)
        return Restricted(chosen, targets, chances, line, payoffs, starts, shares, best)

    basic, free = (np.zeros(1 + count, np.int64) for count in (rows, columns))
    return Workspace(
        restricted(rows, rows, columns),
        restricted(columns, table.shape[1], rows),
        Tableau(_aligned(1 + rows, 1 + columns), basic, free, np.zeros(1 + rows)),
        np.full(table.shape[1], -1),
        np.zeros(max(rows, columns)),
        np.arange(max(rows, columns) + LANES, dtype=float),
    )


def _aligned(rows: int, columns: int) -> Floats:
    """Start each row on a cache line. An odd number of vectors spreads them over its sets."""
    width = (-(-columns // LANES) | 1) * LANES
    return simd.aligned_zeros((rows, width))


@inlined
def _pad(payoffs: Floats, line: int, count: int) -> None:
    """Repeat the first reply, so that no padding is better than every real one."""
    for at in range(count, -(-count // LANES) * LANES):
        payoffs[line, at] = payoffs[line, 0]


@helper
def _take_row(
    table: Floats, theirs: np.ndarray, red: Restricted, row: int, move: int, target: int
) -> None:
    red.chosen[row] = move
    red.targets[row] = target
    red.lines[row] = row
    for at in range(len(theirs)):
        red.payoffs[row, at] = -table[target, np.uint32(theirs[at])]
    _pad(red.payoffs, row, len(theirs))


@helper
def _take_column(
    table: Floats,
    ours: np.ndarray,
    formation: int,
    work: Workspace,
    column: int,
    move: int,
    target: int,
) -> None:
    """A column is gathered once for all the positions that share red's formation."""
    blue = work.blue
    blue.chosen[column] = move
    blue.targets[column] = target
    blue.lines[column] = target
    if work.owner[target] != formation:
        work.owner[target] = formation
        for at in range(len(ours)):
            blue.payoffs[target, at] = table[np.uint32(ours[at]), target]
        _pad(blue.payoffs, target, len(ours))


@helper
def _reply(mix: Restricted, count: int, replies: int, numbers: Floats) -> tuple[float, int]:
    """Return the most that the other side earns against a mix, and by which move."""
    width = mix.payoffs.shape[1]
    size = 0
    for index in range(count):
        mix.starts[size] = mix.lines[index] * width
        mix.shares[size] = mix.chances[index]
        size += mix.chances[index] > 0
    mix.best[0] = -np.inf
    mix.best[1] = 0.0
    best = simd.splat(mix.best, 0)
    nothing = simd.splat(mix.best, 1)
    move = nothing
    for at in range(0, replies, LANES):
        earned = nothing
        for index in range(size):
            payoffs = simd.load(mix.payoffs, mix.starts[index] + at)
            earned = simd.add(earned, simd.multiply(simd.splat(mix.shares, index), payoffs))
        move = simd.where_at_most(earned, best, move, simd.load(numbers, at))
        best = simd.maximum(earned, best)
    most = simd.greatest(best)
    simd.store(mix.best, 0, best)
    simd.store(mix.best, LANES, move)
    lane = 0
    while lane < LANES - 1 and mix.best[lane] < most:
        lane += 1
    number = int(mix.best[LANES + lane])
    return most, number if number < replies else 0


@inlined
def _is_new(side: Restricted, count: int, move: int) -> bool:
    found = 0
    for index in range(count):
        found += side.chosen[index] == move
    return found == 0


@inlined
def _enter_column(work: Workspace, rows: int, column: int, scale: float) -> None:
    for row in range(rows):
        payoff = work.blue.payoffs[work.blue.lines[column], work.red.chosen[row]]
        work.scaled[row] = 2 + scale * payoff
    simplex.add_column(work.tableau, rows, column, work.scaled)


@inlined
def _enter_row(work: Workspace, row: int, columns: int, scale: float) -> None:
    for column in range(columns):
        work.scaled[column] = 2 - scale * work.red.payoffs[row, work.blue.chosen[column]]
    simplex.add_row(work.tableau, row, columns, work.scaled)


@helper
def _restart(
    table: Floats,
    ours: np.ndarray,
    theirs: np.ndarray,
    formation: int,
    work: Workspace,
    rows: int,
    columns: int,
    scale: float,
) -> tuple[int, int]:
    """Solve the restricted game among those of the last supports that are moves here."""
    red = work.red
    blue = work.blue
    kept_rows = 0
    for row in range(rows):
        if red.chances[row] > 0:
            _take_row(table, theirs, red, kept_rows, red.chosen[row], red.targets[row])
            kept_rows += 1
    kept_columns = 0
    for column in range(columns):
        move = _find(theirs, blue.targets[column]) if blue.chances[column] > 0 else -1
        if move >= 0:
            _take_column(table, ours, formation, work, kept_columns, move, theirs[move])
            kept_columns += 1
    if not kept_columns:
        for row in range(kept_rows):
            red.chances[row] = 1 / kept_rows
        _, move = _reply(red, kept_rows, len(theirs), work.numbers)
        _take_column(table, ours, formation, work, 0, move, theirs[move])
        kept_columns = 1
    simplex.begin(work.tableau, kept_rows)
    for column in range(kept_columns):
        _enter_column(work, kept_rows, column, scale)
    simplex.primal(work.tableau, kept_rows, kept_columns)
    return kept_rows, kept_columns


@inlined
def _start_with(side: Restricted, moves: np.ndarray, target: int) -> int:
    side.chosen[0] = _find(moves, target)
    side.targets[0] = target
    side.chances[0] = 1.0
    return 1


@inlined
def _find(ascending: np.ndarray, wanted: int) -> int:
    below = 0
    for at in range(len(ascending)):
        below += ascending[at] < wanted
    return below if below < len(ascending) and ascending[below] == wanted else -1


@inlined
def _write_mix(side: Restricted, count: int, targets: np.ndarray, chances: Floats) -> None:
    size = 0
    for index in range(count):
        if side.chances[index] > 0 and size < len(chances):
            targets[size] = side.targets[index]
            chances[size] = side.chances[index]
            size += 1


@kernel(_nrt=False)
def solve_each(
    table: Floats,
    red_moves: Transitions,
    blue_moves: Transitions,
    reds: Ints,
    blues: Ints,
    span: float,
    tolerance: float,
    warm: bool,
    work: Workspace,
    stop: np.ndarray,
    solved: Solved,
) -> None:
    """Bound each position's value by the exact replies to two mixes. No entry exceeds `span`.

    If `warm`, a position starts from the supports of the one before. Otherwise it starts from
    staying put, so that robots seldom move for nothing. Once `stop` is raised, it finishes the
    present position as it stands, and leaves the rest.
    """
    red = work.red
    blue = work.blue
    scale = 1 / span
    rows = 0
    columns = 0
    for position in range(len(reds)):
        formation = reds[position]
        ours = red_moves.to[red_moves.first[formation] : red_moves.first[formation + 1]]
        other = blues[position]
        theirs = blue_moves.to[blue_moves.first[other] : blue_moves.first[other + 1]]
        if not (warm and position and formation == reds[position - 1]):
            rows = _start_with(red, ours, red_moves.idle[formation])
            columns = _start_with(blue, theirs, blue_moves.idle[other])
        rows, columns = _restart(table, ours, theirs, formation, work, rows, columns, scale)
        restarts = 0
        while True:
            simplex.mixes(work.tableau, rows, columns, red.chances, blue.chances)
            conceded, column = _reply(red, rows, len(theirs), work.numbers)
            upper, row = _reply(blue, columns, len(ours), work.numbers)
            if upper + conceded <= tolerance or simd.is_raised(stop):
                break
            new_column = _is_new(blue, columns, column)
            new_row = _is_new(red, rows, row)
            if new_column:
                _take_column(table, ours, formation, work, columns, column, theirs[column])
                _enter_column(work, rows, columns, scale)
                columns += 1
                simplex.primal(work.tableau, rows, columns)
            if new_row:
                _take_row(table, theirs, red, rows, row, ours[row])
                _enter_row(work, rows, columns, scale)
                rows += 1
                simplex.dual(work.tableau, rows, columns)
            if not (new_column or new_row):
                if restarts == _RESTARTS:
                    break
                restarts += 1
                rows, columns = _restart(table, ours, theirs, formation, work, rows, columns, scale)
        solved.lower[position] = -conceded
        solved.upper[position] = upper
        _write_mix(red, rows, solved.targets[position, 0], solved.chances[position, 0])
        _write_mix(blue, columns, solved.targets[position, 1], solved.chances[position, 1])
        if simd.is_raised(stop):
            return
