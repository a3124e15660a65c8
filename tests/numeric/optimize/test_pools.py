import numpy as np
import pytest

from blendstaff import Targets
from numeric.optimize import pools
from numeric.optimize.objectives import Objective
from numeric.optimize.pools import best_pools, cubic_floor
from tests.spy import watch
from tests.witnesses import in_unit, lowest, paper_problem


def best_at(problem, levels, model="exact", exactly=True):
    objective, levels = Objective(problem, problem.supply, model), np.array(levels, float)
    return best_pools(objective, np.zeros(levels.size, int), levels, False, exactly)


def test_the_floor_of_a_cubic_from_its_slopes():
    for floor, other in ((0.3, -2), (0.8, 5), (0.55, -0.1), (1e-5, -1), (1 - 1e-5, 3)):
        slope = np.polynomial.Polynomial.fromroots([floor, other]) * -np.sign(other)
        found = cubic_floor(slope(0), slope(1), slope.integ()(1))
        assert found == pytest.approx(np.clip(floor, 1e-3, 1 - 1e-3))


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
    assert found.used.tolist() == [level < 100] * 2


def test_in_a_tie_there_is_no_pool():
    problem = paper_problem()
    cases = pools._Cases(Objective(problem, problem.supply), np.zeros(2, int), np.zeros(2))
    costs = np.tile([9 - 1e-14, 9, 9 - 1e-9, 9], (3, 1))
    found = cases.cheapest(
        pools._Candidates(np.array([0, 0, 1, 1]), np.array([5.0, 0, 5, 0]), costs)
    )
    assert found.pool.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("wage", "goal"), [(0.3, None), (0.02, None), (0.3, Targets(max_abandon=0.01))]
)
def test_the_scan_ends_where_wages_alone_cost_more_than_a_pool_that_was_tried(
    wage, goal, monkeypatch
):
    problem, calls = (
        paper_problem(flexible=wage, targets=goal),
        watch(monkeypatch, Objective, "__call__"),
    )
    best = best_at(problem, [36])
    (objective, *_, (tried,)), (*_, (scan,)) = calls[:2]
    least = best.pool[0] if goal else 0
    assert tried == pytest.approx(np.maximum([0, 64 + 10, 128 + 10], least))
    assert scan[0] == pytest.approx(least, abs=1e-6) and (goal or {32, 64} <= set(scan))
    assert 12 + wage * scan[-1] == pytest.approx(objective(0, 36.0, tried)[0].min())


@pytest.mark.parametrize("exactly", [False, True])
@pytest.mark.parametrize("load", [100, 1e7])
def test_a_floor_is_found_in_few_steps_and_the_same_ones_in_any_currency(
    load, exactly, monkeypatch
):
    problem, calls = paper_problem([load], flexible=0.1), watch(monkeypatch, Objective, "__call__")
    found = best_at(problem, [0], exactly=exactly)
    steps = [pool.item() for *_, pool in calls[2:]]
    calls.clear()
    best_at(in_unit(problem, money=2.0**20), [0], exactly=exactly)
    assert [pool.item() for *_, pool in calls[2:]] == steps and len(steps) <= (6 if exactly else 4)
    assert steps[0] == pytest.approx(found.pool[0], rel=0.01)
    objective = Objective(problem, problem.supply)
    least = lowest(lambda pool: objective(0, 0.0, pool)[0], 0, 3 * found.pool[0])[1]
    assert found.cost == pytest.approx([least], rel=1e-11)


@pytest.mark.parametrize("load", [0.001, 1e7])
def test_the_least_pool_is_just_on_the_safe_side_of_its_target(load):
    problem = paper_problem([load], flexible=9, targets=Targets(max_abandon=0.01))
    objective, pool = Objective(problem, problem.supply), best_at(problem, [0]).pool
    assert -1e-10 < objective.excess(np.zeros(1, int), 0.0, pool)[0] <= 0
