"""What would narrow the gap of an unfinished match."""

from blotto_core.model import Result

from ..solvers.ledger import FORECAST
from .problem import ALLOWANCE
from .proof import BEYOND_REACH

_HOUR = 3600  # of work. No shorter proof counts as out of reach.
_FLOOR = 10 * ALLOWANCE  # below this, the linear program's tolerances matter too
_SMALLER = "Try fewer robots, sites or steps."


def advice(result: Result) -> str:
    """Say whether the mixes or their proof fall short."""
    if result.gap < _FLOOR:
        return f"Rounding alone leaves a gap of up to {_FLOOR:.2g} here. Try a larger gap."
    lower, upper = result.estimate or (result.lower, result.upper)
    if upper - lower >= result.gap / 2:
        more = {
            "stalled": f"More time would gain little. {_SMALLER}",
            "round_limit": "Resuming with more rounds would narrow the gap.",
        }.get(result.status, "Resuming with more time would narrow the gap.")
        return f"Search still beats the mixes. {more}"
    work = max(recipe.get(FORECAST, 0.0) for recipe in result.proof.values())
    if work < _HOUR:
        return (
            f"Most of the gap is the proof's, and a tight one takes about {max(work, 1):.0f} s or "
            "more. The estimate is not proved. Resuming with more time may narrow the gap."
        )
    takes = "weeks or more" if work >= BEYOND_REACH else f"about {work / _HOUR:.0f} hours"
    return (
        f"No tight proof is in reach: it would take {takes}. The mixes are the best that search "
        "found, and more time improves them. The bounds hold, but are wide; the estimate is not "
        f"proved. {_SMALLER}"
    )
