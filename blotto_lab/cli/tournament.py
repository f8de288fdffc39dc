"""What `blotto score` prints where entries play for the match, against a pool."""

import warnings
from argparse import Namespace

from blotto_core.model import SIGN, Game, Mix, opponent
from blotto_core.model.result import interval

from ..analysis.responses import respond
from ..analysis.tournament import standings
from ..io.by_site.plans import Plan, mix_of
from ..solvers.presolve.sites import Presolve
from ..solving.interrupts import LimitWarning
from .printing import aligned, allocation_table

COLUMNS = ["rank", "plan", "won", "tied", "lost", "payoff"]
_SHOWN = 20  # entries, without --all
_SHOWN_ROWS = 200  # of the suggested entry
_EFFORT = 1.5  # without a time limit. Against 938 entries for ten castles, more has found no better


def tournament(
    game: Game, plans: list[Plan], pool: list[Plan] | None, options: Namespace
) -> list[list[object]]:
    """Print the ranking and the best entry that is found. Return the ranking's rows."""
    side = options.side
    rivals = mix_of(pool or plans)
    ranked = standings(game, side, mix_of(plans), rivals if pool else None)
    rows: list[list[object]] = [[rank, plans[n].name, *rest] for rank, n, *rest in ranked]
    shown = [[*row[:-1], f"{row[-1]:z.6f}"] for row in (rows if options.all else rows[:_SHOWN])]
    met = f"{opponent(side)}'s {len(rivals):,}" if pool else "each of the others"
    print(f"{side}'s {len(plans):,} plans against {met}, best first, with red's mean payoff:")
    print(aligned([COLUMNS, *shown], 2))
    if len(shown) < len(rows):
        print(f"  and {len(rows) - len(shown):,} more, which --all lists")
    _suggest(game, rivals, options)
    return rows


def _suggest(game: Game, rivals: Mix, options: Namespace) -> None:
    side = options.side
    presolve = Presolve(game, rivals)
    limits = options.gap, options.time_limit
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LimitWarning)  # the last line says what is proved
        best = respond(presolve, side, presolve.narrow(rivals), *limits, effort=_EFFORT)
    [own] = standings(game, side, Mix([best.allocation]), rivals)
    record = f"wins {own.won:,}, ties {own.tied:,} and loses {own.lost:,}"
    print(f"\nthe best {side} plan found against all {len(rivals):,} {record}:")
    print(allocation_table(game, best.allocation, float("inf") if options.all else _SHOWN_ROWS))
    proved = interval(min(best.value, best.bound), max(best.value, best.bound))
    print(f"it makes red's payoff {best.value:z.6f}; for the best of all plans, proved {proved}")
    if SIGN[side] * (best.bound - best.value) > max(options.gap or 0, 1e-6):
        print("a better plan may exist: --time-limit sets how long to search and prove")
