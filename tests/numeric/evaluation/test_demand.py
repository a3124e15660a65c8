from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import Costs, Demand, Period, Problem, ShowUp, Targets, erlang_a
from numeric.evaluation import demand as demand_module
from numeric.evaluation import lattice
from numeric.evaluation.demand import ample_heads, mean_rates, over_demand
from numeric.evaluation.lattice import lattice_for
from numeric.evaluation.outcomes import bends, diffusion_cost, fluid_cost, queue_cost
from tests.spy import recorded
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


def test_a_lattice_is_used_only_where_it_saves_work():
    demand = Demand("0.2*lam", "normal")
    assert lattice_for(paper_problem([1e5], demand=demand), demand, slice(0, 1)) is None
    many = paper_problem(np.linspace(100, 400, 500), demand=demand)
    assert lattice_for(many, demand, slice(0, 500)).rates.size < 1000


@pytest.mark.parametrize("time", [2.0**-12, 1, 2.0**12])
def test_the_rule_over_demand_is_the_same_in_any_unit_and_in_blocks(time, monkeypatch):
    plain = paper_problem([4000, 900], demand=Demand("0.5*lam", "triangular"))
    period, heads = np.array([0, 0, 1]), np.array([3000, 4100, 900.0])
    noise, weights = composite_gauss(-1, 1, 200)
    days = erlang_a(np.outer(plain.rates[period], 1 + noise / 2), 1, 3, heads[:, None])
    outcomes = [recorded(partial(queue_cost, each)) for each in (plain, in_unit(plain, time))]
    over_demand(plain, outcomes[0], period, heads)
    monkeypatch.setattr(demand_module, "_NODES_AT_ONCE", 1)
    found = over_demand(in_unit(plain, time), outcomes[1], period, heads)
    assert found / time == pytest.approx(
        4 * days.mean_queue @ (weights * (1 - abs(noise))), rel=1e-9
    )
    assert np.concatenate(outcomes[1].calls) / time == pytest.approx(outcomes[0].calls[0])


@pytest.mark.parametrize(
    ("patience", "widths"),
    [
        ("exponential(rate=0.04)", [0.5, 5]),  # half of √(R·θ/μ), at the faster service
        ("exponential(rate=99)", [5, 50]),
        ("deterministic(1)", [0.05, 0.05]),
    ],
)
def test_cuts_close_in_on_the_bend_and_go_just_as_far_as_is_asked(patience, widths):
    problem = paper_problem([(1, 1), (1, 1)], patience=patience)
    problem, balance = (
        replace(problem, periods=[Period(1, service_rate=4), Period(1)]),
        np.array([100, 1e4]),
    )
    above = bends(problem, balance, 7000) - balance[:, None]
    assert np.where(above > 0, above, np.inf).min(axis=1) == pytest.approx(widths, rel=1e-3)
    assert 7000 <= above[0].max() < 21_000


def test_ample_heads_clear_the_queue_and_meet_an_occupancy_with_few_to_spare():
    problem = in_unit(paper_problem([400], shrinkage=0.5), 8)
    assert 1e-22 < erlang_a(400, 1, 3, ample_heads(problem) / 2).wait_probability < 1e-16
    assert 2000 < ample_heads(replace(problem, targets=Targets(max_occupancy=0.4))) < 2005


@pytest.mark.parametrize("noise", ["uniform", "normal"])
def test_a_lattice_covers_all_demand_with_the_same_cells_in_any_unit(noise):
    plain = paper_problem(np.linspace(50, 99, 80), demand=Demand("0.1*lam", noise))
    fast = in_unit(plain, 256)
    slow, shared = (lattice_for(each, each.demand, slice(0, 80)) for each in (plain, fast))
    assert shared.rates / 256 == pytest.approx(slow.rates)
    # A step at each square load is at an edge of cells, so its mean must be exact.
    found = shared.mean(lambda rates, mu, _: np.floor(np.sqrt(rates / mu)), np.zeros(1))
    scores = (np.arange(1, 15) ** 2 / plain.rates[:, None] - 1) / 0.1
    law = stats.norm() if noise == "normal" else stats.uniform(-1, 2)
    assert found[:, 0] == pytest.approx(law.sf(scores).sum(axis=1), abs=1e-10)


def test_cells_are_halved_where_the_demand_does_not_blur_the_bend():
    def widths(demand):
        problem = paper_problem([400], demand=demand)
        return lattice._cell_widths(problem, demand, slice(0, 1), np.array([400.0]))[0]

    sharp = [Demand("0.2*lam"), Demand("0.002*lam", "normal")]
    assert [widths(each) for each in (Demand("0.2*lam", "normal"), *sharp)] == [1, 0.5, 0.5]


def test_each_model_of_the_queue_counts_shrinkage_and_a_slow_service():
    problem = in_unit(paper_problem(shrinkage=0.2), 0.01)
    rates, mu, heads = np.array([1e4]), np.array([0.01]), np.array([1e6 - 900]) / 0.8
    exact = 0.04 * erlang_a(1e6, 1, 3, 1e6 - 900).mean_queue
    assert queue_cost(problem, rates, mu, heads) == pytest.approx([exact])
    assert diffusion_cost(problem, rates, mu, heads) == pytest.approx([exact], rel=1e-3)
    assert fluid_cost(problem, rates, mu, heads) == pytest.approx([0.04 * 900 / 3])
