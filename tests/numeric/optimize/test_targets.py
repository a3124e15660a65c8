"""Targets and limits under the paper's supply, against searches that share nothing with ours."""

import pickle
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from blendstaff import (
    Demand,
    InputError,
    Period,
    ShowUp,
    Targets,
    compare,
    erlang_a,
    evaluate,
    solve,
)
from tests.witnesses import lowest, paper_problem

NODES, WEIGHTS = np.polynomial.legendre.leggauss(60)


def averaged(rate, fixed, pool):
    """The cost rate, and each target's slack, for uniform noise and σ = n/4."""
    queue = erlang_a(rate, 1, 3, fixed + pool * (1 + NODES / 4))
    slack = {
        "service_level": queue.service_level(0.02) - 0.85,
        "max_abandon": 0.02 - queue.abandon_probability,
        "max_occupancy": 0.8 - queue.occupancy,
    }
    cost = fixed / 3 + 0.4 * pool + 4 * WEIGHTS @ queue.mean_queue / 2
    return cost, {name: WEIGHTS @ values / 2 for name, values in slack.items()}


GOALS = [
    {"service_level": 0.85, "within": 0.02},
    {"max_abandon": 0.02, "max_occupancy": 0.8},
]


@pytest.mark.parametrize("goal", GOALS, ids="+".join)
@pytest.mark.parametrize("limits", [{}, {"max_pool": 30}, {"max_fixed": 20}], ids=str)
def test_continuous_plans_match_a_constrained_optimiser(goal, limits):
    rates, names = (60, 25), [name for name in goal if name != "within"]
    plan = solve(paper_problem(rates, flexible=0.4, targets=Targets(**goal), **limits))

    def parts(levels):
        return [
            averaged(rate, levels[0], pool) for rate, pool in zip(rates, levels[1:], strict=True)
        ]

    def slacks(levels):
        return [100 * slack[name] for _, slack in parts(levels) for name in names]

    best = optimize.minimize(
        lambda levels: sum(cost for cost, _ in parts(levels)),
        [20, 30, 20],
        method="SLSQP",
        bounds=[(0, limits.get("max_fixed")), *[(0, limits.get("max_pool"))] * 2],
        constraints={"type": "ineq", "fun": slacks},
        options={"ftol": 1e-12},
    )
    assert plan.cost == pytest.approx(best.fun, rel=1e-7)
    assert min(slacks([plan.fixed, *plan.flexible])) > -1e-7
    assert (plan.warnings, plan.status) == ((), "best found")
    assert ("at the limit" in plan.reason) == bool(limits)


@pytest.mark.parametrize("goal", GOALS, ids="+".join)
def test_whole_plans_match_enumeration(goal):
    rates, names = (9, 3), [name for name in goal if name != "within"]

    def cheapest(rate, fixed):
        options = (averaged(rate, fixed, pool) for pool in range(20))
        return min(cost for cost, slack in options if all(slack[name] >= 0 for name in names))

    plan = solve(paper_problem(rates, flexible=0.4, targets=Targets(**goal)), integer=True)
    best = min(sum(cheapest(rate, fixed) for rate in rates) for fixed in range(16))
    assert plan.cost == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("error", [0, 0.1])
def test_a_confidence_staffs_for_the_unlucky_day(error):
    demand = Demand(f"{error}*lam", "normal") if error else None
    targets = Targets(max_abandon=0.01, confidence=0.9)
    problem = paper_problem([50], 1, 0.8, targets=targets, demand=demand)

    def needed(rate):
        return optimize.brentq(lambda n: erlang_a(rate, 1, 3, n).abandon_probability - 0.01, 1, 200)

    employees = solve(replace(problem, max_pool=0))
    assert employees.fixed == pytest.approx(
        needed(50 * (1 + error * stats.norm.ppf(0.9))), rel=1e-7
    )
    assert error or employees.fixed >= needed(50)
    unused = ["confidence changes nothing" in warning for warning in employees.warnings]
    assert unused == ([] if error else [True])
    assert "misses" in evaluate(problem, employees.fixed - 1e-4, [0]).warnings[0]
    if not error:  # one day in ten, turnout is below 80% of the pool
        assert solve(replace(problem, max_fixed=0)).pool == pytest.approx(
            needed(50) / 0.8, rel=1e-7
        )


def test_a_cap_on_the_pool_is_met_at_the_best_fixed_level():
    plan = solve(paper_problem([60], flexible=0.4, fixed=0.6, max_pool=10))
    best = lowest(lambda fixed: averaged(60, fixed, 10)[0] + (0.6 - 1 / 3) * fixed, 30, 70)
    assert (plan.fixed, plan.cost) == pytest.approx(best, rel=1e-5) and plan.pool == 10


def test_targets_hire_workers_whom_their_wage_would_rule_out():
    plan = solve(paper_problem([30], 5, 9, targets=Targets(max_abandon=0.05)))
    assert erlang_a(30, 1, 3, plan.fixed).abandon_probability == pytest.approx(0.05, rel=1e-6)
    assert plan.warnings == ()


def test_the_approximations_say_what_they_make_of_a_target():
    comparison = compare(paper_problem([60], flexible=0.2, targets=Targets(max_abandon=0.01)))
    missed = {
        plan.method: any("misses" in each for each in plan.warnings) for plan in comparison.plans
    }
    assert missed == {"exact": False, "stochastic-fluid": False, "fluid": True}
    assert "no asymptotic prescription for targets" in comparison.notes[0]


@pytest.mark.parametrize("integer", [False, True])
def test_an_unreachable_target_names_the_period_and_the_limits(integer):
    targets = Targets(max_abandon=0.9, max_occupancy=0.8)
    problem = paper_problem([5, 60, 5], targets=targets, max_fixed=20, max_pool=30)
    cause = "max_occupancy cannot be met in period 2: `max_fixed` allows 20.*only 30"
    with pytest.raises(InputError, match=cause) as refusal:
        solve(problem, integer=integer)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_each_period_may_have_its_own_service_rate():
    periods = [Period(12, 1, service_rate=2), Period(3, 2)]
    problem = replace(paper_problem(flexible=0.4), periods=periods)
    for method in ("exact", "stochastic-fluid", "fluid"):
        assert (
            solve(problem, method, integer=True).objective <= solve(problem, method).objective + 0.3
        )
    best = min(evaluate(problem, m, [n, 0]).cost for m, n in product(range(2, 7), range(8)))
    assert solve(problem, integer=True).cost == pytest.approx(best, rel=1e-9)
    assert solve(problem, "fluid").objective == pytest.approx(3 * 3 / 3 + 0.4 * 3)


def test_employees_alone_just_meet_the_target_of_the_quiet_period():
    plan = solve(paper_problem([200, 100], flexible=0.4, targets=Targets(max_occupancy=0.8)))
    assert plan.flexible[1] == 0
    assert erlang_a(100, 1, 3, plan.fixed).occupancy == pytest.approx(0.8, abs=1e-7)


def test_a_cap_on_the_pool_binds_under_targets():
    plan = solve(paper_problem(flexible=0.1, targets=Targets(max_abandon=0.001), max_pool=30))
    assert plan.pool == 30 and not plan.warnings


def test_the_target_that_is_named_is_the_one_missed_with_the_largest_pool_at_the_peak():
    targets = Targets(max_abandon=0.2, max_occupancy=0.8)
    with pytest.raises(InputError, match="max_occupancy cannot be met in period 2:"):
        solve(paper_problem([5, 60], targets=targets, max_fixed=20, max_pool=38))


def test_a_target_that_only_the_fluid_model_cannot_reach_is_a_note():
    # Its whole workers who come are none, of the one who may be invited.
    limits = {"max_fixed": 0, "max_pool": 1, "targets": Targets(max_abandon=0.5)}
    comparison = compare(paper_problem([0.1], supply=ShowUp(0.9), **limits), methods=["fluid"])
    assert [plan.pool for plan in comparison.plans] == [1]
    assert "the fluid method has no plan" in comparison.notes[0]


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    ("noise", "confidence"),
    [
        ("atoms({-3: 0.25, 1: 0.75})", 0.75),
        ("atoms({-1.8: 0.1, 0.2: 0.9})", 0.9),
        ([-2.4, -0.6, -0.3, 0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.9], 0.8),
        ("density(1 if abs(x) > 0.5 else 0, -1, 1)", 0.5),
    ],
)
def test_a_confidence_that_is_met_exactly_costs_no_more_than_one_just_below(
    noise, confidence, integer
):
    def best(share):
        targets = Targets(max_abandon=0.05, confidence=share)
        problem = paper_problem([30, (8, 2)], 0.4, 0.33, "0.3*n", noise, targets=targets)
        return solve(problem, integer=integer)

    plan = best(confidence)
    assert plan.status == "best found"
    assert plan.cost == pytest.approx(best(confidence - 1e-7).cost, rel=1e-5)
