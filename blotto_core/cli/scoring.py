"""The command that scores a user's own plans."""

from argparse import Namespace

from ..analysis.ranking import Ranked, is_unsure, ranking
from ..analysis.responses import worst_case
from ..files.by_site.plans import Plan, mix_of, read_plans
from ..files.exports import save_table
from ..files.results import load_either
from ..files.text import require_writable
from ..model import SIGN, Game, InputError, Mix, Result, Side, opponent
from ..model.game import cases_of, known_start
from ..model.payoffs import payoff
from ..model.problem import Response
from ..model.result import interval
from ..solving import check_options
from .printing import aligned, allocation_table, note
from .solving import require_distinct


def score(options: Namespace) -> int:
    """Find the worst case of your own allocation, or rank many by theirs."""
    given = load_either(options.scenario)
    game, side = given.game if isinstance(given, Result) else given, options.side
    check_options(options.gap, options.time_limit, 0, "auto", "highs")
    if options.case is None and (names := [case.name for case in cases_of(game, side)]):
        raise InputError(f"{side}'s start is hidden: give --case, one of {', '.join(names)}")
    plans = read_plans(options.plan, game, side, options.skip_faulty, options.case)
    game = known_start(game, side, options.case)
    if options.out:
        require_distinct(options.out, options.plan)
        require_distinct(options.out, options.scenario)
        require_writable(options.out)
    if len(plans) == 1:
        limits = {"gap": options.gap, "time_limit": options.time_limit}
        response = worst_case(game, side, plans[0].allocation, **limits)
        ranked = [Ranked(1, 0, response)]
        print(f"red's payoff in {side}'s worst case: proved {_proved(response)}")
    else:
        ranked, response = ranking(game, side, mix_of(plans), options.gap, options.time_limit)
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
    _print_response(game, side, plans, response)
    if options.out:
        _save(plans, ranked, options.out)
    return 0


def _proved(response: Response) -> str:
    low, high = sorted((response.value, response.bound))
    return interval(low, high)


def _print_response(game: Game, side: Side, plans: list[Plan], response: Response) -> None:
    other = opponent(side)
    print(f"this {other} response makes it {response.value:z.6f}:")
    if not (cases := cases_of(game, other)):
        print(allocation_table(game, response.allocation))
        return
    mix = mix_of(plans) if plans[1:] else Mix([plans[0].allocation])
    values = [payoff(game, **{side: mix, other: own}) for own in response.allocation]
    picked = max(range(len(cases)), key=lambda n: SIGN[other] * values[n])
    for n, (name, chance, _) in enumerate(cases):
        choice = f"which {other} {'picks' if n == picked else 'passes over'}"
        how = choice if chance is None else f"with chance {chance:.6g}"
        print(f"in case {name}, {how}, it is {values[n]:z.6f}:")
        print(allocation_table(game, response.allocation[n]))


def _save(plans: list[Plan], ranked: list[Ranked], path: str) -> None:
    import pandas as pd

    rows = [(n, plans[plan].name, *sorted((worst.value, worst.bound))) for n, plan, worst in ranked]
    save_table(pd.DataFrame(rows, columns=["rank", "plan", "lower", "upper"]), path)
    note(f"wrote {path}")
