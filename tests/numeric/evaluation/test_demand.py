from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import Costs, Demand, Period, Problem, ShowUp, erlang_a
from numeric.evaluation.demand import ample_heads, mean_rates, over_demand
from numeric.evaluation.lattice import lattice_for
from numeric.evaluation.outcomes import queue_cost
from tests.witnesses import paper_problem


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
