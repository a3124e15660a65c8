"""The steps of the search over the fixed level, on profiles whose shape is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from blendstaff import InputError, Targets, solve
from numeric.optimize import continuous
from numeric.optimize.continuous import Profile, profile_at
from numeric.optimize.objectives import Objective
from tests.spy import watch
from tests.witnesses import in_unit, lowest, paper_problem


def profile_of(cost, levels, used=None):
    levels = np.array(levels, float)
    used = np.ones((levels.size, 2)) if used is None else np.array(used)
    return Profile(levels, used, used, cost(levels), cost(levels), cost.deriv()(levels))


def test_the_dip_is_where_the_steepest_fall_meets_the_steepest_rise():
    parabola = np.polynomial.Polynomial([1, -2, 1])
    profile = profile_of(parabola, [-3, 0, 4, 6, 7])
    # Slopes −2 and 6 meet at −3. Where the cost only falls or only rises, an end is the lowest.
    assert continuous._lowest_between(profile, 5) == pytest.approx([1, -3, 9, 25])
    # Where a pool starts, slopes may stray by their difference of 8: to −10 and 14.
    used = [[1, 1], [1, 1], [1, 0], [1, 0], [1, 0]]
    assert continuous._lowest_between(profile_of(parabola, profile.fixed, used), 5)[1] == -19
    # A cubic has the slopes −1, 2 and 0 on average: they may stray by 3, to −4 and 5.
    assert continuous._lowest_between(
        profile_of(np.polynomial.Polynomial([0, -1, 0, 1]), [0, 1]), 5
    ) == pytest.approx([-20 / 9])
    missed = profile._replace(real_cost=np.r_[np.inf, profile.real_cost[1:]])
    assert continuous._lowest_between(missed, 5)[0] == 1 - 5 * 3


def test_the_first_levels_span_the_loads_and_their_bends():
    problem = paper_problem([100, 400])
    objective = Objective(problem, problem.supply)
    wanted = {*range(0, 401, 40), 100, 70, 90, 110, 130, 340, 380, 420, 460, objective.ample[1]}
    assert set(continuous._first_levels(objective).round(9)) == wanted
    for problem in (paper_problem([0]), paper_problem(fixed=9)):
        assert continuous._first_levels(Objective(problem, problem.supply)).tolist() == [0]


@pytest.mark.parametrize(("periods", "even"), [(1, [2, 4, 6]), (5, [4])])
def test_a_gap_is_split_evenly_and_a_valley_also_around_its_floor(periods, even):
    cost = np.polynomial.Polynomial.fromroots([13.3, -20]).integ()
    objective = SimpleNamespace(loads=np.ones(periods), fluid=False)
    profile = profile_of(cost, [0, 8, 16, 24])
    points = continuous._split(objective, profile, np.arange(3))
    around = 13.3 + 8 * np.array([-0.03, -0.002, 0, 0.002, 0.03])
    assert points == pytest.approx([*np.add.outer([0, 8, 16], even).ravel(), *around])
    for end in (1, 2):
        missed = profile._replace(real_cost=np.where(np.arange(4) == end, np.inf, profile.cost))
        assert continuous._split(objective, missed, np.array([1])).size == len(even)


def test_a_relaxation_is_also_tried_at_the_loads_nearest_the_middle_of_a_gap():
    objective = SimpleNamespace(loads=np.array([1, 9, 11, 13, 15, 30.0]), fluid=True)
    profile = profile_of(np.polynomial.Polynomial([0, 1]), [8, 16, 24])
    assert sorted(continuous._split(objective, profile, np.arange(2))) == [11, 12, 13, 20]


@pytest.mark.parametrize("offsets", [(-3, -0.01, 0.03, 3), (-3, -0.03, 0.01, 3)])
def test_polishing_goes_to_the_root_of_the_slope_on_either_side_of_the_winner(offsets):
    problem = paper_problem()
    objective = Objective(problem, problem.supply)
    best, _ = lowest(lambda level: profile_at(objective, np.array([level])).cost[0], 30, 90, 7)
    fixed, pools = continuous._polished(objective, profile_at(objective, best + np.array(offsets)))
    assert fixed == pytest.approx(best, abs=1e-3)
    assert pools == pytest.approx(profile_at(objective, np.array([fixed])).pools[0], abs=1e-3)


@pytest.mark.parametrize(
    ("more", "most_rounds"),
    [({}, 4), ({"targets": Targets(max_occupancy=0.8), "max_pool": 30}, 19)],
)
def test_the_search_takes_few_rounds_and_the_same_ones_in_any_unit(more, most_rounds, monkeypatch):
    problem, calls = paper_problem([200, 1], **more), watch(monkeypatch, continuous, "profile_at")
    solve(problem)
    levels = [call[1].tolist() for call in calls]
    calls.clear()
    solve(in_unit(problem, 2.0**10, 2.0**-20))
    assert [call[1].tolist() for call in calls] == levels and len(levels) <= most_rounds


def test_the_target_that_is_named_is_the_one_missed_with_the_largest_pool_at_the_peak():
    targets = Targets(max_abandon=0.2, max_occupancy=0.8)
    with pytest.raises(InputError, match="max_occupancy cannot be met in period 2:"):
        solve(paper_problem([5, 60], targets=targets, max_fixed=20, max_pool=38))
