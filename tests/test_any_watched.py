"""Random watched games, against a backward induction that shares no code with the product.

`make fuzz` runs many more of them, through the option `--games`.
"""

import functools
import itertools

import numpy as np
import pytest
import watched_by_hand as by_hand
from watched_by_hand import SIDES, Reference

import blotto_lab as blotto
from blotto_core.model.certificates import ProofError
from blotto_lab.watched import checking, induction, lawful, matrix_games, pure_bounds, rewards

from reference import solve

LEEWAY = 1e-9  # the reference's linear programs are no more exact


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(metafunc.config.getoption("games")))


@functools.lru_cache(maxsize=1)
def case(seed):
    spec = by_hand.random_game(seed)
    return Reference(spec), by_hand.built(spec)


def check_solve(seed, folder):
    reference, game = case(seed)
    value = reference.value(1, *reference.starts)
    blotto.save_result(solve(game), folder / "result.json")
    result = blotto.load_result(folder / "result.json")
    assert result.status == "converged" and result.gap <= 1e-6
    assert result.lower - LEEWAY <= value <= result.upper + LEEWAY
    assert blotto.verify(result).faults == ()
    for side, sign, bound in (("red", 1, result.lower), ("blue", -1, result.upper)):
        policy = result.policy(side)
        earned = reference.worst_case(side, functools.partial(reference.ask, policy, side))
        assert sign * (earned - bound) >= 0
        worst = blotto.worst_case(game, side, policy)
        assert worst.value == pytest.approx(earned, abs=1e-11)
        assert sign * earned >= sign * worst.bound >= sign * bound


def check_any_policy(seed):
    reference, game = case(seed)
    chosen = [reference.random_policy(side, seed) for side in SIDES]
    policies = [reference.as_policy(choose) for choose in chosen]
    for side, sign, choose, policy in zip(SIDES, (1, -1), chosen, policies, strict=True):
        worst = blotto.worst_case(game, side, policy)
        exact = reference.worst_case(side, choose)
        assert worst.value == pytest.approx(exact, abs=1e-11)
        assert 0 <= sign * (exact - worst.bound) < 1e-7
    assert blotto.payoff(game, *policies) == pytest.approx(reference.payoff(*chosen), abs=1e-11)


def check_referee(seed):
    """Every formation that ignores the limits is tried from some positions, and a few others."""
    reference, game = case(seed)
    free = Reference(reference.spec | {"limits": {}})
    env = blotto.environment(game)
    rng = np.random.default_rng(seed)
    plan = [reference.starts[0]]
    for step in range(1, reference.steps + 1):
        allowed = reference.moves("red", step, plan[-1])
        elsewhere = [own for n, own, _ in free.positions() if n == step + 1]
        tried = [*free.moves("red", step, plan[-1]), *elsewhere]
        for number in rng.permutation(len(tried))[:6]:

            def choose(now, red, blue, step=step, move=tried[number]):
                if now <= step:
                    return {[*plan, move][now]: 1}
                return {reference.moves("red", now, red)[0]: 1}

            blue = env.policy("blue", lambda _: 0 * env.action_space("blue").nvec)
            total = game.replace(objective="total")
            if tried[number] in allowed:
                blotto.payoff(total, reference.as_policy(choose), blue)
                continue
            with pytest.raises(blotto.InputError, match=f"red's policy in step {step}, where"):
                blotto.payoff(total, reference.as_policy(choose), blue)
        plan.append(allowed[rng.integers(len(allowed))])


def test_bounds_hold_and_stored_policies_earn_them(seed, tmp_path):
    check_solve(seed, tmp_path)


def test_a_policy_is_best_in_every_position_that_can_arise(seed):
    reference, game = case(seed)
    result = solve(game)
    positions = list(reference.positions())
    for number in np.random.default_rng(seed).permutation(len(positions))[:15]:
        step, red, blue = positions[number]
        matrix = reference.matrix(step, red, blue)
        for side, own, payoffs in (("red", red, matrix), ("blue", blue, -matrix.T)):
            mix = reference.ask(result.policy(side), side, step, red, blue)
            chances = [mix.get(move, 0) for move in reference.moves(side, step, own)]
            assert (chances @ payoffs).min() >= by_hand.matrix_value(payoffs) - 1e-7


@pytest.mark.parametrize("options", [{"max_rounds": 1}, {"max_rounds": 2}, {"gap": 0.7}])
def test_a_rough_result_holds_too(seed, options):
    reference, game = case(seed)
    result = solve(game, **options)
    assert result.gap <= options.get("gap", np.inf) and blotto.verify(result).faults == ()
    for side, sign, bound in (("red", 1, result.lower), ("blue", -1, result.upper)):
        ask = functools.partial(reference.ask, result.policy(side), side)
        assert sign * (reference.worst_case(side, ask) - bound) >= 0
    assert solve(game, resume=result).gap <= 1e-6


def test_any_policys_worst_case_and_payoff(seed):
    check_any_policy(seed)


def test_a_blind_mix_is_learnt_as_it_unfolds(seed):
    reference, game = case(seed)
    rng = np.random.default_rng(seed)
    side = SIDES[seed // 2 % 2]
    plans = game.reach(side).sample(8, rng)
    chances = rng.dirichlet(np.ones(8))
    fleets = []
    for plan in plans:
        orders = blotto.orders(game.replace(watched=False, objective="total"), side, plan)
        under_way = np.zeros((reference.steps, *plan.shape))
        for order in orders.itertuples() if "arrives" in orders else ():
            under_way[
                order.step - 1 : order.arrives - 1, order.arrives - 1, order.type - 1, order.to
            ] += order.amount
        fleets.append([reference.fleet(n + 1, plan[n], under_way[n]) for n in range(len(plan))])
    worst = blotto.worst_case(game, side, blotto.Mix(plans, chances))
    assert worst.value == pytest.approx(
        reference.worst_case_of_plans(side, fleets, chances), abs=1e-11
    )


def test_just_the_lawful_moves_are_accepted(seed):
    check_referee(seed)


def test_the_environment_plays_lawful_moves_and_pays_their_worth(seed):
    reference, game = case(seed)
    env = blotto.environment(game)
    columns = [game.column[site] for site in env.sites]
    for episode in range(3):
        env.reset(seed=episode)
        position = reference.starts
        for step in itertools.count(1):
            actions = {side: env.action_space(side).sample() for side in SIDES}
            seen, paid, over, *_ = env.step(actions)
            after = []
            for side, before in zip(SIDES, position, strict=True):
                assert env.observation_space(side).contains(seen[side]) and seen[side][0] == step
                own = seen[side][1:].reshape(2, -1, len(game.red), len(columns))[0].astype(int)
                robots = (
                    (k, step + n, columns[s])
                    for (n, k, s), count in np.ndenumerate(own)
                    for _ in range(count)
                )
                after.append(tuple(sorted(robots)))
                assert after[-1] in reference.moves(side, step, before)
            position = after
            assert paid["red"] == pytest.approx(reference.outcome(step, *position, lambda: 0))
            assert paid["blue"] == -paid["red"]
            led = game.objective == "first_lead" and reference.total(step, *position) != 0
            assert over == dict.fromkeys(SIDES, led or step == reference.steps)
            if over["red"]:
                break


def _swapped(moving_first):
    """Each side is told that the other moves first."""
    return lambda table, side, *rest: moving_first(table, SIDES[side == "red"], *rest)


def _boastful(solved):
    def boasting(*arguments):
        found = solved(*arguments)
        found.lower[:] += 1e-5 * (len(found.lower) > 1)
        found.upper[:] += 1e-5 * (len(found.lower) > 1)
        return found

    return boasting


BREAKS = {
    "pure bounds": (induction, "moving_first", _swapped(pure_bounds.moving_first)),
    "matrix games": (
        matrix_games.MatrixGames,
        "_solved",
        _boastful(matrix_games.MatrixGames._solved),
    ),
    "first lead": (rewards.Rewards, "goes_on", lambda self, step, sums: np.ones(sums.shape, bool)),
    "looking ahead": (lawful.Referee, "nearest", lambda self, step, before, wanted: wanted),
}


@pytest.mark.slow
@pytest.mark.parametrize("part", BREAKS)
def test_these_checks_see_a_part_that_is_broken_on_purpose(part, monkeypatch, tmp_path):
    monkeypatch.setattr(*BREAKS[part])
    monkeypatch.setattr(checking._StepCheck, "run", lambda *_: None)  # so the reference must see it
    with pytest.raises((AssertionError, ProofError, pytest.fail.Exception)):
        for number in range(300):
            check_referee(number) if part == "looking ahead" else check_solve(number, tmp_path)
