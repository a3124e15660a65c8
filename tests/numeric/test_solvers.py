"""Each field of a `Plan`, and which search stands behind it."""

import numpy as np
import pytest

from blendstaff import Demand, InputError, ShowUp, Targets, compare, solve
from numeric import solvers
from tests.witnesses import paper_problem, turnout


def test_the_fluid_plan_by_hand():
    plan = solve(paper_problem([200, 150, 100], 0.2, 0.25), "fluid")
    assert (plan.method, plan.source, plan.status) == ("fluid", "Lemmas 2 and 4", "optimal")
    assert (plan.fixed, plan.flexible, plan.pool, plan.caps) == (
        100,
        (100, 50, 0),
        100,
        (1, 0.5, 0),
    )
    assert (plan.objective, plan.kind, plan.lower_bound) == (pytest.approx(97.5), "blended", None)


def test_each_method_names_its_source_and_only_a_certificate_gives_a_bound():
    problem = paper_problem(supply=ShowUp(0.8))
    plans = compare(problem, methods=["stochastic-fluid", "diffusion"]).plans
    costs = ("equation (2)", "the stochastic-fluid cost", "the diffusion cost")
    assert [plan.source for plan in plans] == [
        f"the minimum of {cost}, by branch and bound" for cost in costs
    ]
    assert {(type(plan.fixed), plan.lower_bound, plan.warnings) for plan in plans} == {
        (int, None, ())
    }
    assert solve(problem, certify=True).lower_bound == pytest.approx(plans[0].cost, rel=1e-12)
    certified = solve(paper_problem(), certify=True)
    assert certified.lower_bound < certified.cost


def test_only_the_diffusion_plan_warns_of_what_it_knows_of_patience():
    exact, diffusion = compare(paper_problem(patience="lomax(1, 2)"), methods=["diffusion"]).plans
    assert not exact.warnings and "density at 0" in diffusion.warnings[0]


def test_only_the_exact_plan_for_a_wavy_spread_is_certified_unasked():
    problem = paper_problem([9], spread="0.3*n*(1.05 + sin(n))")
    statuses = [solve(problem, method).status for method in ("exact", "stochastic-fluid")]
    assert statuses == ["optimal", "best found"]


def test_an_order_is_for_the_asymptotic_method():
    assert "order 2" in solve(paper_problem(spread="n^0.75"), "asymptotic", order=2).source
    with pytest.raises(InputError, match="asymptotic method only"):
        solve(paper_problem(), order=2)


def test_the_kinked_fluid_cost_of_many_uncertain_periods_is_exact():
    rates, invited = np.linspace(20, 24, 90), np.full(90, 30)
    problem = paper_problem(rates, supply=ShowUp(0.8), demand=Demand("0.25*lam"))
    room = np.clip(1.25 * rates[:, None] - np.arange(31), 0, None)
    short = np.where(room < rates[:, None] / 2, room**2 / rates[:, None], room - rates[:, None] / 4)
    wanted = 90 * 0.3 * 24 + 4 / 3 * (short @ turnout(30, 0.8, 0)).sum()
    assert solvers.plan_cost(problem, 0, invited, "stochastic-fluid") == pytest.approx(
        wanted, rel=1e-12
    )
    plan = solve(problem, "stochastic-fluid")
    assert plan.status == "optimal" and plan.objective < wanted


@pytest.mark.parametrize(
    ("more", "is_used"),
    [
        ({"spread": "n^0.75"}, True),
        ({"spread": "n/4"}, False),  # η* is exact, and no series
        ({"spread": "n^0.75", "flexible": 0.9}, False),  # employees alone
        ({"spread": "n^0.75", "flexible": 2}, False),
    ],
)
def test_an_order_changes_the_plan_or_is_said_to_be_unused(more, is_used):
    first, second = (solve(paper_problem(**more), "asymptotic", order=order) for order in (1, 2))
    said = any("order 2 changes nothing" in warning for warning in second.warnings)
    assert (first.flexible != second.flexible, said) == (is_used, not is_used)


@pytest.mark.parametrize(
    ("more", "is_used"),
    [
        ({}, True),
        ({"spread": "0"}, False),
        ({"supply": ShowUp(1)}, False),
        ({"supply": ShowUp(0.9)}, True),
        ({"supply": ShowUp(1), "demand": Demand("lam/9")}, True),
    ],
)
def test_a_confidence_with_nothing_random_is_said_to_be_unused(more, is_used):
    plan = solve(paper_problem([9], targets=Targets(max_abandon=0.1, confidence=0.9), **more))
    assert any("confidence changes nothing" in each for each in plan.warnings) != is_used


@pytest.mark.parametrize("option", ["integer", "certify"])
def test_a_switch_takes_no_text(option):
    with pytest.raises(InputError, match=f"`{option}` must be true or false"):
        solve(paper_problem(), **{option: "no"})


def test_compare_takes_one_method_and_refuses_an_unknown_one():
    plans = compare(paper_problem(), methods="fluid").plans
    assert [plan.method for plan in plans] == ["exact", "fluid"]
    with pytest.raises(InputError, match="did you mean 'fluid'"):
        compare(paper_problem(), methods=["fluit"])
