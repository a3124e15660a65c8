import numpy as np
import pytest

from blendstaff import Targets, evaluate, solve
from numeric.optimize.continuous import best_pools
from numeric.optimize.objectives import Objective
from tests.witnesses import lowest, paper_problem


def best_at(problem, levels, model="exact", exactly=True):
    objective, levels = Objective(problem, model), np.array(levels, float)
    return best_pools(objective, np.zeros(levels.size, int), levels, False, exactly)


@pytest.mark.parametrize(
    ("more", "model", "level"),
    [
        ({}, "exact", 50),
        ({"max_pool": 20}, "exact", 50),
        ({"spread": "0"}, "fluid", 50),
        ({"targets": Targets(max_abandon=0.001)}, "exact", 50),
        ({"targets": Targets(max_abandon=0.3), "max_pool": 40}, "exact", 50),
        ({"flexible": 0.9}, "exact", 120),
    ],
    ids=["floor", "cap", "kink", "target", "cap and slack target", "no pool"],
)
def test_the_slope_is_that_of_the_cost_as_the_pool_follows(more, model, level):
    found = best_at(paper_problem(**more), [level, level + 0.001], model)
    assert found.slope[0] == pytest.approx(np.diff(found.cost)[0] / 0.001, rel=1e-3)
    assert found.sizes.any(axis=1).tolist() == [level < 100] * 2


@pytest.mark.parametrize("load", [100, 1e7])
def test_the_pool_is_at_the_floor_of_the_true_cost(load):
    problem = paper_problem([load], flexible=0.1, max_fixed=0)
    least = lowest(lambda pool: evaluate(problem, 0, [pool]).cost, 0, 3 * load, 13)[1]
    assert solve(problem).cost == pytest.approx(least, rel=1e-10)


@pytest.mark.parametrize("load", [0.001, 1e7])
def test_a_dear_pool_just_meets_its_target(load):
    problem = paper_problem([load], flexible=9, targets=Targets(max_abandon=0.01), max_fixed=0)
    (period,) = evaluate(problem, 0, solve(problem).flexible).periods
    assert period.abandon_probability == pytest.approx(0.01, abs=1e-9)


@pytest.mark.parametrize("load", [1e-3, 1e8])
def test_the_relaxed_pool_is_where_one_value_of_the_noise_just_covers_the_load(load):
    # The cost is piecewise linear in the pool, with kinks at 2/3, 1 and 2 times the load.
    for wage, share in ((0.1, 2), (0.4, 1), (0.9, 2 / 3)):
        problem = paper_problem([load], 9, wage, "n/2", [-1, 0, 1])
        assert solve(problem, "stochastic-fluid").pool == pytest.approx(share * load, rel=1e-9)


@pytest.mark.parametrize(
    ("spread", "pool"), [("2 if n < 95 else 40", 95), ("40 if 2*n <= 250 else 1", 125)]
)
def test_the_pool_can_lie_just_beside_a_jump_of_its_spread(spread, pool):
    problem = paper_problem(fixed=0.6, spread=spread)
    beside = [
        lowest(lambda fixed, size=size: evaluate(problem, fixed, [size]).cost, 0, 40)[1]
        for size in (pool - 1e-9, pool + 1e-9)
    ]
    plan = solve(problem)
    assert (plan.cost, plan.status) == (pytest.approx(min(beside), rel=1e-8), "best found")
