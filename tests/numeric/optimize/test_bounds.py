import numpy as np
import pytest

from blendstaff import InputError, erlang_a, solve
from numeric.optimize.bounds import CostBounds
from numeric.optimize.objectives import Objective
from tests.noises import SPREADS
from tests.witnesses import composite_gauss, in_unit, paper_problem


def bounds_for(problem):
    return CostBounds(Objective(problem))


def customers(heads):
    """For a load of 5; below 0, it goes on along its tangent there."""
    at_zero, nearby = 4 * erlang_a(5, 1, 3, [0, 1e-6]).mean_queue
    floored = 4 * erlang_a(5, 1, 3, np.maximum(heads, 0)).mean_queue
    return floored + (nearby - at_zero) / 1e-6 * np.minimum(heads, 0), floored


@pytest.mark.parametrize("spread", [0, 1, 2, 6])
@pytest.mark.parametrize("noise", ["density(x + 2, -2, 1)", "atoms({-2: 0.2, 0.5: 0.8})"])
def test_the_plane_touches_the_cost_without_its_floor(noise, spread):
    values, weights = np.array([-2, 0.5]), np.array([0.2, 0.8])
    if "density" in noise:
        values, weights = composite_gauss(-2, 1, 90)
        weights = weights * (values + 2) / 4.5
    bounds, one = bounds_for(paper_problem([5], noise=noise)), np.ones(1)
    rate, plane = bounds.tangent(np.zeros(1, int), one, 3 * one, spread * one)
    assert rate == pytest.approx([1 / 3 + 0.9 + customers(4 + spread * values)[1] @ weights])
    for staff, scale in ((4, spread), (4.001, spread), (4, spread + 0.001), (3.999, spread)):
        wanted = customers(staff + scale * values)[0] @ weights
        found = plane.height + plane.by_staff * staff + plane.by_spread * scale
        assert found == pytest.approx([wanted], abs=2e-6)


@pytest.mark.parametrize("spread", [each.format(a=0.4) for each in (*SPREADS, "(n - 9)^2/99")])
def test_the_corners_hold_the_graph_of_the_spread(spread):
    problem, draw = paper_problem(spread=spread), np.random.default_rng(0)
    low = np.r_[0, 0, 8, draw.uniform(0, 20, 200)]
    high = low + np.r_[0.1, 3, 1.5, 10 ** draw.uniform(-2, 1, 200)]
    corners = bounds_for(problem).corners(low, (low + high) / 2, high)
    pools = np.linspace(low, high, 41)
    graph = problem.supply.scale(pools)
    assert corners.spread.min() >= 0
    for angle in np.linspace(0, 2 * np.pi, 48):
        u, v = np.cos(angle), np.sin(angle)
        least = (u * corners.pool + v * corners.spread).min(axis=0)
        assert (least <= (u * pools + v * graph).min(axis=0) + 1e-9).all()


@pytest.mark.parametrize("money", [1e-6, 1e6])
def test_one_period_that_is_not_convex_is_enough_in_any_currency(money):
    problem = in_unit(paper_problem([0, 50], patience="weibull(1, 2)"), money=money)
    with pytest.raises(InputError, match="not convex"):
        solve(problem, certify=True)
