"""The checks on a plan, given true plans and ones that were made false."""

from dataclasses import replace

import numpy as np
import pytest

from blendstaff import Demand, ShowUp, Targets, compare, evaluate, solve
from numeric.plan_checks import beaten_by, broken_limits, missed_targets, withdrawn, wrong_costs
from tests.witnesses import birth_death_measures, paper_problem, turnout


@pytest.mark.parametrize(
    ("fixed", "pools", "named"),
    [
        (5, [0, 10], []),
        (np.nextafter(5, 6), [0, 10], ["the fixed level"]),
        (5, [np.nextafter(10, 11), 0], ["a pool"]),
        (-1e-300, [3, -1e-300], ["the fixed level", "a pool"]),
        (np.nan, [3, np.nan], ["the fixed level", "a pool"]),
    ],
)
def test_caps_hold_to_the_last_bit(fixed, pools, named):
    problem = paper_problem([9, 9], max_fixed=5, max_pool=10)
    faults = broken_limits(problem, fixed, np.array(pools))
    assert [fault.partition(" is not")[0] for fault in faults] == named


@pytest.mark.parametrize("name", ["max_abandon", "service_level", "max_occupancy"])
def test_a_target_is_missed_just_past_the_figure_of_the_birth_death_chain(name):
    days = [birth_death_measures(9, 1, 3, 7 + came, 0.1) for came in range(5)]
    abandon, level, occupancy = turnout(4, 0.8, 0) @ np.array(days)

    def missed(margin):
        goal = {
            "max_abandon": {"max_abandon": abandon + margin},
            "service_level": {"service_level": level - margin, "within": 0.1},
            "max_occupancy": {"max_occupancy": occupancy + margin},
        }
        problem = paper_problem([2, 9], supply=ShowUp(0.8), targets=Targets(**goal[name]))
        return missed_targets(problem, 7, np.array([0.0, 4]))

    assert missed(1e-6) == []
    assert missed(-1e-6) == [f"it misses the target {name} in period 2"]


def test_a_target_with_a_confidence_is_missed_on_too_many_days():
    # One worker who comes on 80% of days meets the target on those days alone.
    for confidence, count in ((0.79, 0), (0.81, 1)):
        targets = Targets(max_abandon=0.5, confidence=confidence)
        problem = paper_problem([0.1], supply=ShowUp(0.8), targets=targets)
        assert len(missed_targets(problem, 0, np.ones(1))) == count


def test_a_false_cost_or_bound_withdraws_the_claim():
    plan = solve(paper_problem(), certify=True)
    assert withdrawn(plan, wrong_costs(plan, plan.cost)) == plan and plan.status == "optimal"
    for bound, searched, words in (
        (plan.cost * (1 + 1e-12), plan.cost, "lower bound"),
        (np.nan, plan.cost, "lower bound"),
        (plan.lower_bound, plan.cost * 1.0001, "the search took"),
        (plan.lower_bound, plan.cost * 0.9999, "the search took"),
    ):
        false = replace(plan, lower_bound=bound)
        checked = withdrawn(false, wrong_costs(false, searched))
        assert (checked.status, checked.lower_bound) == ("failed check", None)
        assert words in checked.warnings[0]


def test_a_rival_beats_a_plan_below_its_cost_or_its_bound():
    plan = replace(solve(paper_problem()), cost=100.0)
    assert beaten_by(plan, "it", 99.999) and not beaten_by(plan, "it", 100 - 1e-9)
    assert beaten_by(replace(plan, lower_bound=100.0), "it", 100 - 1e-9)


def test_compare_withdraws_an_exact_plan_that_a_valid_one_beats():
    # No bound covers targets, and the scan passes over the valley that the fluid plan is in.
    problem = paper_problem(
        [200], 0.4, 0.3, "0.3*n*(1.05 + sin(n))", targets=Targets(max_abandon=0.05)
    )
    exact, fluid = compare(problem, methods=["fluid"]).plans
    priced = evaluate(problem, fluid.fixed, fluid.flexible)
    assert priced.periods[0].abandon_probability < 0.05 and priced.cost < 0.99 * exact.cost
    assert exact.status == "failed check" and "the fluid plan is valid too" in exact.warnings[0]


def test_a_cheaper_plan_that_misses_a_target_is_no_rival():
    problem = paper_problem([60], flexible=0.2, targets=Targets(max_abandon=0.001))
    exact, fluid = compare(problem, methods=["fluid"]).plans
    assert fluid.cost < exact.cost and exact.status == "best found"


@pytest.mark.parametrize("seed", range(16))
def test_drawn_problems_pass_their_checks(seed):
    draw = np.random.default_rng(seed)
    options = {
        "targets": Targets(0.8, 0.05, max_occupancy=0.9),
        "supply": ShowUp(0.8, 0.05),
        "max_pool": int(draw.integers(0, 20)),
        "shrinkage": 0.3,
        "patience": "lomax(1, 2)",
        "demand": Demand("lam/5", [-1, 0, 1], seen=seed % 2 == 0),
    }
    chosen = {name: value for name, value in options.items() if draw.random() < 0.35}
    problem = paper_problem(draw.uniform(1, 30, (2, 2)), *draw.uniform(0.2, 0.6, 2), **chosen)
    plans = compare(problem, integer=seed % 3 == 0).plans
    assert [plan.warnings for plan in plans if plan.status == "failed check"] == []
    assert evaluate(problem, plans[0].fixed, plans[0].flexible).cost == pytest.approx(plans[0].cost)


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_the_command_exits_with_1_if_a_plan_fails_its_check(cli, tmp_path, form):
    (tmp_path / "wavy.toml").write_text(
        """
        service_rate = 1
        patience = "exponential(rate=3)"
        costs = { fixed = 0.4, flexible = 0.3, waiting = 1, abandonment = 1 }
        supply = { spread = "0.3*n*(1.05 + sin(n))", noise = "uniform" }
        periods = [{ arrival_rate = 200 }]
        targets = { max_abandon = 0.05 }
        """
    )
    outcome = cli("compare", "wavy.toml", "--methods", "fluid", *form)
    assert outcome.status == 1 and "failed its check" in outcome.err and "fluid" in outcome.out
