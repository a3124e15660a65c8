from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from blendstaff import ShowUp, fewest_servers
from numeric.scheduling import steady
from numeric.scheduling.duties import Duties
from numeric.scheduling.program import Program
from numeric.scheduling.steady import Clock, SteadySearch
from numeric.scheduling.surfaces import Surface
from tests.numeric.scheduling.small_site import (
    BY_TARGET,
    duties_of,
    expected,
    expected_of,
    goals_of,
    no_hurry,
    site,
)
from tests.spy import watch
from tests.witnesses import in_unit

DAY = [90, 160, 250, 330, 310, 260, 280, 200, 130, 70]


def search_for(calls, duties, by_day=False, clock=None, **more):
    goals = goals_of(site(calls, **more), by_day, has_pool=duties.is_flexible.any())
    return SteadySearch(duties, goals, clock or no_hurry())


def test_the_clock_beats_and_remembers_that_it_ran_out(monkeypatch):
    time, beats = SimpleNamespace(monotonic=lambda: 100), []
    monkeypatch.setattr(steady, "time", time)
    clock = Clock(5, lambda: beats.append(1))
    assert (clock.left(), clock.go_on(), clock.ran_out) == (5, True, False)
    time.monotonic = lambda: 107
    assert (clock.left(), clock.go_on(), clock.ran_out, len(beats)) == (-2, False, True, 4)


@pytest.mark.parametrize("block", [0, 2])
def test_each_stage_comes_close_by_itself_and_in_few_solves(block, monkeypatch):
    duties, solves = duties_of(10, 4, block, wage=24), watch(monkeypatch, Program, "relaxed")
    search = search_for(DAY, duties)

    def cost(counts):
        return duties.costs @ counts + expected_of(DAY, duties, counts)[0].sum()

    search._first_planes()
    first = search._program.relaxed(60)[0]
    columns = search._tighten(1e-4)
    assert len(solves) <= 9
    before = search._program.relaxed(60)[0]
    counts = search._dive(columns)
    best = cost(search._local.improved(counts, lambda: True))
    assert 0.97 * best < first < search.bound <= best * (1 + 1e-9)
    assert cost(counts) < 1.001 * search.bound
    assert len(solves) <= 25
    assert search._program.relaxed(60)[0] == pytest.approx(before)  # the dive left no bounds


@pytest.mark.parametrize("cap", [None, 6])
def test_a_dive_meets_the_targets_without_repair(cap):
    duties = duties_of(10, 4, 2)
    search = search_for(DAY, duties, **BY_TARGET, max_pool=cap)
    counts = search._dive(search._tighten(1e-4))
    assert expected_of(DAY, duties, counts)[1].max() <= 0.2
    assert duties.costs @ counts < 1.03 * search.bound
    assert duties.staff(counts)[1].max() <= (cap or 99)


def test_the_least_pools_match_a_scan_and_are_0_where_none_would_do():
    duties = duties_of(4, 4, 1)
    duties = Duties(duties.all[:-1], 4)  # no block covers the last half hour
    search = search_for([60, 20, 200, 60], duties, **BY_TARGET, max_pool=12)
    least = next(invited for invited in range(13) if expected(60, 5, invited)[1] <= 0.2)
    assert search._least_pools(np.full(4, 5)).tolist() == [least, 0, 0, 0]


@pytest.mark.parametrize("goal", ["cost", "interval", "day"])
@pytest.mark.parametrize("calls", [(14, 33), (41, 9), (25, 26)])
def test_cuts_close_the_gap_on_the_optimum_of_full_enumeration(goal, calls, monkeypatch):
    duties = duties_of(2, 2, 1, wage=19)

    def cost(counts):
        customers, late, *_ = expected_of(calls, duties, counts)
        if goal == "cost":
            return duties.costs @ counts + customers.sum()
        worst = max(late.max() - 0.3, late @ calls / sum(calls)) if goal == "day" else late.max()
        return duties.costs @ counts if worst <= 0.2 else np.inf

    least = min(map(cost, product(range(9), range(13), range(13))))
    search = search_for(calls, duties, goal == "day", **({} if goal == "cost" else BY_TARGET))
    monkeypatch.setattr(search._local, "improved", lambda counts, _: counts)
    rounds = watch(monkeypatch, Program, "branched")
    search.run(0, 50, 5000)
    assert (search.cost, search.bound, cost(search.best)) == pytest.approx([least] * 3)
    assert len(rounds) <= 12 and all(seconds > 500 for *_, seconds, _, _ in rounds)


def test_a_cut_is_made_only_where_the_program_is_wrong():
    search = search_for([30], duties_of(1, 1, 1))
    ((_, above, _),) = search._program.surfaces
    columns = np.zeros(above[0] + 1)
    columns[:2], true = (3, 2), expected(30, 3, 2)[0]
    columns[above] = true - 1e-7
    assert not search._cut_off(columns, corners=True)
    columns[above] = true - 1e-4
    # First a plane; then a corner, if corners are wanted.
    assert [search._cut_off(columns, corners) for corners in (False, False, True)] == [1, 0, 1]
    search = search_for([30], duties_of(1, 1, 1), **BY_TARGET)
    assert [search._cut_off(np.array([heads, 0]), False) for heads in (9, 3)] == [False, True]


def test_the_gap_is_a_share_of_the_cost():
    search = search_for([30], duties_of(1, 1, 0))
    assert not search.is_within(0.5)
    search.cost, search.bound = 200, 198
    assert search.is_within(0.01) and not search.is_within(0.0099)
    search.bound = 200 - 1e-8
    assert search.is_within(0)


def test_branching_stops_at_the_gap_or_the_rounds_and_takes_a_share_of_the_time(monkeypatch):
    rounds = watch(monkeypatch, Program, "branched")
    for gap, most, made in ((0.2, 5, 0), (1e-7, 0, 0), (1e-7, 1, 1)):
        search_for(DAY[:4], duties_of(4, 2, 2)).run(gap, most, 7)
        assert len(rounds) == made
    *_, gap, seconds, nodes, _ = rounds[0]
    assert gap < 1e-7 and 10 < seconds < 60 and nodes == 7


def test_without_time_there_is_still_a_schedule_that_meets_the_targets(monkeypatch):
    solves, duties = watch(monkeypatch, Program, "relaxed"), duties_of(4, 2, 1)
    search = search_for(DAY[:4], duties, True, Clock(0, lambda: None, grace=60), **BY_TARGET)
    search.run(0, 50, 5000)
    assert np.average(expected_of(DAY[:4], duties, search.best)[1], weights=DAY[:4]) <= 0.2
    assert search.clock.ran_out and solves[0][1] > 50 and max(s for _, s in solves[1:]) <= 0


def test_a_relaxation_that_times_out_leaves_no_schedule(monkeypatch):
    def too_slow(*_):
        raise TimeoutError

    monkeypatch.setattr(Program, "relaxed", too_slow)
    search = search_for([30], duties_of(1, 1, 1))
    search.run(0, 1, 1)
    assert search.best is None and search.clock.ran_out


def test_the_first_planes_split_the_staff_between_the_kinds():
    search = search_for([750], duties_of(1, 1, 1))
    search._first_planes()
    assert sorted(fixed + 0.8 * invited for *_, fixed, invited in search._touched) == pytest.approx(
        [85, 100, 110, 125], abs=1.3
    )


@pytest.mark.parametrize("money", [1, 2.0**-10, 2.0**10])
def test_a_plane_is_added_only_where_it_would_close_a_share_of_the_gap(money):
    def planes_added(gap):
        duties = duties_of(10, 4, 2, wage=23)
        duties = Duties([duty._replace(cost=money * duty.cost) for duty in duties.all], 10)
        search = SteadySearch(duties, goals_of(in_unit(site(DAY), money=money)), no_hurry())
        search._first_planes()
        first = len(search._touched)
        search._tighten(gap)
        return len(search._touched) - first, search.bound / money

    (none, _), (few, rough), (many, fine) = map(planes_added, (0.5, 0.02, 1e-6))
    assert 0 == none < few < many / 2 and rough > 0.99 * fine


def test_the_least_pools_are_first_sought_near_the_load(monkeypatch):
    search = search_for([3000], duties_of(1, 1, 1), **BY_TARGET, supply=ShowUp(1))
    probes = watch(monkeypatch, Surface, "__call__")
    fewest = fewest_servers(6000, 15, 20, service_level=0.8, within=1 / 180)
    assert search._least_pools(np.array([300])) == fewest - 300 and len(probes) <= 10


def test_a_long_dive_rounds_several_duties_at_a_time(monkeypatch):
    search = search_for([30] * 90, duties_of(90, 0, 1), **BY_TARGET)
    search._tighten(1e-4)
    bounds = watch(monkeypatch, Program, "bound_columns")
    search._dive(np.r_[np.full(65, 6.5), np.full(25 + 180, 7.0)])
    assert bounds[0][1].size == 3


def test_a_choice_that_misses_a_target_or_a_cap_in_one_interval_is_not_kept():
    search = search_for([20, 60], duties_of(2, 1, 0), **BY_TARGET, max_fixed=12)
    for counts, is_kept in (([9, 3], False), ([9, 13], False), ([9, 12], True)):
        search._keep(np.array(counts))
        assert (search.best is not None) == is_kept


def test_a_whole_relaxation_is_kept_at_once_and_the_planes_follow_the_gap(monkeypatch):
    gaps, kept = (watch(monkeypatch, SteadySearch, name) for name in ("_tighten", "_keep"))
    for gap in (0, 1e-4, 0.1):
        kept.clear()
        search = search_for([20, 60], duties_of(2, 1, 0), **BY_TARGET)
        search.run(gap, 0, 1)
        assert kept[0][1].tolist() == search.best.tolist()
    assert [gap for _, gap in gaps] == [1e-6, 1e-4, 1e-3]
