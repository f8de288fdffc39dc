"""The command that scores a user's own plans."""

import math
import warnings
from argparse import Namespace
from functools import partial

from blotto_core.model import SIGN, Game, InputError, Mix, Result, Side, opponent
from blotto_core.model.game import cases_of, is_match
from blotto_core.model.payoffs import payoff
from blotto_core.model.problem import Response
from blotto_core.model.result import interval

from ..analysis.ranking import Ranked, is_unsure, ranking
from ..analysis.responses import worst_case
from ..analysis.tournament import may_play
from ..games.cases import known_start
from ..io.by_site.plans import Plan, mix_of, read_plans
from ..io.exports import save_table, table_format
from ..io.rescue import save_or_rescue
from ..io.results import load_either
from ..io.text import require_writable
from ..solving import check_options
from ..solving.interrupts import LimitWarning
from .printing import aligned, allocation_table, note
from .solving import require_distinct
from .tournament import COLUMNS, tournament

_SHOWN = 200  # rows of the response in all, without --all


def score(options: Namespace) -> int:
    given = load_either(options.scenario)
    game = given.game if isinstance(given, Result) else given
    side = options.side
    check_options(options.gap, options.time_limit, 0, "auto", "highs")
    if options.case is None and (names := [case.name for case in cases_of(game, side)]):
        raise InputError(f"{side}'s start is hidden: give --case, one of {', '.join(names)}")
    plans = read_plans(options.plan, game, side, options.skip_faulty, options.case)
    game = known_start(game, side, options.case)
    pool = _pool(game, options)
    if options.out:
        for source in filter(None, (options.plan, options.scenario, options.against)):
            require_distinct(options.out, source)
        table_format(options.out)
        require_writable(options.out)
    if pool or (is_match(game) and plans[1:] and may_play(game, opponent(side), mix_of(plans))):
        table = tournament(game, plans, pool, options), COLUMNS
    else:
        table = _worst_cases(game, side, plans, options), ["rank", "plan", "lower", "upper"]
    if options.out:
        _save(*table, options.out)
    return 0


def _pool(game: Game, options: Namespace) -> list[Plan] | None:
    """Read the other side's entries, if they are given."""
    other = opponent(options.side)
    if options.against is None:
        return None
    if not is_match(game):
        raise InputError(
            "--against counts the matches that each plan wins, so it needs the objective match or "
            "at_least"
        )
    if cases_of(game, other):
        raise InputError(f"--against needs to know {other}'s start, which is hidden")
    return read_plans(options.against, game, other, options.skip_faulty)


def _worst_cases(
    game: Game, side: Side, plans: list[Plan], options: Namespace
) -> list[list[object]]:
    """Print the ranking and the response to all the plans. Return the ranking's rows."""
    ranked, response, cut_short = _scored(game, side, plans, options)
    if len(plans) == 1:
        print(f"red's payoff in {side}'s worst case: proved {_proved(response)}")
    else:
        print(
            f"red's payoff in the worst case of each of {side}'s {len(plans):,} plans, best first:"
        )
        rows = [[rank, plans[plan].name, _proved(worst)] for rank, plan, worst in ranked]
        print(aligned([["rank", "plan", "proved"], *rows], 2))
        if is_unsure(ranked, side):
            print("intervals overlap, so the order is unsure: try a smaller --gap or more time")
        chances = "equal chances" if len({plan.chance for plan in plans}) == 1 else "their chances"
        print(f"\nred's payoff in the worst case of the plans as a mix, with {chances}: ", end="")
        print(f"proved {_proved(response)}")
    if cut_short:
        print("the time limit cut this short: the intervals hold, and more time would narrow them")
    _print_response(game, side, plans, response, math.inf if options.all else _SHOWN)
    return [[n, plans[plan].name, *sorted((worst.value, worst.bound))] for n, plan, worst in ranked]


def _scored(
    game: Game, side: Side, plans: list[Plan], options: Namespace
) -> tuple[list[Ranked], Response, bool]:
    """Return the ranking, the response to all the plans, and whether any ran out of time."""
    limits = {"gap": options.gap, "time_limit": options.time_limit}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LimitWarning)
        if len(plans) == 1:
            response = worst_case(game, side, plans[0].allocation, **limits)
            ranked = [Ranked(1, 0, response)]
        else:
            ranked, response = ranking(game, side, mix_of(plans), **limits)
    others = [each.message for each in caught if each.category is not LimitWarning]
    for message in dict.fromkeys(map(str, others)):
        note(f"warning: {message}")
    return ranked, response, len(others) < len(caught)


def _proved(response: Response) -> str:
    low, high = sorted((response.value, response.bound))
    return interval(low, high)


def _print_response(
    game: Game, side: Side, plans: list[Plan], response: Response, rows: float
) -> None:
    other = opponent(side)
    if game.watched:
        print(f"{other} watches, and makes it {response.value:z.6f} by a reply that begins:")
    else:
        print(f"this {other} response makes it {response.value:z.6f}:")
    if not (cases := cases_of(game, other)):
        print(allocation_table(game, response.allocation, rows))
        return
    mix = mix_of(plans) if plans[1:] else Mix([plans[0].allocation])
    values = [payoff(game, **{side: mix, other: own}) for own in response.allocation]
    picked = max(range(len(cases)), key=lambda n: SIGN[other] * values[n])
    for n, (name, chance, _) in enumerate(cases):
        choice = f"which {other} {'picks' if n == picked else 'passes over'}"
        how = choice if chance is None else f"with chance {chance:.6g}"
        print(f"in case {name}, {how}, it is {values[n]:z.6f}:")
        print(allocation_table(game, response.allocation[n], rows / len(cases)))


def _save(rows: list[list[object]], columns: list[str], path: str) -> None:
    import pandas as pd

    table = pd.DataFrame(rows, columns=columns)
    save_or_rescue(partial(save_table, table), path)
    note(f"wrote {path}")
