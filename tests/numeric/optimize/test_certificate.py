import os
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from blendstaff import Demand, InputError, ShowUp, Targets, evaluate, solve
from numeric.optimize import certificate
from numeric.optimize.objectives import Objective
from numeric.optimize.staffing import Staffing
from symbolic.theory.symbols import n
from tests.noises import SPREADS
from tests.sampling import sampled
from tests.witnesses import in_unit, paper_problem

WAVY = paper_problem([100], 0.4, 0.3, "0.3*n*(1.05 + sin(n))")
NOISES = [
    "uniform",
    "beta(2, 5)",
    "beta(4, 1)",
    "normal",
    "exponential",
    "atoms({-2: 0.2, 0.5: 0.8})",
]


def drawn_problem(seed):
    draw = np.random.default_rng(seed)
    wage, spread = draw.uniform(0.1, 0.9), str(draw.choice(SPREADS))
    return paper_problem(
        list(10 ** draw.uniform(0, 2, draw.integers(1, 4))),
        wage,
        wage * draw.uniform(0.6, 1.5),
        spread.format(a=round(draw.uniform(0.1, 0.9), 2)),
        str(draw.choice(NOISES)),
        patience=f"exponential(rate={draw.choice([0.3, 1, 3])})",
    )


def brute_force(problem, integer):
    """Finer and finer grids find the plan, and plain quadrature prices it."""
    objective, top = Objective(problem), 2.5 * problem.loads.max() + 10
    levels = np.arange(top // 2) if integer else np.linspace(0, top / 1.5, 40)
    grids = [np.arange(top) if integer else np.linspace(0, top, 250)] * problem.loads.size
    for _ in range(1 if integer else 4):
        tables = [
            objective(i, levels[:, None], g[:, None])[0]
            for i, g in zip(objective.place, grids, strict=True)
        ]
        best = np.argmin(sum(table.min(axis=1) for table in tables))
        plan = [levels[best], *(g[t[best].argmin()] for g, t in zip(grids, tables, strict=True))]
        levels, *grids = (
            np.maximum(at + (grid[-1] - grid[-2]) * np.linspace(-2, 2, 21), 0)
            for at, grid in zip(plan, [levels, *grids], strict=True)
        )
    return evaluate(problem, plan[0], plan[1:]).cost


@pytest.mark.parametrize("seed", sampled(range(2 * int(os.environ.get("EXAMPLES", 15))), 3))
def test_no_plan_by_brute_force_is_below_the_bound(seed):
    problem, integer = drawn_problem(seed), seed % 5 == 0
    plan = solve(problem, integer=integer, certify=True)
    assert plan.lower_bound <= brute_force(problem, integer)
    assert plan.status == "optimal" and plan.cost * (1 - 1e-6) <= plan.lower_bound <= plan.cost


def test_the_valley_that_a_scan_misses():
    for plan in (solve(WAVY, certify=True), solve(WAVY)):
        assert plan.fixed == 0 and plan.pool == pytest.approx(111.44, abs=0.01)
        assert plan.cost == pytest.approx(34.8804, abs=1e-4)


@pytest.mark.parametrize("load", [60, 80, 100, 120])
def test_valleys_on_both_sides_of_the_scans_best_are_searched(load):
    problem = paper_problem([load], 1.2, 0.3, "0.3*n*(1.05 + sin(n))")
    plan = solve(problem, certify=True)
    assert plan.status == "optimal" and plan.lower_bound <= brute_force(problem, integer=False)


def test_limits_random_demand_and_show_up_are_certified():
    for more in ({"max_pool": 20, "max_fixed": 70}, {"demand": Demand("0.2*lam", "normal")}):
        plan = solve(paper_problem(**more), certify=True)
        assert plan.status == "optimal" and plan.cost == pytest.approx(
            solve(paper_problem(**more)).cost
        )
    plan = solve(paper_problem(supply=ShowUp(0.8)), certify=True)
    assert plan.lower_bound == plan.cost and solve(paper_problem()).lower_bound is None


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"spread": sp.asinh(n)}, "cannot enclose asinh"),
        ({"spread": "abs(1/(n - 50.123))"}, "cannot enclose the spread near n = 50.12"),
        ({"patience": "deterministic(mean=1)"}, "not convex"),
        ({"targets": Targets(max_abandon=0.05)}, "targets"),
    ],
)
def test_what_cannot_be_certified_says_why(more, cause):
    with pytest.raises(InputError, match=cause):
        solve(paper_problem(**more), certify=True)


def test_the_command_says_what_the_bound_assumes(cli):
    cli("example", "--out", "scenario.toml")
    plan = cli("solve", "scenario.toml", "--certify", "--json").json
    assert 0 < plan["cost"] - plan["lower_bound"] <= 1e-6 * plan["cost"]
    assert "convex" in cli("solve", "scenario.toml", "--certify").out
    cli("solve", "scenario.toml", "--certify", "--method", "fluid").refused("--certify", "exact")


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    "problem", [paper_problem([40, 9], flexible=0.4), paper_problem([0.4, 30], 0.1)]
)
def test_from_a_poor_start_it_finds_the_optimum_itself(problem, integer):
    objective, poor = (
        Objective(problem),
        Staffing(3.0, np.full((2, 1), 7.0), "best found"),
    )
    plan, best = (
        certificate.certified(objective, integer, poor),
        solve(problem, integer=integer).cost,
    )
    assert evaluate(problem, plan.fixed, plan.pools[:, 0]).cost == pytest.approx(best, rel=1e-6)
    assert best * (1 - 1e-6) <= plan.lower_bound <= best * (1 - 1e-8) and plan.status == "optimal"


@pytest.mark.parametrize(
    ("problem", "level"),
    [(paper_problem([30, 0], 1.2), 0), (paper_problem([30], 0.1, max_fixed=17), 17)],
)
def test_from_a_poor_start_it_ends_exactly_at_a_limit(problem, level):
    poor = Staffing(3.0, np.full((problem.loads.size, 1), 7.0), "best found")
    assert certificate.certified(Objective(problem), False, poor).fixed == level


@pytest.mark.parametrize(("time", "money"), [(3600, 1e6), (1 / 60, 1e-6)])
def test_the_bound_is_the_same_in_any_unit(time, money):
    problem = paper_problem([(40, 3), (9, 0.5)], flexible=0.4)
    plain, other = (solve(each, certify=True) for each in (problem, in_unit(problem, time, money)))
    assert other.status == "optimal"
    assert other.lower_bound / money == pytest.approx(plain.cost, rel=1e-6)


def test_valleys_that_cannot_be_searched_through_are_warned_of():
    plan = solve(replace(WAVY, targets=Targets(max_abandon=0.05)))
    assert plan.status == "best found" and "a cheaper plan may exist" in plan.warnings[0]


@pytest.mark.parametrize("method", ["stochastic-fluid", "diffusion"])
def test_a_method_that_only_scans_warns_of_the_valleys_between(method):
    assert "a cheaper plan may exist" in solve(WAVY, method).warnings[0]


def test_a_search_that_runs_out_says_so_and_keeps_a_valid_bound():
    plan = solve(paper_problem([30], 0.4, 0.3, "0.3*n*(1.05 + sin(1e6*n))"), certify=True)
    assert plan.status == "stopped early" and "stopped early" in plan.warnings[0]
    assert plan.source.startswith("a search")
    # Every pool is within a hair of a trough, where the spread is 0.015·n.
    assert plan.lower_bound <= solve(paper_problem([30], 0.4, 0.3, "0.015*n")).cost
