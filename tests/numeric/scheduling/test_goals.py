import numpy as np
import pytest

from blendstaff import InputError, Period, ShowUp, Targets
from numeric.scheduling import goals as goals_module
from numeric.scheduling.duties import Duties, Duty
from numeric.scheduling.goals import Goals
from tests.numeric.scheduling.small_site import WITHIN, expected, goals_of, site

CALLS, DAYS = [20, 0, 60, 45], [0, 0, 1, 1]
TARGETS = Targets(0.8, WITHIN, max_abandon=0.05, max_occupancy=0.9)
FIXED, INVITED = np.array([4, 2, 6, 9]), np.array([1, 0, 5, 0])
WANTED = np.transpose([expected(*each) for each in zip(CALLS, FIXED, INVITED, strict=True)])


def test_duties_cover_their_spans_less_their_breaks():
    duties = Duties([Duty(False, 9, ((0, 3), (4, 6)), ((1, 2),)), Duty(True, 2, ((2, 5),))], 6)
    assert [duties.cover(i).tolist() for i in (0, 1)] == [[0, 2, 4, 5], [2, 3, 4]]
    assert duties.sums(10.0 ** np.arange(6)).tolist() == [110101, 11100]
    assert np.array(duties.staff(np.array([3, 7]))).tolist() == [
        [3, 0, 3, 0, 3, 3],
        [0, 0, 7, 7, 7, 0],
    ]
    assert [duties.only(kind).costs.tolist() for kind in (False, True)] == [[9], [2]]


def test_costs_and_measures_match_birth_death_sums():
    goals = goals_of(site(CALLS, targets=TARGETS))
    found = np.array([goals.customers(FIXED, INVITED), *goals.measures(FIXED, INVITED)])
    assert found == pytest.approx(WANTED, abs=1e-9)
    missed = (WANTED[1:].T > [0.2, 0.05, 0.9]).any(axis=1)
    assert goals.missed(goals.measures(FIXED, INVITED)).tolist() == missed.tolist()
    assert 0 < missed.sum() < 4


def test_a_target_for_the_day_weighs_calls_and_keeps_a_floor_in_each_interval():
    goals = goals_of(site(CALLS, targets=TARGETS), True, DAYS)
    late, lost, busy = goals.limits
    assert [limit.most[0] for limit in goals.limits] == pytest.approx([0.5, 0.15, 0.9])
    assert busy.weights is None and (late.daily, lost.daily) == pytest.approx((0.2, 0.05))
    shares = np.array([0.1, 0.4, 0.4, 0.05])
    assert goals.over_days(late, shares) == pytest.approx([-0.1, (24 + 2.25) / 105 - 0.2])
    assert goals.missed([shares, 0 * shares, 0 * shares]).tolist() == [False, False, True, True]


@pytest.mark.parametrize("by_day", [False, True])
def test_a_target_that_is_just_reached_is_met(by_day):
    goals = goals_of(site(CALLS, targets=Targets(max_abandon=0.25)), by_day, DAYS)
    assert not goals.missed([np.full(4, 0.25 + 1e-15)]).any()
    assert goals.missed([np.full(4, 0.25 + 1e-9)]).all()


def test_staff_beyond_the_caps_are_counted():
    assert goals_of(site(CALLS, max_fixed=5, max_pool=2)).beyond_caps(FIXED, INVITED).tolist() == [
        0,
        0,
        4,
        4,
    ]


@pytest.mark.parametrize("supply", [ShowUp(0.3), ShowUp(0.8, 0.2)])
def test_the_largest_pool_all_but_clears_the_queue(supply):
    cost = goals_of(site([60], supply=supply)).cost
    nobody = np.zeros(1, int)
    assert cost(nobody, nobody + cost.most_invited) < 1e-3 * cost(nobody, nobody)
    assert cost.values[0, -2] == 0


def test_too_large_a_table_is_refused(monkeypatch):
    monkeypatch.setattr(goals_module, "MAX_CELLS", 200)
    with pytest.raises(InputError, match="4 intervals of up to 60 workers"):
        goals_of(site(CALLS))


def test_the_table_is_wide_enough_for_a_stand_in_and_long_intervals_weigh_more():
    problem = site([], periods=[Period(40, 3), Period(40, 1)], targets=TARGETS)
    goals = Goals.of(
        problem, np.zeros(2, int), False, True, {"late": site([900, 20], targets=TARGETS)}
    )
    assert goals.limits[0].surface.values[0, -1] < 1e-12
    assert goals.limits[0].weights.tolist() == [0.75, 0.25]
