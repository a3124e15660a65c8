import os

import numpy as np
import pytest
import sympy as sp

from blendstaff import Demand, InputError, ShowUp, Targets, evaluate, solve
from numeric.optimize import certificate
from numeric.optimize.continuous import minimise
from numeric.optimize.objectives import Objective
from numeric.optimize.staffing import Staffing
from symbolic.theory.symbols import n
from tests.noises import SPREADS
from tests.spy import watch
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
    objective, top = Objective(problem, problem.supply), 2.5 * problem.loads.max() + 10
    levels = np.arange(top // 2) if integer else np.linspace(0, top / 1.5, 40)
    grids = [np.arange(top) if integer else np.linspace(0, top, 250)] * problem.loads.size
    for _ in range(1 if integer else 4):
        tables = [
            objective(i, levels[:, None], g)[0] for i, g in zip(objective.place, grids, strict=True)
        ]
        best = np.argmin(sum(table.min(axis=1) for table in tables))
        plan = [levels[best], *(g[t[best].argmin()] for g, t in zip(grids, tables, strict=True))]
        levels, *grids = (
            np.maximum(at + (grid[-1] - grid[-2]) * np.linspace(-2, 2, 21), 0)
            for at, grid in zip(plan, [levels, *grids], strict=True)
        )
    return evaluate(problem, plan[0], plan[1:]).cost


@pytest.mark.parametrize("seed", range(2 * int(os.environ.get("EXAMPLES", 15))))
def test_no_plan_by_brute_force_is_below_the_bound(seed):
    problem, integer = drawn_problem(seed), seed % 5 == 0
    plan = solve(problem, integer=integer, certify=True)
    assert plan.lower_bound <= brute_force(problem, integer)
    assert plan.status == "optimal" and plan.cost * (1 - 1e-6) <= plan.lower_bound <= plan.cost


def test_the_valley_that_a_scan_misses():
    for plan in (solve(WAVY, certify=True), solve(WAVY)):
        assert (plan.fixed, round(plan.pool, 2), round(plan.cost, 4)) == (0, 111.44, 34.8804)


def test_a_search_that_runs_out_says_so_and_keeps_a_valid_bound(monkeypatch):
    monkeypatch.setattr(certificate, "_MOST_BOXES", 40)
    plan = solve(WAVY, certify=True)
    assert plan.status == "stopped early" and "stopped early" in plan.warnings[0]
    assert plan.lower_bound < 34.8804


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


def search_of(problem, start=None, integer=False):
    objective = Objective(problem, problem.supply)
    return certificate._Search(objective, integer, start or minimise(objective, integer))


def test_boxes_leave_out_no_pool_and_hold_none_twice():
    def ranges(boxes):
        return np.array(boxes[1:]).T.tolist()

    first, edges = np.zeros(1, int), np.array([[0, 0.4, 0.7, 2.5, 2.5, 3.6]])
    assert ranges(certificate._cut(first, edges, True)) == [[0, 0], [1, 2], [3, 3]]
    assert ranges(certificate._cut(first, np.zeros((1, 3)), False)) == [[0, 0]]
    low, high = np.array([[0, 100], [3, 6], [2**20, 2**20 + 2**-20], [0, 2**-40]], float).T
    parts = certificate._smaller(certificate._Boxes(np.arange(4), low, high), False)
    assert np.array(ranges(parts)[:6]).ravel() == pytest.approx(
        [0, 1, 1, 20, 20, 100, 3, 4, 4, 5, 5, 6]
    )
    assert ranges(parts)[6:] == [[end, end] for end in (*low[2:], *high[2:])]


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    "problem", [paper_problem([40, 9], flexible=0.4), paper_problem([0.4, 30], 0.1)]
)
def test_from_a_poor_start_it_finds_the_optimum_itself(problem, integer):
    objective, poor = (
        Objective(problem, problem.supply),
        Staffing(3.0, np.full(2, 7.0), "best found"),
    )
    plan, best = (
        certificate.certified(objective, integer, poor),
        solve(problem, integer=integer).cost,
    )
    assert evaluate(problem, plan.fixed, plan.pools).cost == pytest.approx(best, rel=1e-6)
    assert best * (1 - 1e-6) <= plan.lower_bound <= best * (1 - 1e-8) and plan.status == "optimal"


@pytest.mark.parametrize("problem", [WAVY, paper_problem([40, 9], flexible=0.4)])
def test_the_bound_of_each_interval_is_below_its_costs_and_prunes_those_far_from_the_best(problem):
    search, lows = search_of(problem), np.arange(0, 60, 4.0)
    for width in (4, 0.01):
        found = search.lower_bounds(np.array([lows, lows + width]))
        levels = (lows + width * np.linspace(0, 1, 3)[:, None]).ravel()
        scans = [
            search.objective(i, levels[:, None], np.linspace(0, 130, 400))[0]
            for i in range(search.periods)
        ]
        costs = np.min(scans, axis=2).sum(axis=0).reshape(3, -1).min(axis=0)
        assert (found <= costs * (1 + 1e-9)).all()
    assert (found[1:] >= search.target).all()


@pytest.mark.parametrize(
    ("problem", "most_boxes", "most_rounds"),
    [
        (paper_problem(), 230, 13),
        (WAVY, 1600, 125),
        (paper_problem([1, 9, 40, 50, 70, 99], flexible=0.4), 950, 20),
        (paper_problem([30, 9], 1.2, 0.1, "n*(1.05 + sin(n))/3"), 3300, 135),
    ],
)
def test_the_work_is_small_and_the_same_in_any_unit(problem, most_boxes, most_rounds, monkeypatch):
    def work(problem):
        search = search_of(problem)
        boxes.clear()
        gap = 1 - search.closed_bound() / search.cost
        return [call[1].size for call in boxes], gap

    boxes = watch(monkeypatch, certificate.CostBounds, "tangent")
    (sizes, gap), other = work(problem), work(in_unit(problem, 2.0**10, 2.0**20))
    assert (sizes, gap) == other and sum(sizes) <= most_boxes and len(sizes) <= most_rounds


def test_the_limit_on_the_work_holds_for_many_periods(monkeypatch):
    monkeypatch.setattr(certificate, "_MOST_BOXES", 10)
    search = search_of(paper_problem(range(20, 32), spread="0.3*n*(1.05 + sin(n))"))
    assert search.boxes_left == 10 * (12 + 10)
    rounds = watch(monkeypatch, certificate.CostBounds, "corners")
    assert search.closed_bound() < search.target and len(rounds) <= 6


def test_a_plan_is_replaced_only_by_one_that_is_really_cheaper():
    search = search_of(paper_problem())
    cost, levels, pools = search.cost, np.array([1.0, 2]), np.array([3.0, 4])
    search._keep_best(levels, pools, cost * np.array([2, 1 - 1e-12]))
    assert search.cost == cost
    search._keep_best(levels, pools, cost * np.array([2, 0.5]))
    assert (search.fixed, *search.pools, search.cost) == (2, 4, cost / 2)


@pytest.mark.parametrize(("cap", "wanted"), [(None, [0, 100.25, 0]), (100, [0.25, 100, 0])])
def test_a_sliver_of_employees_goes_to_the_pools_in_use_if_the_cap_allows(cap, wanted):
    search = search_of(
        paper_problem([100, 0], 1.2, max_pool=cap),
        Staffing(0.25, np.array([100.0, 0]), "best found"),
    )
    search.drop_sliver()
    assert [search.fixed, *search.pools[search.objective.place]] == wanted
