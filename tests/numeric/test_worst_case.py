"""A plan for a noise of which only the mean and the variance are known."""

import numpy as np
import pytest

from blendstaff import Demand, InputError, Targets, evaluate, simulate, solve
from tests.pool_witnesses import pool_problem
from tests.witnesses import paper_problem

UNKNOWN = paper_problem(flexible=0.25, noise="worst_case")


def two_values(chance):
    """The law of mean 0 and variance 1 whose lower value has this `chance`, in twentieths."""
    low, high = -np.sqrt((20 - chance) / chance), np.sqrt(chance / (20 - chance))
    return [low] * chance + [high] * (20 - chance)


def test_a_unit_of_load_costs_the_reference_amount():
    problem = paper_problem(flexible=1 / 3, noise="worst_case", max_fixed=0)
    assert solve(problem, "stochastic-fluid").objective / 100 == pytest.approx(0.494335, abs=1e-6)


def test_no_law_of_that_variance_costs_more_than_the_ceiling():
    plan = solve(UNKNOWN)
    for noise in map(two_values, range(1, 20, 2)):
        truth = paper_problem(flexible=0.25, noise=noise)
        assert evaluate(truth, plan.fixed, plan.flexible).cost < plan.cost_ceiling


@pytest.mark.parametrize(
    ("law", "spread"), [("normal", "n/4"), ("uniform", "sqrt(3)*n/4"), ([-2, 2], "n/8")]
)
def test_a_true_law_is_scaled_to_the_same_variance(law, spread):
    plan, truth = solve(UNKNOWN, true_noise=law), paper_problem([100], 1 / 3, 0.25, spread, law)
    wanted = [evaluate(truth, plan.fixed, plan.flexible).cost, solve(truth).cost]
    assert [plan.if_true.cost, plan.if_true.best_cost] == pytest.approx(wanted, rel=1e-8)
    assert plan.if_true.regret == pytest.approx(wanted[0] - wanted[1], rel=1e-5)


def test_a_true_law_replaces_each_worst_case_and_no_other_noise():
    def problem(noise):
        return pool_problem(
            0.4, [(0.25, "n/4", noise), (0.3, "n/5")], [40], demand=Demand(3, noise)
        )

    plan = solve(problem("worst_case"), true_noise="normal")
    priced = evaluate(problem("normal"), plan.fixed, plan.pools)
    assert plan.if_true.cost == pytest.approx(priced.cost, rel=1e-8)
    assert plan.if_true.cost < plan.cost_ceiling


@pytest.mark.parametrize(
    "more", [{"patience": "weibull(1, 2)"}, {"demand": Demand(10, correlation=-0.5)}], ids=str
)
def test_no_ceiling_is_claimed_where_none_is_proved(more):
    plan = solve(paper_problem([20], flexible=0.2, noise="worst_case", **more))
    assert plan.cost_ceiling is None and "none is known" in plan.warnings[0]


@pytest.mark.parametrize(
    ("problem", "law", "cause"),
    [(paper_problem(), "normal", "this problem has none"), (UNKNOWN, "worst_case", "variance")],
)
def test_a_true_law_that_has_no_place_is_refused(problem, law, cause):
    with pytest.raises(InputError, match=cause):
        solve(problem, true_noise=law)


def test_an_unknown_demand_has_the_fluid_cost_of_scarfs_bound():
    problem = paper_problem(spread=0, demand=Demand(10, "worst_case"))
    plan = solve(problem, "stochastic-fluid")
    # Scarf (1958): the newsvendor's cost is that of the mean plus σ·√(overage × underage).
    assert plan.objective == pytest.approx(30 + 10 * np.sqrt(0.3 * (4 / 3 - 0.3)), rel=1e-8)
    assert plan.objective < solve(problem).cost < plan.cost_ceiling


def test_a_plan_is_kept_if_none_meets_the_targets_under_the_true_law():
    limits = {"targets": Targets(max_abandon=0.05, confidence=0.8), "max_fixed": 0, "max_pool": 124}
    truth = solve(paper_problem(noise="worst_case", **limits), true_noise="uniform").if_true
    assert truth.cost > 0 and (truth.best_cost, truth.regret) == (None, None)
    assert "cannot be met" in truth.warnings[0]


def test_the_name_is_read_in_any_case():
    plan = solve(paper_problem(flexible=0.25, noise="Worst_Case"))
    assert plan.cost_ceiling == pytest.approx(solve(UNKNOWN).cost_ceiling)


@pytest.mark.parametrize(
    ("noise", "is_warned"), [("worst_case", True), ("student_t(1.8)", True), ("laplace", False)]
)
def test_the_simulator_doubts_its_intervals_if_demand_has_no_variance(noise, is_warned):
    result = simulate(paper_problem([20], demand=Demand(2, noise)), 10, [10], customers=1000)
    assert ("intervals too narrow" in " ".join(result.warnings)) == is_warned
