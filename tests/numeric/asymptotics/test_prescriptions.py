from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import stats

from blendstaff import (
    Costs,
    Demand,
    InputError,
    Period,
    Theory,
    compare,
    solve,
)
from numeric.asymptotics.prescriptions import threshold_margins
from numeric.asymptotics.statics import at_root
from symbolic import as_noise
from symbolic.theory import statics, symbols
from tests.witnesses import composite_gauss, lowest, paper_problem


@pytest.mark.parametrize(
    ("fixed", "flexible", "plan"),
    [
        (0.2, 0.4, (200, 0, 0)),
        (0.3, 0.4, (100, 100, 0)),
        (0.4, 0.4, (100, 100, 0)),
        (0.5, 0.4, (0, 200, 100)),
    ],
)
def test_fluid_plan_is_lemma_4_with_its_ties(fixed, flexible, plan):
    found = solve(paper_problem([200, 100], fixed, flexible), "fluid")
    assert (found.fixed, *found.flexible) == plan


def test_prescriptions_by_hand_for_uniform_noise():
    def pools(spread, rates=(100,), **more):
        plan = solve(
            paper_problem(rates, more.pop("fixed", 1), 1 / 3, spread, **more), "asymptotic"
        )
        return [plan.fixed, *plan.flexible]

    hedge, demand = 100**0.75 / 2, Demand("lam^0.75")
    assert pools("sqrt(n)") == [0, 100]
    assert pools("n^0.75") == pytest.approx([0, 100 + hedge])
    assert pools("0.25*n") == pytest.approx([0, 100 / np.sqrt(0.8125)])
    cap = 0.5 + (0.5**0.75 - 0.5) * hedge / 100
    assert pools("n^0.75", [100, 50]) == pytest.approx([0, 100 + hedge, cap * (100 + hedge)])
    assert pools("n^0.75", [150, 50], fixed=0.3) == pytest.approx([50, 100 + hedge, 0])
    # Theorem 6: a, b.I, b.II, and b.III, where ε − δ is triangular on [−2, 2].
    assert pools("n^0.75", fixed=1 / 6, demand=demand) == pytest.approx([100 + 1.5 * hedge, 0])
    assert pools("n^0.6", demand=demand) == pytest.approx([0, 100 + hedge])
    assert pools("n^0.9", demand=demand) == pytest.approx([0, 100 + 100**0.9 / 2])
    assert pools("n^0.75", demand=demand) == pytest.approx([0, 100 + (2 - 2**0.5) * 2 * hedge])


@pytest.mark.parametrize(
    "changes",
    [{"patience": "weibull(1, 2)"}, {"spread": "0.01*n^1.2"}, {"demand": Demand("sqrt(lam)")}],
)
def test_the_lack_of_a_prescription_is_said(changes):
    with pytest.raises(InputError, match="no asymptotic prescription"):
        solve(paper_problem(**changes), "asymptotic")
    comparison = compare(paper_problem(**changes))
    assert len(comparison.plans) == 3 and "no asymptotic prescription" in comparison.notes[0]


def test_theory_at_fifty_digits_matches_closed_forms():
    theory = Theory("uniform", "4/3", digits=50)
    found = [
        theory.zeta0("1/3", "1/4"),
        theory.zeta1("1/3", "1/4", 1, 1),
        theory.eta("1/3", "1/4"),
        theory.best_pool("1/3", "n/4", 1),
        Theory("triangular", 1, 50).gamma("1/4"),
    ]
    assert mpmath.mp.dps == 15
    with mpmath.workdps(60):
        eta = 4 / mpmath.sqrt(13)
        wanted = [mpmath.mpf(13) / 48, mpmath.mpf(7) / 12, eta, eta, 1 - mpmath.sqrt(0.5)]
        assert max(abs(a - b) for a, b in zip(found, wanted, strict=True)) < 1e-50


@pytest.mark.parametrize("noise", ["uniform", "beta(2.5, 3.5)", stats.logistic(0, 0.2)])
def test_each_order_of_the_hedge_comes_closer(noise):
    theory = Theory(noise, 4 / 3)
    best = theory.best_pool(1 / 3, "n^0.75", 1e4)
    errors = [abs(theory.hedged_pool(1 / 3, "n^0.75", 1e4, order) - best) for order in (1, 3, 5)]
    assert errors[0] > 20 * errors[1] > 400 * errors[2]


@pytest.mark.parametrize(
    ("wages", "spread", "swing", "more"),
    [
        ((0.2, 0.9), "n^0.6", "lam^0.8", {}),
        ((0.9, 0.3), "n^0.6", "lam^0.8", {}),
        ((0.9, 0.3), "n^0.8", "lam^0.6", {}),
        ((0.9, 0.3), "n^0.7", "2*lam^0.7", {}),
        ((0.3, 0.45), "n^0.55", "lam^0.8", {"periods": [Period(4e8, 1), Period(1e8, 2)]}),
    ],
)
def test_hedges_against_skewed_demand_tend_to_those_of_the_relaxation(wages, spread, swing, more):
    problem = paper_problem([4e8], *wages, spread, "beta(2, 5)", demand=Demand(swing, "beta(5, 2)"))
    problem = replace(problem, service_rate=2, **more)
    formula, best = (solve(problem, method) for method in ("asymptotic", "stochastic-fluid"))
    hedges = [
        np.r_[plan.fixed + plan.pool - problem.loads[0], plan.fixed - solve(problem, "fluid").fixed]
        for plan in (formula, best)
    ]
    assert hedges[0] == pytest.approx(hedges[1], rel=0.06, abs=1)
    assert formula.status == "prescribed"


def test_wages_outside_the_theory_are_refused():
    theory = Theory("uniform", 1)
    with pytest.raises(InputError, match="below β"):
        theory.gamma(1)
    assert theory.zeta1(0.5, 0.25, 1, 1) == 1 and theory.best_pool(0.99, "9", 1) == 0


def test_a_pool_is_hedged_for_what_the_hedged_employees_leave():
    demand = Demand("lam^0.6")
    plan = solve(paper_problem([400, 100], 0.25, 1 / 3, "n^0.8", demand=demand), "asymptotic")
    left = 400 - plan.fixed
    assert plan.fixed > 110 and plan.flexible == pytest.approx([left + left**0.8 / 2, 0])


def test_the_margins_of_the_thresholds_by_hand():
    problem = paper_problem([200, 100, 150, 0], 0.2, 0.4, "0")
    assert threshold_margins(problem) == pytest.approx((0.4 * 3 / 4 - 0.2, 0.4 / 4 - 0.2))
    assert threshold_margins(replace(problem, max_pool=9)) == (None, None)


def test_a_tie_of_wages_goes_to_employees_in_any_currency():
    for unit in (1e-9, 1e9):
        costs = Costs(0.1 * unit, 0.3 * unit, abandonment=unit)
        problem = replace(paper_problem([(200, 0.1), (100, 0.2)]), costs=costs)
        assert solve(problem, "fluid").fixed == 200
        dearer = replace(costs, fixed=0.1000001 * unit)
        assert solve(replace(problem, costs=dearer), "fluid").fixed == 100


@pytest.mark.parametrize("a", [0.01, 0.25, 3])
def test_eta_is_where_a_scan_finds_the_cheapest_pool(a):
    noise, weights = composite_gauss(-1, 1, 4000)

    def cost(pool):
        return 0.9 * pool + weights @ np.maximum(1 - pool * (1 + a * noise), 0) / 2

    assert Theory("uniform", 1).eta(0.9, a) == pytest.approx(lowest(cost, 0, 1.5)[0], rel=2e-3)


@pytest.mark.parametrize(("name", "parameter"), [("eta", "a"), ("kappa", "a"), ("gamma", "c1")])
def test_derived_effects_match_differences(name, parameter):
    theory, at = Theory("beta(2, 5)", 2), {"c1": 0.4, "a": 0.3, "beta": 2}

    def value(step):
        moved = at | {parameter: at[parameter] + step}
        return getattr(theory, name)(moved["c1"], *([] if name == "gamma" else [moved["a"]]))

    formula = statics.effect(name, getattr(symbols, parameter)).derivative
    found = at_root(name, formula, as_noise("beta(2, 5)"), at)
    assert found == pytest.approx((value(1e-5) - value(-1e-5)) / 2e-5, rel=1e-6)


def test_few_digits_are_as_right_as_many():
    assert float(Theory("beta(0.5, 0.5)", 1, 8).gamma("1/4")) == pytest.approx(0.5**0.5, rel=1e-8)


def test_a_prescription_says_where_it_departs_from_its_formula():
    small = solve(paper_problem([2], 1.3, 1.2, "5*n^0.75"), "asymptotic")
    assert small.flexible[0] == 0 and "cut off at 0" in small.source
    swinging = paper_problem([2], 1.2, 1.3, "n^0.6", demand=Demand("5*lam^0.75"))
    assert "cut off at 0" in solve(swinging, "asymptotic").source
    assert "order 2 is not used" in solve(paper_problem(), "asymptotic", order=2).source
    usual = solve(paper_problem(spread="n^0.75"), "asymptotic", order=2)
    assert usual.source == "the hedge series to order 2"
