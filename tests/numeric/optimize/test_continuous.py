from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import optimize

from blendstaff import (
    Costs,
    Demand,
    Period,
    Problem,
    Supply,
    Targets,
    compare,
    evaluate,
    solve,
)
from numeric.methods import plan_cost
from numeric.optimize.objectives import Objective
from proofs_check import decimals, loads, noises, spreads
from tests import bank_monday
from tests.witnesses import in_unit, lowest, paper_problem

# Optima by nested grid search, good to 1e-6.
OPTIMA = {
    "flexible only": (paper_problem(fixed=1, flexible=1 / 3, spread="n**0.75"), 43.663266),
    "stationary blend": (paper_problem(), 37.693651),
    "two valleys": (paper_problem([1000], spread="n**0.75"), 347.26993),
    "two periods": (paper_problem([200, 100], flexible=0.4), 121.75113),
    "random demand": (
        paper_problem([200], 0.5, 1 / 3, "n**0.75", demand=Demand("lam**0.75")),
        87.967894,
    ),
    "bank Monday": (bank_monday.PROBLEM, 81068.571),
    "three periods": (
        Problem(
            12,
            "exponential(rate=20)",
            Costs(24, 29, 15, 6),
            Supply("0.8*n**0.8", "triangular"),
            [Period(600, 6), Period(1500, 3), Period(1000, 5)],
        ),
        32462.58,
    ),
}
PATIENCES = [
    "exponential(rate=3)",
    "exponential(rate=0.1)",
    "exponential(rate=30)",
    "lomax(1, 2)",
    "weibull(1, 2)",
]


@pytest.mark.parametrize("name", OPTIMA)
def test_reference_optima(name):
    problem, cost = OPTIMA[name]
    plan = solve(problem)
    assert plan.cost == pytest.approx(cost, rel=1e-6)
    assert evaluate(problem, plan.fixed, plan.flexible).cost == pytest.approx(plan.cost, rel=1e-12)


def searched_cost(problem, method):
    """The best of a grid of fixed levels and pools, polished from each pure and blended start."""
    top = 1.6 * problem.loads.max() + 5
    found = []
    for share in (0, 0.3, 0.6, 0.9, 1):
        start = np.r_[
            share * problem.loads.max(), np.maximum(problem.loads - share * problem.loads.max(), 0)
        ]
        result = optimize.minimize(
            lambda plan: plan_cost(problem, plan[0], plan[1:], method),
            start,
            bounds=[(0, 3 * top)] * start.size,
            method="SLSQP",
            options={"maxiter": 25, "ftol": 1e-12},
        )
        found.append(plan_cost(problem, max(result.x[0], 0), result.x[1:].clip(0), method))
    return min(found)


@pytest.mark.study
@given(
    st.lists(st.tuples(loads(1, 3000), decimals(0.5, 3, 1)), min_size=1, max_size=2),
    decimals(0.2, 0.6),
    spreads(0.4, 1),
    noises(),
    st.sampled_from(PATIENCES[:3]),
    st.sampled_from(["exact", "stochastic-fluid"]),
)
# The two valleys of this problem change places within these wages.
@example([(1000, 1)], 0.3, "n^0.75", "uniform", PATIENCES[0], "exact")
@example([(1000, 1)], 0.3003, "n^0.75", "uniform", PATIENCES[0], "exact")
@example([(1000, 1)], 0.3004, "n^0.75", "uniform", PATIENCES[0], "exact")
@example([(1000, 1)], 0.3005, "n^0.75", "uniform", PATIENCES[0], "exact")
@example([(100, 1)], 0.3, "n^0.75", "uniform", PATIENCES[3], "exact")
@example([(100, 1)], 0.3, "n^0.75", "uniform", PATIENCES[4], "exact")
@example([(100, 1), (40, 2)], 0.3, "n^0.75", [-1, -0.2, 0.5, 0.7], PATIENCES[0], "stochastic-fluid")
def test_no_plan_is_cheaper_than_the_solvers(periods, wage, spread, noise, patience, method):
    problem = paper_problem(periods, flexible=wage, spread=spread, noise=noise, patience=patience)
    assert solve(problem, method).objective <= searched_cost(problem, method) * (1 + 1e-8)


@pytest.mark.parametrize(
    "noise", ["uniform", "density(0.001 + x^4, -1, 1)", [-1, 1], [-0.7, -0.2, 0.1, 0.8]]
)
def test_the_fluid_jump_of_deterministic_patience_is_found(noise):
    problem = paper_problem([200], 5, 0.4, "2*n^0.3", noise, patience="deterministic(1)")
    objective = Objective(problem, "fluid")
    scanned = objective(0, 0.0, np.linspace(150, 250, 20_001)[:, None])[0].min()
    assert solve(problem, "stochastic-fluid").objective <= scanned * (1 + 1e-9)


def test_the_solver_changes_valley_exactly_where_they_tie():
    def valleys(wage):
        problem = paper_problem([1000], flexible=wage, spread="n^0.75")
        flexible = lowest(lambda n: plan_cost(problem, 0, [n]), 1000, 1200)[1]
        blend = optimize.minimize(
            lambda p: plan_cost(problem, p[0], p[1:]),
            [950, 80],
            method="Nelder-Mead",
            options={"fatol": 1e-11, "xatol": 1e-5},
        ).fun
        return flexible - blend

    tie = optimize.brentq(valleys, 0.3, 0.302, xtol=1e-10)
    kinds = [
        solve(paper_problem([1000], flexible=tie + step, spread="n^0.75")).kind
        for step in (-1e-8, 1e-8)
    ]
    assert kinds == ["flexible", "blended"]


@given(
    st.lists(loads(0.3, 7), min_size=1, max_size=2),
    decimals(0.15, 0.7),
    spreads(0.5, 1),
    st.sampled_from(["uniform", "beta(2, 5)"]),
    st.sampled_from(["exact", "stochastic-fluid", "fluid"]),
)
def test_integer_plans_match_full_enumeration(rates, wage, spread, noise, method):
    problem = paper_problem(rates, flexible=wage, spread=spread, noise=noise)
    levels = range(16)

    def cheapest(rate, fixed):
        alone = replace(problem, periods=[Period(rate)])
        return min(plan_cost(alone, fixed, [pool], method) for pool in levels)

    plan = solve(problem, method, integer=True)
    assert all(isinstance(level, int) for level in (plan.fixed, *plan.flexible))
    best = min(sum(cheapest(rate, fixed) for rate in rates) for fixed in range(11))
    assert plan.objective <= best * (1 + 1e-9)


@pytest.mark.parametrize("method", ["exact", "stochastic-fluid", "fluid", "asymptotic"])
@pytest.mark.parametrize("integer", [False, True])
def test_a_wage_at_beta_leaves_that_resource_unused(method, integer):
    for wages, kind in (((4 / 3, 0.5), "flexible"), ((0.5, 4 / 3), "fixed"), ((2, 2), "none")):
        plan = solve(paper_problem([100, 0, 60], *wages, "sqrt(n)"), method, integer)
        assert plan.kind == kind
        assert plan.flexible[1] == 0
        assert "at or above β" in plan.warnings[0]
    assert plan.cost == pytest.approx(160 * 4 / 3)


def test_no_calls_or_no_customer_costs_staff_nobody():
    for problem in (paper_problem([0]), replace(paper_problem(), costs=Costs(1, 1))):
        assert [(plan.kind, plan.cost) for plan in compare(problem).plans] == [("none", 0)] * 4


def test_fluid_plan_with_lomax_patience_is_overloaded():
    problem = replace(paper_problem([1000], patience="lomax(1, 2)"), costs=Costs(9, 1, 1, 0.45))
    # The cost n + λ(1 − √(n/λ)) + 0.45(λ − n) is least at n = λ/1.21.
    assert solve(problem, "fluid").pool == pytest.approx(1000 / 1.21, rel=1e-7)


@pytest.mark.parametrize("more", [{}, {"targets": Targets(max_occupancy=0.8), "max_pool": 30}])
@pytest.mark.parametrize(("time", "money"), [(3600, 1e-6), (1 / 60, 1e6)])
def test_the_plan_is_the_same_in_any_unit(more, time, money):
    problem = paper_problem([(200, 3), (1, 0.5)], **more)
    plain, other = solve(problem), solve(in_unit(problem, time, money))
    assert other.cost / money == pytest.approx(plain.cost, rel=1e-8)
    assert [other.fixed, *other.flexible] == pytest.approx([plain.fixed, *plain.flexible], rel=1e-3)


def test_the_levels_are_at_the_floor_and_not_only_their_cost():
    problem = paper_problem()
    best = optimize.minimize(
        lambda levels: evaluate(problem, levels[0], levels[1:]).cost,
        [60, 50],
        method="Nelder-Mead",
        options={"xatol": 1e-5, "fatol": 1e-13},
    )
    plan = solve(problem)
    assert [plan.fixed, plan.pool] == pytest.approx(best.x, abs=2e-3)
