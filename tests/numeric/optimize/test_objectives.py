from dataclasses import replace

import numpy as np
import pytest

from blendstaff import Costs, Demand, evaluate
from numeric.optimize.objectives import Objective
from tests.witnesses import composite_gauss, paper_problem


def test_the_search_sees_the_floor_at_no_workers():
    problem = paper_problem([5], spread="n", noise="normal")
    cost, _, slope = Objective(problem)(0, 1.0, np.array([4.0]))
    above, below = (evaluate(problem, 1, [4 + step]).cost for step in (1e-4, -1e-4))
    assert (cost, slope) == pytest.approx(((above + below) / 2, (above - below) / 2e-4), rel=1e-6)


@pytest.mark.parametrize("swing", [0, 0.5])
def test_the_fluid_cost_charges_for_servers_below_0(swing):
    demand = Demand(f"{swing}*lam", [-1, 1]) if swing else None
    noise, weights = composite_gauss(-1, 1, 480)
    short = np.maximum(np.array([[5 - 5 * swing], [5 + 5 * swing]]) - 4 - 12 * noise, 0)
    objective = Objective(paper_problem([5], spread="3*n", demand=demand), "fluid")
    cost = objective(0, 0.0, np.array([4.0]))[0]
    assert cost == pytest.approx(0.3 * 4 + 4 / 3 * (short @ weights).mean() / 2, rel=1e-8)


def test_the_fit_is_as_fine_as_the_lower_wage_needs():
    problem = replace(paper_problem([30], patience="weibull(1, 4)"), costs=Costs(1e6, 0.01, 1, 1))
    pools = np.array([25.0, 33, 41])
    exact = [evaluate(problem, 0, [pool]).cost for pool in pools]
    assert Objective(problem)(0, 0.0, pools[:, None])[0] == pytest.approx(exact, rel=1e-10)
