"""The search over several pools, against reference values, scipy's descents and brute force."""

from dataclasses import replace

import numpy as np
import pytest

from blendstaff import InputError, Pool, ShowUp, Supply, Targets, evaluate, solve
from numeric.optimize.objectives import Objective
from tests.pool_witnesses import ProductCost, cheapest_whole_plan, pool_problem
from tests.sampling import sampled
from tests.witnesses import paper_problem

PLATFORM, AGENCY = (0.26, "0.5*n", "uniform"), (0.34, "0.6*n^0.75", "triangular")


def sizes_of(plan):
    return np.array([pool.flexible for pool in plan.pools]).T


def test_normal_pools_mix_at_the_derived_unit_cost():
    pools = [(0.25, "0.3*n", "normal"), (0.3, "0.15*n", "normal"), (0.45, "0.02*n", "normal")]
    plan = solve(pool_problem(0.4, pools), "stochastic-fluid")
    assert plan.objective / 100 == pytest.approx(0.344245, abs=1e-6) and plan.fixed == 0
    assert sizes_of(plan)[0] == pytest.approx([38.302, 71.927, 0], abs=1e-3)
    assert plan.pools[2].flexible == (0,) and plan.flexible == pytest.approx([110.229], abs=1e-3)


def test_two_pools_cost_less_than_either_alone():
    both, *alone = (
        solve(pool_problem(0.3, pools, [200, 100]))
        for pools in ([PLATFORM, AGENCY], [PLATFORM], [AGENCY])
    )
    costs = [plan.cost for plan in (both, *alone)]
    assert costs == pytest.approx([104.3583, 105.6076, 106.4942], abs=1e-4)
    assert [both.fixed, *sizes_of(both).ravel()] == pytest.approx(
        [111.1, 52.6, 52.6, 0, 0], abs=0.05
    )


@pytest.mark.parametrize(
    "method", ["exact", "diffusion", "stochastic-fluid", "fluid", "asymptotic"]
)
def test_a_list_of_one_pool_is_the_papers_problem(method):
    listed = solve(pool_problem(0.3, [PLATFORM], [200, 100]), method)
    plain = solve(paper_problem([200, 100], 0.3, *PLATFORM), method)
    assert listed.pools[0].flexible == listed.flexible
    assert replace(listed, pools=plain.pools) == plain


def test_the_fluid_plan_fills_the_pools_by_their_wages():
    pools = [Pool(str(cap), wage, Supply("n/2"), cap) for wage, cap in ((0.3, 50), (0.1, 30))]
    plan = solve(pool_problem(0.4, pools), "fluid")
    assert [plan.fixed, *sizes_of(plan)[0]] == pytest.approx([20, 50, 30])


def test_two_like_pools_share_the_risk_evenly():
    pool = (0.2, "0.3*n", "normal")
    plan = solve(pool_problem(0.5, [pool, pool]))
    as_one = solve(pool_problem(0.5, [(0.2, "0.3*n/sqrt(2)", "normal")]))
    assert plan.cost == pytest.approx(as_one.cost, rel=1e-9)
    assert sizes_of(plan)[0] == pytest.approx([as_one.pool / 2] * 2, rel=1e-4)


def test_a_show_rate_beside_a_spread_has_a_limit_on_the_load():
    with pytest.raises(InputError, match="the limit is 2,000"):
        solve(pool_problem(0.3, [Pool("app", 0.26, ShowUp(0.7)), AGENCY], [2001]))


def test_the_reason_does_not_credit_a_cheap_pool_that_is_hardly_used():
    plan = solve(pool_problem(0.3, [(0.2, "3*n"), (0.31, 0)], [(200, 0.5), 0]))
    assert plan.pools[1].flexible[0] > 200 and "employees would sit idle" in plan.reason


def test_heavy_tails_cost_the_search_what_they_cost_in_full():
    problem = pool_problem(0.4, [(0.25, "0.2*n", "student_t(1.5)"), (0.3, "0.1*n", "worst_case")])
    searched = Objective(problem).total(5, np.array([40.0, 70]))
    assert searched == pytest.approx(evaluate(problem, 5, [[40], [70]]).cost, rel=1e-9)


def test_a_pool_whose_risk_comes_all_at_once_is_left_out_of_the_mix():
    # A mix that starts with some of the third pool finds a valley of its own, which is dearer.
    pools = [(0.21, "0.4*n"), (0.23, "0.3*n"), (0.19, "50*n^0.1")]
    three, two = (solve(pool_problem(0.6, each, max_fixed=0)) for each in (pools, pools[:2]))
    assert three.cost == pytest.approx(two.cost, rel=1e-9) and three.pools[2].flexible == (0,)


def drawn_pools(random, fixed_wage):
    pools = []
    for _ in range(random.choice([2, 2, 3, 3, 4])):
        power = random.choice([0.5, 0.75, 1, 1])
        factor = random.uniform(0.05, 0.6) * {0.5: 5, 0.75: 2, 1: 1}[power]
        noise = ["uniform", "triangular", "normal", [-1, 1]][random.integers(4)]
        pools.append((fixed_wage * random.uniform(0.7, 1.15), round(factor, 3), power, noise))
    return pools


@pytest.mark.parametrize("seed", sampled(range(300), 75))
def test_no_descent_from_a_random_start_finds_a_cheaper_plan(seed):
    random = np.random.default_rng([22, seed])
    fixed_wage, peak = random.uniform(0.1, 0.6), np.exp(random.uniform(np.log(5), np.log(400)))
    rates = [peak, *peak * random.uniform(0.1, 1, random.integers(3))]
    pools = drawn_pools(random, fixed_wage)
    caps = [int(peak * random.uniform(0.2, 0.6)) if random.random() < 0.2 else None for _ in pools]
    limit = random.uniform(0.005, 0.05) if seed % 4 == 3 else None
    listed = [
        Pool(str(j), wage, Supply(f"{factor}*n^{power}", noise), caps[j])
        for j, (wage, factor, power, noise) in enumerate(pools)
    ]
    problem = pool_problem(fixed_wage, listed, rates, targets=limit and Targets(max_abandon=limit))
    plan = solve(problem)
    witness = ProductCost(fixed_wage, pools, rates, {2: 60, 3: 20, 4: 10}[len(pools)])
    fixed, sizes = witness.descents(random, 8, caps, limit)[0]

    def priced(extra):
        return evaluate(problem, fixed + extra, sizes.T)

    # The witness's sum is rough, so its plan is priced again, with what it lacks for the target.
    extras = [0, *peak * np.logspace(-8, 0, 17)]
    rival = next(
        each
        for each in map(priced, extras)
        if max(period.abandon_probability for period in each.periods) <= (limit or 1)
    )
    assert plan.status == "best found" and plan.cost <= rival.cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", sampled(range(120), 19))
def test_whole_mixes_are_those_of_brute_force(seed):
    random = np.random.default_rng([23, seed])
    fixed_wage, peak = random.uniform(0.2, 0.6), random.uniform(1, 11)
    supplies = [Supply("n/2", [-1, 1])] * 2
    if seed % 3:
        supplies[0] = ShowUp(random.uniform(0.6, 0.95), random.choice([0, 0.1]))
    pools = [
        Pool(str(j), fixed_wage * random.uniform(0.6, 1.1), supply, random.choice([None, None, 4]))
        for j, supply in enumerate(supplies)
    ]
    targets = Targets(max_abandon=random.uniform(0.02, 0.1)) if seed % 4 == 2 else None
    problem = pool_problem(fixed_wage, pools, [peak, peak * random.random()], targets=targets)
    plan = solve(problem, integer=True)
    assert plan.cost == pytest.approx(cheapest_whole_plan(problem, 32), rel=1e-8)
