import numpy as np
import pytest
from scipy import optimize

from numeric.scheduling import program as program_module
from numeric.scheduling.program import Program
from numeric.scheduling.surfaces import Planes
from tests.numeric.scheduling.small_site import BY_TARGET, duties_of, expected, goals_of, site

CALLS = [20, 45, 60, 30]


def fewest_employees(calls, invited):
    return next(fixed for fixed in range(60) if expected(calls, fixed, invited)[1] <= 0.2)


def solved(program):
    return program.branched(None, 0, 60, 1000, lambda: None)


@pytest.mark.parametrize("calls", [0, 30, 140, 260])
def test_the_lines_of_a_target_cut_off_no_staff_that_meets_it_and_little_else(calls):
    (limit,) = goals_of(site([calls], **BY_TARGET)).limits
    pools, least = limit.surface.pools, program_module._least_fixed(limit, 0)
    fewest = np.array([fewest_employees(calls, invited) for invited in range(70)])
    assert np.ceil(least[pools < 70]).tolist() == fewest[pools[pools < 70]].tolist()
    assert least[:25].tolist() == fewest[:25].tolist()
    slope, height = np.transpose(program_module._lower_hull(pools, least))
    under = (height - np.outer(range(70), slope)).max(axis=1).clip(0)
    assert (under <= fewest + 1e-9).all() and (under > fewest - 1.3).all()
    assert under[0] == fewest[0]


def test_past_the_small_pools_the_least_employees_are_where_the_measure_crosses_its_limit():
    (limit,) = goals_of(site([260], **BY_TARGET)).limits
    least = dict(zip(limit.surface.pools, program_module._least_fixed(limit, 0), strict=True))
    for pool in (27, 36):
        late = [expected(260, fixed, pool)[1] for fixed in range(30)]
        assert np.interp(least[pool], range(30), late) == pytest.approx(0.2)


def test_the_hull_of_points_by_hand():
    lines = program_module._lower_hull(np.arange(7), np.array([9.0, 6, 5, 2, 1, 0, 0]))
    assert lines == [(3, 9), (2, 8), (1, 5)]
    # The last line runs on to 0 a little more steeply than the one before, and never above 1.
    for step, steepest in ((0.5, 0.525), (1, 1)):
        pools, fixed = np.array([0, 30, 34, 40]), np.array([60, 1 + 4 * step, 1, 0])
        slope, height = program_module._lower_hull(pools, fixed)[-1]
        assert height / slope == pytest.approx(34 + 1 / steepest)


@pytest.mark.parametrize("most_entries", [0, 150])
def test_employees_alone_are_the_classic_covering_program(most_entries, monkeypatch):
    monkeypatch.setattr(program_module, "_MOST_ENTRIES", most_entries)
    duties, needs = duties_of(4, 2, 0), [fewest_employees(calls, 0) for calls in CALLS]
    covers = np.array([[first <= i < first + 2 for first in range(3)] for i in range(4)], float)
    least = optimize.linprog(duties.costs, -covers, np.negative(needs)).fun
    program = Program(duties, goals_of(site(CALLS, **BY_TARGET), has_pool=False))
    cost, columns = program.relaxed(60)
    assert cost == pytest.approx(least) == solved(program)[0]
    assert columns[program.fixed] == pytest.approx(covers @ columns[:3])


def test_the_rows_take_the_form_with_fewer_entries_only_for_many_duties():
    for duties, entries in ((duties_of(20, 10, 3), 11 * 10), (duties_of(700, 400, 3), 2 * 301 - 1)):
        assert program_module._staff_rows(duties, False)[0].count_nonzero() == entries


def test_caps_and_bounds_hold_and_can_leave_no_solution():
    duties = duties_of(1, 1, 1, wage=10)
    program = Program(duties, goals_of(site([60], **BY_TARGET, max_pool=4, max_fixed=9)))
    assert program.relaxed(60)[1][program.invited] == pytest.approx([4])
    program.bound_columns(np.array([0]), np.array([8]))
    assert program.relaxed(60)[1][0] == pytest.approx(8)
    program.bound_columns(np.array([0]), np.array([1]), np.array([2]))
    assert program.relaxed(60) is None and solved(program)[1] is None


def test_planes_and_corners_by_hand():
    program = Program(duties_of(1, 1, 1, wage=25), goals_of(site([60])))  # duties at 12 and 10
    ((_, above, _),), one = program.surfaces, np.ones(1, int)
    program.add_planes(above, Planes(0 * one, 100.0 * one, -40.0 * one, -20.0 * one))
    assert program.relaxed(60)[0] == pytest.approx(2.5 * 12)
    for corner, best in (
        ((), [2, 1]),
        ((2, 1, above, 1.5), [2, 1]),  # it costs 1.5 more, and the next best 2 more
        ((2, 1, above, 5.0), [3, 0]),
        ((3, 1, None, 1.0), [1, 3]),
    ):
        if corner:
            fixed, invited, variables, value = corner
            program.add_corners(0 * one, fixed * one, invited * one, variables, value * one)
        assert solved(program)[1][:2] == pytest.approx(best)


def test_each_relaxation_gets_its_seconds_on_top_of_those_spent():
    program = Program(duties_of(1, 1, 1), goals_of(site([60], **BY_TARGET)))
    for seconds in (60, 9):
        program.relaxed(seconds)
        assert program._highs.getOptions().time_limit == pytest.approx(seconds, abs=1)
