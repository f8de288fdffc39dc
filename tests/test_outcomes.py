"""The distribution of the total, and its plot."""

import collections

import numpy as np
import pytest
import watched_games
from match_games import classic

import blotto_lab as blotto
from blotto_lab import plots
from blotto_lab.analysis import outcomes as listing

import reference

pytestmark = pytest.mark.slow


def as_dict(table):
    return dict(zip(table.total, table.chance, strict=True))


def test_a_small_case_by_hand():
    game = classic(3, 2, [0.1, 0.2], "total")
    table = blotto.outcomes(
        game, blotto.Mix([[3, 0], [1, 2]], [0.25, 0.75]), blotto.Mix([[0, 2], [1, 1]])
    )
    assert list(table) == ["total", "chance"]
    assert as_dict(table) == {-0.1: 0.25, 0.1: 0.375, 0.2: 0.375}


@pytest.mark.parametrize("kind", ["homogeneous", "linear", "cyclic"])
def test_divisible_robots_have_the_payoff_as_their_mean(kind):
    game = reference.random_game(1, kind, sites=4)
    red, blue = (reference.random_mix(game, side, 30, 2) for side in ("red", "blue"))
    table = blotto.outcomes(game, red, blue)
    totals = reference.matrix(game, red.allocations, blue.allocations)
    for power in range(4):
        moment = red.probabilities @ totals**power @ blue.probabilities
        assert table.chance @ table.total**power == pytest.approx(moment)
    assert table.total.is_monotonic_increasing and table.total.is_unique


@pytest.mark.parametrize("weights", [[1, 2, 3, 4], [0.1, 0.1, 0.1, 0.7], [1, 2**0.5, 1, 3]])
def test_long_mixes_take_shortcuts_to_the_same_table(weights):
    game = classic(30, 25, weights)
    red = game.reach("red").sample(1100)
    blue = game.reach("blue").sample(500)
    blue = np.concatenate([blue, blue[..., [2, 1, 0, 3]]])
    totals = np.round(np.sign(red - blue[:, 0]) @ weights, 9) + 0.0
    distinct, counts = np.unique(totals, return_counts=True)
    table = blotto.outcomes(game, blotto.Mix(red), blotto.Mix(blue))
    assert table.total.tolist() == pytest.approx(distinct, abs=1e-9)
    assert table.chance.tolist() == pytest.approx(counts / totals.size)
    assert blotto.payoff(game, blotto.Mix(red), blotto.Mix(blue)) == pytest.approx(
        np.sign(totals).mean()
    )


@pytest.mark.parametrize("objective", ["total", "first_lead"])
def test_policies_are_followed_through_every_play(objective):
    changes = {"steps": [1, 0.5, 2], "weights": [1, 2, 3], "red": [1, 1, 1]}
    game = watched_games.g2(objective=objective, **changes)

    def wandering(step, red, blue):
        return blotto.Mix(
            [blue, np.roll(blue * [0, 1, 1], 1) + blue * [1, 0, 0]], [0.25 * step, 1 - 0.25 * step]
        )

    def gathering(step, red, blue):
        moved = red + min(red[0, step - 1], 1) * np.roll([-1, 1, 0], step - 1)
        return blotto.Mix([red, moved], [0.6, 0.4])

    policies = gathering, wandering
    found = collections.Counter()

    def play(step, red, blue, total, chance):
        if step > 3 or (objective == "first_lead" and total):
            found[total] += chance
            return
        ours, theirs = (policy(step, red, blue) for policy in policies)
        for p, x in zip(ours.probabilities, ours.allocations, strict=True):
            for q, y in zip(theirs.probabilities, theirs.allocations, strict=True):
                won = game.steps[step - 1] * np.sign(x - y)[0] @ game.weights
                play(step + 1, x, y, total + won, chance * p * q)

    play(1, game.red, game.blue, 0, 1)
    assert len(found) > 2
    assert as_dict(blotto.outcomes(game, *policies)) == pytest.approx(dict(found))


def test_too_many_totals_and_bad_arguments_are_refused(monkeypatch):
    game = reference.random_game(1, "homogeneous")
    mixes = [reference.random_mix(game, side, 30, 2) for side in ("red", "blue")]
    with pytest.raises(blotto.InputError, match="needs a Game"):
        blotto.outcomes(None, *mixes)
    with pytest.raises(blotto.InputError, match="must have shape"):
        blotto.outcomes(game, [1, 2], mixes[1])
    with pytest.raises(blotto.InputError, match="what `outcomes` returns"):
        plots.outcome_bars(game)
    monkeypatch.setattr(listing, "MOST_TOTALS", 5)
    with pytest.raises(blotto.InputError, match="over 5 different totals"):
        blotto.outcomes(game, *mixes)


@pytest.mark.parametrize("at_least", [None, 0.25])
@pytest.mark.parametrize("whole", [True, False])
def test_the_bars_hold_all_the_chance_on_the_right_sides(whole, at_least):
    game = classic(10, 10, [1, 2, 3], "total", whole=whole, threshold=1 if whole else 4)
    table = blotto.outcomes(game, *(blotto.Mix(game.reach("red").sample(40, n)) for n in range(2)))
    [axes] = plots.outcome_bars(table, at_least).axes
    reds = axes.containers[-1]
    won = table.chance[table.total > 0 if at_least is None else table.total >= at_least].sum()
    assert sum(bar.get_height() for bar in axes.patches) == pytest.approx(1)
    assert sum(bar.get_height() for bar in reds) == pytest.approx(won)
    assert min(bar.get_center()[0] for bar in reds) > (at_least or 0)
    assert f"{won:.1%}" in axes.get_title()
