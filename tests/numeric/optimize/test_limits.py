"""A plan that belongs at a cap or at 0 is exactly there, whichever way its sums round."""

import numpy as np
import pytest

from blendstaff import ShowUp, Targets, solve
from numeric.optimize.limits import Levels, onto_limits
from numeric.optimize.objectives import Objective
from tests.witnesses import paper_problem


def nearby(value, count):
    """Values that differ only in their last digits, as the sums of two processors do."""
    return value * (1 + 1e-13 * np.arange(count))


@pytest.mark.parametrize("cap", [3, 7, 10, 13])
def test_a_pool_at_its_cap(cap):
    for load in nearby(60, 25):
        plan = solve(paper_problem([load], 0.6, 0.4, max_pool=cap))
        assert plan.pool == cap and plan.warnings == () and "max_pool" in plan.reason


@pytest.mark.parametrize("method", ["exact", "stochastic-fluid", "fluid", "diffusion"])
@pytest.mark.parametrize("targets", [None, Targets(max_abandon=0.01)], ids=["cost", "target"])
def test_each_method_at_each_cap(method, targets):
    for load in nearby(100, 3):
        pooled = solve(paper_problem([load], flexible=0.1, targets=targets, max_pool=30), method)
        hired = solve(paper_problem([load], fixed=0.1, targets=targets, max_fixed=70), method)
        assert (pooled.pool, hired.fixed) == (30, 70)
        assert {pooled.status, hired.status} == {"best found"}


def test_no_sliver_of_a_pool_is_left_where_employees_just_meet_a_target():
    for load in nearby(100, 4):
        problem = paper_problem([200, load], flexible=0.4, targets=Targets(max_occupancy=0.8))
        assert solve(problem).flexible[1] == 0


def test_a_level_stays_off_its_limit_if_that_is_cheaper():
    # With a constant spread the least pool brings workers on half of the days, for nothing.
    problem = paper_problem([1], 2, 0.3, "2")
    objective, pools = Objective(problem), np.array([[1e-9]])
    sliver = Levels(0.0, pools, objective.total(0, pools))
    assert onto_limits(objective, sliver).pools[0] > 0


def test_a_level_stays_off_its_limit_if_only_that_meets_the_target():
    targets = Targets(max_abandon=0.05)
    needed = solve(paper_problem([9], targets=targets, max_fixed=10, flexible=0.9)).pool
    problem = paper_problem([9], targets=targets, max_fixed=10, max_pool=0)
    objective = Objective(problem)
    assert needed > 0  # so the employees alone miss the target
    sliver = Levels(10.0, np.array([[1e-9]]), objective.total(10, np.array([1e-9])))
    assert onto_limits(objective, sliver) is sliver


@pytest.mark.parametrize("show_rate", [0.29, 0.57, 0.58, 0.8])
def test_the_fluid_plan_invites_up_to_the_cap_at_any_show_rate(show_rate):
    problem = paper_problem([200], 0.9, supply=ShowUp(show_rate), max_pool=100)
    assert solve(problem, "fluid").pool == 100
