from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import Costs, Demand, Period, Problem, ShowUp, Targets, erlang_a, general_queue
from numeric.evaluation.demand import ample_heads, mean_rates, over_demand
from numeric.evaluation.lattice import lattice_for
from numeric.evaluation.outcomes import diffusion_cost, fluid_cost, queue_cost
from tests.witnesses import composite_gauss, in_unit, paper_problem


@pytest.mark.parametrize(
    ("demand", "law"),
    [
        (Demand("0.4*lam", "normal"), stats.norm(300, 120)),
        (Demand("1.2*lam"), stats.uniform(-60, 720)),
        (Demand("lam^0.25", "triangular"), stats.triang(0.5, 300 - 300**0.25, 2 * 300**0.25)),
    ],
)
def test_the_mean_over_demand_matches_adaptive_quadrature(demand, law):
    problem = Problem(3, "exponential(rate=0.2)", Costs(1, 1, 1), ShowUp(1), [Period(300)], demand)
    span, marks = (max(law.ppf(1e-15), 0), law.isf(1e-15)), [300, 315]

    def mean(function):
        return integrate.quad(
            lambda r: function(r) * law.pdf(r), *span, points=marks, epsrel=1e-11
        )[0]

    found = over_demand(problem, partial(queue_cost, problem), np.array(0), np.array(105.0))
    assert found == pytest.approx(mean(lambda r: erlang_a(r, 3, 0.2, 105).mean_queue), rel=1e-9)
    assert mean_rates(problem) == pytest.approx([mean(float)], rel=1e-9)
    assert mean(lambda r: erlang_a(r, 3, 0.2, ample_heads(problem)[0]).wait_probability) < 1e-13


@pytest.mark.parametrize(
    "patience",
    ["exponential(rate=3)", "exponential(rate=0.02)", "weibull(1, 2)", "deterministic(1)"],
)
@pytest.mark.parametrize(
    "demand",
    [
        Demand("0.1*lam", "normal"),
        Demand("0.5*lam", "normal"),
        Demand("1e-4*lam", "normal"),
        Demand("0.3*lam"),
    ],
    ids=repr,
)
def test_the_lattice_agrees_with_each_periods_own_rule(patience, demand):
    rates = [0, 0.01, 2, *np.linspace(50, 60, 30)]
    problem = paper_problem(rates, patience=patience, demand=demand)
    outcome, heads = partial(queue_cost, problem), np.array([0, 0.7, 3, 45, 57, 80])
    shared = lattice_for(problem, demand, slice(1, len(rates))).mean(outcome, heads)
    chosen = np.array([1, 2, 3, 32])
    own = over_demand(problem, outcome, chosen[:, None], heads)
    assert (abs(shared[chosen - 1] - own) < 1e-8 * own[:, :1]).all()


@pytest.mark.parametrize("time", [2.0**-12, 1, 2.0**12])
def test_the_mean_over_demand_is_the_same_in_any_unit_and_for_many_cases(time):
    plain = paper_problem([4000, 900], demand=Demand("0.5*lam", "triangular"))
    period, heads = np.array([0, 0, 1]), np.array([3000, 4100, 900.0])
    noise, weights = composite_gauss(-1, 1, 200)
    days = erlang_a(np.outer(plain.rates[period], 1 + noise / 2), 1, 3, heads[:, None])
    wanted = 4 * days.mean_queue @ (weights * (1 - abs(noise)))
    problem = in_unit(plain, time)
    found = over_demand(problem, partial(queue_cost, problem), period, np.tile(heads, (300, 1)))
    assert np.allclose(found / time, wanted, rtol=1e-9, atol=0)


@pytest.mark.parametrize("patience", ["exponential(rate=0.001)", "deterministic(3)"])
def test_a_sharp_bend_within_a_wide_demand_is_integrated_accurately(patience):
    problem = paper_problem([1000], patience=patience, demand=Demand("0.9*lam"))
    ends = pairwise([100, 880, 920, 1900])
    rates, weights = np.hstack([composite_gauss(low, high, 100) for low, high in ends])
    wanted = general_queue(rates, 1, patience, 900).wait_probability @ weights / 1800

    def waits(rates, service_rates, heads):
        return general_queue(rates, service_rates, patience, heads).wait_probability

    found = over_demand(problem, waits, np.array(0), np.array(900.0))
    assert found == pytest.approx(wanted, rel=1e-8)


def test_ample_heads_clear_the_queue_and_meet_an_occupancy():
    problem = in_unit(paper_problem([400], shrinkage=0.5), 8)
    assert erlang_a(400, 1, 3, ample_heads(problem) / 2).wait_probability < 1e-16
    assert ample_heads(replace(problem, targets=Targets(max_occupancy=0.4))) > 2000


@pytest.mark.parametrize("noise", ["uniform", "normal"])
def test_a_lattice_covers_all_demand_in_any_unit(noise):
    plain = paper_problem(np.linspace(50, 99, 80), demand=Demand("0.1*lam", noise))
    shared = lattice_for(in_unit(plain, 256), in_unit(plain, 256).demand, slice(0, 80))
    found = shared.mean(lambda rates, mu, _: (rates / mu) ** 2, np.zeros(1))
    variance = 0.1**2 * (1 if noise == "normal" else 1 / 3)
    assert found[:, 0] == pytest.approx(plain.rates**2 * (1 + variance), rel=1e-10)


def test_each_model_of_the_queue_counts_shrinkage_and_a_slow_service():
    problem = in_unit(paper_problem(shrinkage=0.2), 0.01)
    rates, mu, heads = np.array([1e4]), np.array([0.01]), np.array([1e6 - 900]) / 0.8
    exact = 0.04 * erlang_a(1e6, 1, 3, 1e6 - 900).mean_queue
    assert queue_cost(problem, rates, mu, heads) == pytest.approx([exact])
    assert diffusion_cost(problem, rates, mu, heads) == pytest.approx([exact], rel=1e-3)
    assert fluid_cost(problem, rates, mu, heads) == pytest.approx([0.04 * 900 / 3])
