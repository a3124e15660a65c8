from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from blendstaff import (
    Costs,
    InputError,
    Period,
    Problem,
    ShowUp,
    Targets,
    compare,
    erlang_a,
    evaluate,
    general_queue,
    solve,
)
from numeric.methods import plan_cost
from numeric.optimize import break_even
from numeric.optimize.show_up_pool import TabulatedProblem, WholeWorkerSearch
from tests.witnesses import birth_death_measures, paper_problem, turnout


@pytest.mark.parametrize("correlation", [0, 0.2])
@pytest.mark.parametrize("wage", [0.25, 0.4])
def test_show_up_supply_matches_enumeration_over_birth_death_sums(correlation, wage):
    rates = [9, 4]
    problem = paper_problem(rates, flexible=wage, supply=ShowUp(0.8, correlation))
    customers = {
        rate: np.array(
            [4 / 3 * rate * birth_death_measures(rate, 1, 3, n, 0)[0] for n in range(45)]
        )
        for rate in rates
    }
    best = min(
        sum(
            min(
                m / 3
                + wage * 0.8 * k
                + turnout(k, 0.8, correlation) @ customers[rate][m : m + k + 1]
                for k in range(25)
            )
            for rate in rates
        )
        for m in range(20)
    )
    plans = compare(problem).plans
    assert plans[0].cost == pytest.approx(best, rel=1e-10)
    assert len(plans) == 4 and all(plan.cost >= best * (1 - 1e-10) for plan in plans)


def test_show_up_supply_is_exact_for_a_cost_that_is_not_convex():
    problem = paper_problem(
        [8], fixed=0.9, flexible=0.8, supply=ShowUp(0.8, 0.1), patience="deterministic(1)"
    )
    best = min(plan_cost(problem, m, [k]) for m, k in product(range(14), range(18)))
    assert solve(problem).cost == pytest.approx(best, rel=1e-10)


def test_a_target_with_a_cost_that_is_not_convex_matches_enumeration():
    problem = paper_problem(
        [8], 1.2, 1.1, supply=ShowUp(0.8, 0.1), patience="deterministic(1)", max_fixed=2
    )
    problem = replace(problem, targets=Targets(max_abandon=0.6))
    plans = [evaluate(problem, m, [k]) for m, k in product(range(3), range(20))]
    best = min(plan.cost for plan in plans if plan.periods[0].abandon_probability <= 0.6)
    assert solve(problem).cost == pytest.approx(best, rel=1e-10)
    assert solve(problem).status == "optimal"


@pytest.mark.parametrize("load", [30_000, 1e7, 1e9])
def test_a_plan_beyond_our_limit_on_the_pool_is_refused(load):
    problem = Problem(1, "exponential(rate=1)", Costs(0.9, 0.3, 0, 1), ShowUp(0.01), [Period(load)])
    with pytest.raises(InputError, match="more than the limit of 2,000,000"):
        solve(problem)


def test_only_our_own_limits_on_the_pool_are_refused():
    problem = paper_problem([3], 0.9, 1e-9, supply=ShowUp(0.5, 0.5))
    with pytest.raises(InputError, match="give `max_pool`"):
        solve(problem)
    assert solve(replace(problem, max_pool=50)).pool == 50


def test_a_large_site_is_at_a_floor_of_the_true_cost():
    problem = paper_problem([3000, 1500], flexible=0.4, supply=ShowUp(0.85, 0.05))

    def cost(fixed, invited):
        queue = erlang_a(3000, 1, 3, fixed + np.arange(invited + 1)).mean_queue
        quiet = erlang_a(1500, 1, 3, fixed).mean_queue
        return 2 * fixed / 3 + 0.34 * invited + 4 * (turnout(invited, 0.85, 0.05) @ queue + quiet)

    plan = solve(problem)
    around = [
        cost(plan.fixed + m, plan.pool + k) for m, k in product((-1, 0, 1), (-2, -1, 0, 1, 2))
    ]
    assert plan.cost == pytest.approx(min(around), rel=1e-10) and plan.flexible[1] == 0


def test_the_formulas_invite_enough_for_their_expected_turnout():
    problem = paper_problem([100], 1, 1 / 3, supply=ShowUp(0.8))
    assert solve(problem, "fluid").flexible == solve(problem, "asymptotic").flexible == (125,)
    assert solve(problem, "fluid").objective == pytest.approx(100 / 3)
    assert solve(replace(problem, max_pool=50), "fluid").flexible == (50,)
    # With correlation, a large pool turns up as a beta share of itself.
    correlated = replace(problem, periods=[Period(3000)], supply=ShowUp(0.8, 0.2))
    relaxed = solve(correlated, "stochastic-fluid").pool
    assert solve(correlated, "asymptotic").pool == pytest.approx(relaxed, rel=1e-3)


def search_of(problem):
    return WholeWorkerSearch(TabulatedProblem.of(problem), problem.costs.flexible)


@pytest.mark.parametrize("cap", [None, 256])
def test_a_cost_that_is_not_convex_is_scanned_as_far_as_any_period_needs(cap):
    problem = paper_problem(
        [0.5, 150], 2, 0.5, supply=ShowUp(0.5), patience="deterministic(1)", max_pool=cap
    )
    customers = general_queue(150, 1, problem.patience, np.arange(400))
    costs = customers.mean_queue + 150 * customers.abandon_probability
    by_pool = [k / 4 + turnout(k, 0.5, 0) @ costs[: k + 1] for k in range(250, (cap or 399) + 1)]
    assert search_of(problem).at(0).invited[1] == 250 + np.argmin(by_pool)


def test_of_two_targets_out_of_reach_the_one_missed_more_often_is_named():
    targets = Targets(max_abandon=0.3, max_occupancy=0.5)
    with pytest.raises(InputError, match="max_occupancy cannot be met in period 1, 2:"):
        solve(paper_problem([9, 30], supply=ShowUp(1), targets=targets, max_fixed=5, max_pool=5))


@pytest.mark.parametrize("seed", range(6))
def test_drawn_sites_with_caps_and_a_target_match_enumeration(seed):
    draw = np.random.default_rng(seed)
    rates, lengths = draw.uniform(1, 9, 3), draw.uniform(0.5, 3, 3)
    show_rate, correlation, wage = draw.uniform([0.6, 0, 0.2], [1, 0.2, 0.6])
    max_fixed, max_pool = draw.integers([6, 9], [12, 14])
    lost = np.array([[birth_death_measures(r, 1, 3, n, 0)[0] for n in range(26)] for r in rates])
    chances = [turnout(k, show_rate, correlation) for k in range(max_pool + 1)]

    def cost(fixed):
        shares = np.transpose([lost[:, fixed : fixed + each.size] @ each for each in chances])
        wages = fixed / 3 + wage * show_rate * np.arange(max_pool + 1)
        costs = np.where(shares <= 0.08, wages + 4 / 3 * rates[:, None] * shares, np.inf)
        return lengths @ costs.min(axis=1)

    problem = paper_problem(
        np.c_[rates, lengths],
        flexible=wage,
        supply=ShowUp(show_rate, correlation),
        targets=Targets(max_abandon=0.08),
        max_fixed=max_fixed,
        max_pool=max_pool,
    )
    plan = solve(problem)
    assert plan.cost == pytest.approx(min(map(cost, range(max_fixed + 1))), rel=1e-10)
    assert plan.status == "optimal"


def test_a_tie_goes_to_employees():
    # Only wages count, and they are whole numbers, so the tie is exact on any processor.
    problem = paper_problem([9], supply=ShowUp(1), targets=Targets(max_abandon=0.1))
    assert solve(replace(problem, costs=Costs(1, 1))).kind == "fixed"


def test_the_plan_changes_its_kind_at_each_break_even_wage():
    problem = paper_problem([(20, 1e3), (14, 1e3)], flexible=0.4, supply=ShowUp(0.8))
    search, alone = search_of(problem), solve(replace(problem, max_pool=0))
    best = search.best()
    low = break_even.flexible_only_below(search, best.fixed)
    high = break_even.fixed_only_from(search, best, search.price(alone.fixed, np.zeros(2, int)))
    kinds = [
        solve(replace(problem, costs=replace(problem.costs, flexible=wage))).kind
        for wage in (low - 2e-3, low + 2e-3, high - 2e-3, high + 2e-3)
    ]
    assert kinds == ["flexible", "blended", "blended", "fixed"]
