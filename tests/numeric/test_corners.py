"""Corners of the solvers that no ordinary problem reaches."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import Period, ShowUp, Supply, Targets, erlang_a, evaluate, solve
from numeric.asymptotics.prescriptions import threshold_margins
from numeric.distributions.noise import law_of
from numeric.distributions.precise_noise import precise_law
from numeric.evaluation.outcomes import queue_cost
from numeric.optimize.continuous import profile_at
from numeric.optimize.objectives import Objective
from numeric.optimize.whole_workers import TabulatedProblem
from symbolic import as_noise
from symbolic.precision import context_for
from tests.witnesses import paper_problem


def test_the_search_sees_the_floor_at_no_workers():
    problem = paper_problem([5], spread="n", noise="normal")
    objective = Objective(problem, problem.supply)
    cost, _, slope = objective(0, 1.0, 4.0)
    above, below = (evaluate(problem, 1, [4 + step]).cost for step in (1e-4, -1e-4))
    assert (cost, slope) == pytest.approx(((above + below) / 2, (above - below) / 2e-4), rel=1e-6)


def test_the_profile_has_its_slope_at_a_cap_and_at_a_kink():
    for problem, model in (
        (paper_problem(max_pool=20), "exact"),
        (paper_problem(spread="0"), "fluid"),
    ):
        profile = profile_at(Objective(problem, problem.supply, model), np.array([50, 50.001]))
        assert profile.slope[0] == pytest.approx(np.diff(profile.cost)[0] / 0.001, rel=1e-3)


def test_the_margins_of_the_thresholds_have_their_signs():
    assert threshold_margins(paper_problem([200, 100], 0.3, 0.4, "0")) == pytest.approx((0.1, -0.1))


def test_one_period_with_negative_turnout_is_enough_for_a_warning():
    (warning,) = evaluate(paper_problem([100, 1], spread="sqrt(n)"), 0, [100, 0.5]).warnings
    assert "negative" in warning and "period 2" in warning


def test_a_slow_service_keeps_its_queue():
    cost = queue_cost(paper_problem(), np.array([2.0]), np.array([0.01]), np.array([190.0]))
    assert cost[0] == pytest.approx(4 * erlang_a(2, 0.01, 3, 190).mean_queue)


def test_only_a_convex_cost_is_called_convex():
    problem = paper_problem(supply=ShowUp(0.8))
    assert TabulatedProblem.of(problem, problem.supply).convex
    problem = replace(problem, patience="deterministic(mean=1)", periods=[Period(20)])
    assert not TabulatedProblem.of(problem, problem.supply).convex


def test_densities_that_are_not_normalised_or_have_long_tails():
    noise = as_noise("density(7*(1 - x^2), -1, 1)")
    assert float(precise_law(noise, context_for(20)).mean(lambda x: x**2)) == pytest.approx(0.2)
    wanted = integrate.quad(stats.t(3).cdf, -np.inf, -40)[0]
    assert law_of(as_noise("student_t(3)")).loss(-40) == pytest.approx(wanted, rel=1e-5)


def test_a_spread_that_dies_out_only_far_away_has_no_rate_of_growth():
    assert np.isnan(Supply("max(0, 1e100 - n)/1e100").scale.growth()[0])


def test_a_cap_on_the_pool_binds_under_targets():
    problem = paper_problem(flexible=0.1, targets=Targets(max_abandon=0.001), max_pool=30)
    plan = solve(problem)
    assert plan.pool == pytest.approx(30) and not plan.warnings
