"""Turnout that moves with demand: reference values, and a plain sum over both scores."""

import numpy as np
import pytest
from scipy import optimize

from blendstaff import Demand, InputError, evaluate, simulate, solve
from tests.pool_witnesses import LAWS, THETA, correlated_queue, pool_problem
from tests.sampling import sampled
from tests.witnesses import paper_problem


def stormy(correlation):
    demand = Demand(30, "uniform", correlation=correlation)
    return paper_problem(flexible=0.32, spread="0.4*n", demand=demand)


def test_a_dearer_pool_pays_if_it_comes_on_busy_days():
    demand = Demand(20, "normal", correlation=0.5)
    plan = solve(paper_problem(flexible=0.35, noise="normal", demand=demand), "stochastic-fluid")
    assert [plan.fixed, plan.pool] == pytest.approx([82.8684, 28.9614], abs=1e-4)
    assert plan.objective == pytest.approx(41.24732, abs=1e-5) and "busy days" in plan.reason


@pytest.mark.parametrize(
    ("correlation", "cause"), [(0.1, "too loosely"), (0, "forecast is steady")]
)
def test_a_random_demand_is_not_called_steady(correlation, cause):
    plan = solve(paper_problem([20], flexible=0.45, demand=Demand(4, correlation=correlation)))
    assert plan.kind == "fixed" and cause in plan.reason


@pytest.mark.parametrize(
    ("correlation", "cost", "pool"), [(0.6, 40.757, 59.2), (0, 42.597, 13.8), (-0.6, 42.689, 0)]
)
def test_the_pool_shrinks_as_turnout_turns_against_demand(correlation, cost, pool):
    plan = solve(stormy(correlation))
    assert (round(plan.cost, 3), round(plan.pool, 1), plan.status) == (cost, pool, "best found")


@pytest.mark.parametrize(
    ("turnout", "demand", "correlation"),
    [("uniform", "normal", 0.8), ("normal", "triangular", -0.99), ("triangular", "uniform", 0.2)],
)
def test_the_cost_is_a_sum_over_both_scores(turnout, demand, correlation):
    problem = paper_problem([60], noise=turnout, demand=Demand(7, demand, correlation=correlation))
    queue = correlated_queue(60, (7, LAWS[demand].ppf), 66, (6, LAWS[turnout].ppf), correlation)
    assert evaluate(problem, 42, [24]).periods[0].mean_queue == pytest.approx(queue, rel=2e-5)


@pytest.mark.parametrize("seed", sampled(range(40), 40))
def test_no_descent_from_a_random_start_finds_a_cheaper_plan(seed):
    random = np.random.default_rng([25, seed])
    rate, correlation = random.uniform(10, 150), random.uniform(-0.5, 0.95)
    wage, factor = random.uniform(0.25, 0.36), round(random.uniform(0.1, 0.3), 2)
    turnout, demand = (str(law) for law in random.choice(list(LAWS), 2))
    tied = Demand(rate / 6, demand, correlation=correlation)
    problem = paper_problem([rate], 1 / 3, wage, f"{factor}*n", turnout, demand=tied)

    def cost(levels):
        fixed, pool = levels
        spreads = (rate / 6, LAWS[demand].ppf), (factor * pool, LAWS[turnout].ppf)
        queue = correlated_queue(rate, spreads[0], fixed + pool, spreads[1], correlation, 61)
        return fixed / 3 + wage * pool + (1 + THETA) * queue

    starts = rate * random.dirichlet([1, 1], 3)
    found = [optimize.minimize(cost, start, bounds=[(0, 2 * rate)] * 2).x for start in starts]
    rival = min(evaluate(problem, fixed, [pool]).cost for fixed, pool in found)
    assert solve(problem).cost <= rival * (1 + 1e-6)


def test_the_simulator_tells_a_storm_from_its_opposite():
    for correlation in (-0.9, 0.9):
        own, other = (evaluate(stormy(each), 50, [60]).cost for each in (correlation, -correlation))
        simulated = simulate(stormy(correlation), 50, [60], customers=300_000).cost
        assert abs(simulated.estimate - own) < abs(own - other) / 4


def test_a_correlation_that_changes_nothing_is_named():
    problem = paper_problem(spread=0, demand=Demand(10, correlation=0.5))
    results = solve(problem), evaluate(problem, 90, [9]), simulate(problem, 90, [9], customers=1000)
    assert all("the correlation changes nothing" in " ".join(each.warnings) for each in results)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: solve(stormy(0.5), certify=True), "does not support a `correlation`"),
        (lambda: solve(stormy(0.5), "asymptotic"), "correlat"),
        (lambda: stormy(1), "demand.correlation"),
        (lambda: Demand(10, seen=True, correlation=0.5), "not supported"),
        (
            lambda: pool_problem(0.3, [(0.2, "n/4")] * 2, demand=Demand(10, correlation=0.5)),
            "not supported",
        ),
    ],
)
def test_what_cannot_take_a_correlation_refuses_it(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
