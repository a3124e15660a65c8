from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np
import pytest

from blendstaff import (
    Costs,
    Demand,
    InputError,
    Period,
    Problem,
    ShowUp,
    Targets,
    erlang_a,
    evaluate,
    general_queue,
    solve,
)
from numeric.model import Pool
from numeric.optimize.whole_workers import best_whole_plan
from tests.witnesses import birth_death_measures, turnout


def problem_with(pools, rates, fixed=1 / 3, patience="exponential(rate=3)", **more):
    """Each of the `pools` is a wage, a show rate, a correlation and a cap."""
    listed = [
        Pool(f"pool {j}", wage, ShowUp(rate, correlation), cap)
        for j, (wage, rate, correlation, cap) in enumerate(pools)
    ]
    periods = [Period(*np.atleast_1d(rate)) for rate in rates]
    return Problem(1, patience, Costs(fixed, None, 1, 1), listed, periods, **more)


def every_mix(pools, most):
    """The wages of every mix of up to `most` invitations, and the law of its total turnout."""
    laws = [
        [turnout(k, rate, correlation) for k in range(min(most, most if cap is None else cap) + 1)]
        for _, rate, correlation, cap in pools
    ]
    mixes = np.array(list(product(*(range(len(each)) for each in laws))))
    chances = np.zeros((len(mixes), mixes[-1].sum() + 1))
    for row, mix in zip(chances, mixes, strict=True):
        row[: mix.sum() + 1] = reduce(np.convolve, (laws[j][k] for j, k in enumerate(mix)))
    return mixes @ [wage * rate for wage, rate, *_ in pools], chances


def drawn_pools(draw, count, caps):
    figures = draw.uniform([0.2, 0.5, -0.05], [0.45, 1.05, 0.3], (count, 3))
    return [
        (wage, min(rate, 1), max(correlation, 0) if rate < 1 else 0, int(draw.integers(*caps)))
        for wage, rate, correlation in figures
    ]


@pytest.mark.parametrize("seed", range(12))
def test_drawn_pools_with_caps_and_targets_match_enumeration(seed):
    draw = np.random.default_rng(seed)
    rates, lengths = draw.uniform(1, 9, 3), draw.uniform(0.5, 3, 3)
    pools = drawn_pools(draw, 2 + seed % 2, caps=(4, 11))
    targets = [None, Targets(max_abandon=0.08), Targets(max_abandon=0.15, confidence=0.9)][seed % 3]
    lost = np.array([[birth_death_measures(r, 1, 3, n, 0)[0] for n in range(44)] for r in rates])
    wages, chances = every_mix(pools, 10)

    def cost(fixed):
        window = lost[:, fixed : fixed + chances.shape[1]]
        costs = fixed / 3 + wages + 4 / 3 * rates[:, None] * (window @ chances.T)
        if targets and targets.confidence:
            costs[(window > 0.15) @ chances.T > 0.1] = np.inf
        elif targets:
            costs[window @ chances.T > 0.08] = np.inf
        return lengths @ costs.min(axis=1)

    plan = solve(problem_with(pools, np.c_[rates, lengths], targets=targets, max_fixed=12))
    assert plan.cost == pytest.approx(min(map(cost, range(13))), rel=1e-10)
    assert plan.status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_two_pools_too_large_for_one_grid_match_enumeration(seed):
    draw = np.random.default_rng(seed)
    rate, fixed = draw.uniform(70, 90), int(draw.integers(0, 10))
    figures = draw.uniform([0.3, 0.7, 0], [0.34, 0.95, 0.1], (2, 3))
    pools, most = [(*each, None) for each in figures], 0.03 if seed % 2 else 1
    lost = erlang_a(rate, 1, 3, fixed + np.arange(361)).abandon_probability
    first, second = (
        np.array([np.pad(turnout(k, *each[1:]), (0, 180 - k)) for k in range(181)])
        for each in figures
    )
    shares = first @ lost[np.add.outer(range(181), range(181))] @ second.T
    wages = np.add.outer(*(wage * show_rate * np.arange(181) for wage, show_rate, _ in figures))
    costs = np.where(shares <= most, fixed / 3 + wages + 4 / 3 * rate * shares, np.inf)
    targets = Targets(max_abandon=most) if seed % 2 else None
    found = best_whole_plan(problem_with(pools, [rate], targets=targets), fixed=fixed)
    assert tuple(found.pools[0]) == np.unravel_index(costs.argmin(), costs.shape)
    assert found.searched_cost == pytest.approx(costs.min(), rel=1e-10)
    assert found.status == "optimal"


@pytest.mark.parametrize(("first", "show_rate"), [((0.8, 0.1), 0.6), ((1, 0), 1)])
def test_a_cost_that_is_not_convex_matches_enumeration(first, show_rate):
    pools = [(0.8, *first, None), (0.7, show_rate, 0, 5)]
    problem = problem_with(pools, [8], fixed=0.9, patience="deterministic(1)")
    queue = general_queue(8, 1, problem.patience, np.arange(45))
    customers = queue.mean_queue + 8 * queue.abandon_probability
    wages, chances = every_mix(pools, 20)
    best = min(0.9 * m + (wages + chances @ customers[m : m + 26]).min() for m in range(15))
    assert solve(problem).cost == pytest.approx(best, rel=1e-10)


def test_a_given_plan_is_priced_over_every_pair_of_turnouts():
    pools = [(0.3, 0.6, 0.2, None), (0.4, 0.9, 0, None)]
    problem = problem_with(pools, [9], demand=Demand("0.2*lam", "uniform"))
    alone = replace(problem.with_pools(problem.pools[:1]), max_pool=0)
    wanted = 0.3 * 0.6 * 4 + 0.4 * 0.9 * 3
    for (x, p), (y, q) in product(enumerate(turnout(4, 0.6, 0.2)), enumerate(turnout(3, 0.9, 0))):
        wanted += p * q * (evaluate(alone, 2 + x + y, [0]).cost - (x + y) / 3)
    given = {"pool 0": [4], "pool 1": [3]}
    assert evaluate(problem, 2, given).cost == pytest.approx(wanted, rel=1e-8)


def test_three_large_pools_are_not_claimed_optimal_and_beat_any_two():
    pools = [(0.3, 0.7, 0.1, None), (0.31, 0.8, 0.1, None), (0.32, 0.9, 0.1, None)]
    plan = solve(problem_with(pools, [70], fixed=0.4))
    assert plan.status == "best found" and "a cheaper one may exist" in plan.warnings[0]
    for j in range(3):
        assert plan.cost < solve(problem_with(pools[:j] + pools[j + 1 :], [70], fixed=0.4)).cost


def test_a_target_beyond_all_the_caps_is_refused():
    pools = [(0.3, 0.8, 0, 4), (0.3, 0.9, 0, 3)]
    with pytest.raises(InputError, match=r"period 2: .* allows only 7 flexible workers"):
        solve(problem_with(pools, [2, 30], targets=Targets(max_abandon=0.1), max_fixed=5))


def test_a_pool_beyond_the_limit_for_several_is_refused_by_name():
    with pytest.raises(InputError, match=r"up to 10,000 .* 30,000 of 'pool 1'"):
        solve(problem_with([(0.3, 0.8, 0, None), (0.3, 0.1, 0, None)], [3000]))
