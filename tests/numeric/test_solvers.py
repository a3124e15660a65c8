"""Each field of a `Plan`, and which search stands behind it."""

from contextlib import nullcontext

import numpy as np
import pytest

from blendstaff import Demand, InputError, ShowUp, compare, solve
from numeric import solvers
from numeric.optimize.objectives import Objective
from numeric.optimize.whole_workers import TabulatedProblem, WholeWorkerSearch
from tests.spy import watch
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
    assert solve(problem, certify=True).lower_bound == plans[0].cost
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


def test_an_exact_cost_is_integrated_afresh_and_not_read_from_the_fit(monkeypatch):
    fitted = watch(monkeypatch, Objective, "__call__")
    assert solvers.plan_cost(paper_problem(), 50, [60]) and not fitted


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
    tables = TabulatedProblem.of(problem, problem.supply, "fluid")
    assert WholeWorkerSearch(tables, 0.3).at(plan.fixed).cost == pytest.approx(
        plan.objective, rel=1e-12
    )


@pytest.mark.parametrize(
    ("cap", "peak", "asks"), [(None, 9, False), (40, 90, False), (999, 90, True)]
)
def test_a_pool_beyond_the_limit_is_refused_before_any_table_is_made(cap, peak, asks, monkeypatch):
    monkeypatch.setattr(solvers, "MAX_INVITED", 100)
    problem = paper_problem([1, peak], 0.9, supply=ShowUp(0.5), max_pool=cap)
    rough, tables = (
        watch(monkeypatch, solvers, "minimise"),
        watch(monkeypatch, TabulatedProblem, "of"),
    )
    with pytest.raises(InputError, match="limit of 100") if asks else nullcontext():
        solve(problem)
    assert (bool(rough), bool(tables)) == (asks, not asks)
