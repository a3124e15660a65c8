from dataclasses import replace

import numpy as np
import pytest

from blendstaff import Costs, Demand, evaluate
from numeric.optimize.objectives import Objective
from tests.witnesses import composite_gauss, in_unit, paper_problem


def objective_of(problem, model="exact"):
    return Objective(problem, problem.supply, model)


def test_the_search_sees_the_floor_at_no_workers():
    problem = paper_problem([5], spread="n", noise="normal")
    cost, _, slope = objective_of(problem)(0, 1.0, 4.0)
    above, below = (evaluate(problem, 1, [4 + step]).cost for step in (1e-4, -1e-4))
    assert (cost, slope) == pytest.approx(((above + below) / 2, (above - below) / 2e-4), rel=1e-6)


@pytest.mark.parametrize("swing", [0, 0.5])
def test_the_fluid_cost_charges_for_servers_below_0(swing):
    demand = Demand(f"{swing}*lam", [-1, 1]) if swing else None
    noise, weights = composite_gauss(-1, 1, 480)
    short = np.maximum(np.array([[5 - 5 * swing], [5 + 5 * swing]]) - 4 - 12 * noise, 0)
    cost = objective_of(paper_problem([5], spread="3*n", demand=demand), "fluid")(0, 0.0, 4.0)[0]
    assert cost == pytest.approx(0.3 * 4 + 4 / 3 * (short @ weights).mean() / 2, rel=1e-8)


@pytest.mark.parametrize("more", [{}, {"shrinkage": 0.75}])
def test_the_fit_has_few_pieces_and_the_same_ones_in_any_unit(more):
    def edges(problem):
        return objective_of(problem).turnout_mean._curves.edges.tolist()

    problem = paper_problem([0.001, 3000], **more)
    assert (
        edges(problem) == edges(in_unit(problem, 2.0**10, 2.0**20)) and len(edges(problem)[1]) <= 20
    )
    # Shrinkage stretches the headcounts, and leaves the servers at the edges as they were.
    servers = np.array(edges(problem)[1]) * problem.on_phones
    assert servers == pytest.approx(edges(paper_problem([0.001, 3000]))[1])


def test_the_fit_is_as_fine_as_the_lower_wage_needs():
    problem = replace(paper_problem([30], patience="weibull(1, 4)"), costs=Costs(1e6, 0.01, 1, 1))
    pools = np.array([25.0, 33, 41])
    exact = [evaluate(problem, 0, [pool]).cost for pool in pools]
    assert objective_of(problem)(0, 0.0, pools)[0] == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("load", [1e-3, 1e8])
def test_at_a_corner_an_atom_just_covers_the_need(load):
    objective = objective_of(paper_problem([load], spread="n/2", noise=[-1, 0, 1]))
    corners = objective.corners(np.array([load]), np.array([1.5 * load]))[0] / load
    assert corners == pytest.approx([1.5, 1, 2 / 3], rel=1e-11) and corners[1] > 1


def test_general_patience_has_corners_across_the_bulk_of_a_density():
    problem = paper_problem(spread="n/10", noise="normal", patience="weibull(1, 2)")
    corners = objective_of(problem).corners(np.array([100.0]), np.array([900.0]))[0]
    assert corners == pytest.approx(100 / (1 + np.linspace(-0.309, 0.309, 7)), rel=1e-4)
    assert not objective_of(paper_problem()).corners(np.ones(1), np.ones(1)).size
