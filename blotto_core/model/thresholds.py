"""Reading a game's thresholds, and refusing scales at which rounding would decide a site."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from . import checks, rows
from .checks import Floats, InputError
from .contests import Contest
from .rules import Rule

MOST_THRESHOLDS = 1e12  # that a fleet may be worth
_CLEAR = 4  # times the allowance for a tie: a smaller head start might be taken for rounding


def threshold_from(given: Any, sites: rows.Columns, contest: Contest) -> Any:
    """Return one number if all sites share it, or else an array; or None if there is none."""
    if contest.name != "margin":
        if given is not None:
            raise InputError(
                f"only the contest margin takes a threshold, and this is {contest.name}"
            )
        return None
    if given is None:
        raise InputError(
            "the game lacks the key 'threshold': the margin that wins a site outright. Give it, or "
            "choose another `contest`"
        )
    each = rows.everywhere(sites, given, "threshold", None, checks.positive)
    return checks.frozen(each) if np.ptp(each) else float(each[0])


def require_resolvable(rule: Rule, amounts: Floats, what: str) -> None:
    """Refuse amounts (types) so large that rounding would decide who wins a site."""
    if rule.steepness(amounts[:, None])[0] <= MOST_THRESHOLDS:
        return
    limit = f"{what} is worth more than the limit of {MOST_THRESHOLDS:g}"
    if rule.contest.jumps:
        raise InputError(f"the types are too unequal to tell a tie: {limit} halves of the weakest")
    if rule.contest.name == "margin":
        raise InputError(f"the threshold is too small: {limit} thresholds")
    raise InputError(f"the curve is too steep: {limit} thresholds")


def require_telling_head_starts(rule: Rule, sites: Sequence[Hashable]) -> None:
    """Refuse a head start that rounding would swallow, or that would swallow the robots."""
    sizes = np.abs(rule.head_starts)
    faint = (sizes > 0) & (sizes < _CLEAR * rule.widths) & rule.contest.jumps
    for column in np.flatnonzero(faint).tolist():
        raise InputError(
            f"the head start at site {sites[column]!r} is too small to tell from a tie: with "
            f"these fleets the limit is {_CLEAR * rule.widths[column]:.2g}"
        )
    if rule.extents.max() > MOST_THRESHOLDS:
        raise InputError(
            "a head start, a threshold or a point of the curve is too large: the limit is "
            f"{MOST_THRESHOLDS:g} times the margin that changes a share by 1 ({rule.threshold:g})"
        )
