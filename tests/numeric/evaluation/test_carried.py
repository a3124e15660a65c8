from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from blendstaff import Costs, Demand, ShowUp, erlang_a
from numeric.evaluation.carried import Booking, Calendar, Luck, bookings_in, draws_for
from numeric.queueing.erlang_c import Unlimited
from tests.witnesses import paper_problem

TWO_DAYS = Calendar(np.array([True, False]), np.array([0, 1]))


def test_bookings_are_the_longest_within_each_opening_and_day():
    calendar = Calendar(np.arange(7) % 4 == 0, np.array([0, 0, 0, 0, 0, 1, 1]))
    assert sorted(bookings_in(np.array([2, 5, 3, 2, 2, 2, 1]), calendar)) == [
        *((0, 4, 2), (1, 2, 2), (1, 3, 1)),
        *((4, 5, 2), (5, 6, 1), (5, 7, 1)),
    ]


def test_fewer_days_are_drawn_for_more_periods_and_larger_loads():
    sizes = ([100], [100] * 100, [2500] * 100, [2500] * 900)
    assert [draws_for(paper_problem(rates)) for rates in sizes] == [400, 133, 31, 8]


def test_drawn_days_have_the_laws_of_turnout_demand_and_breaks():
    supply, demand = ShowUp(0.7, 0.25), Demand("0.3*lam")
    luck = Luck(
        paper_problem([10, 10], supply=supply, demand=demand, shrinkage=0.3),
        TWO_DAYS,
        True,
        4000,
        0,
    )
    heads = luck.heads(np.array([3, 3]), [Booking(0, 1, 20), Booking(1, 2, 20)])
    assert heads.mean(axis=0) == pytest.approx([17, 17], rel=0.01)
    assert heads.var(axis=0) == pytest.approx([stats.betabinom(20, 2.1, 0.9).var()] * 2, rel=0.04)
    assert luck.rates.std(axis=0) == pytest.approx([3**0.5] * 2, rel=0.01)
    assert abs(np.corrcoef(heads.T)[0, 1]) < 0.05 and abs(np.corrcoef(luck.rates.T)[0, 1]) < 0.05
    servers = luck.queue(np.full((4000, 2), 9), 0.1).servers
    assert set(servers.ravel()) == {6, 7} and servers.mean() == pytest.approx(6.3, abs=1e-3)


def test_the_margin_is_students():
    luck = Luck(paper_problem([9, 9], supply=ShowUp(0.5)), TWO_DAYS, True, 4, 0)
    effects = np.random.default_rng(0).normal(size=(4, 2))
    assert luck.margin(effects) == pytest.approx(stats.t(3).ppf(0.975) * stats.sem(effects))


def test_effects_are_the_carried_flows_less_the_steady_ones():
    problem = paper_problem([(8, 2), (12, 3)], supply=ShowUp(1))
    problem = replace(problem, costs=Costs(1, 1, 5, 7))
    luck, servers = Luck(problem, TWO_DAYS, False, 1, 0), np.array([[9, 11]])
    steady, calls, lengths = erlang_a([8, 12], 1, 3, servers), np.array([16, 36]), np.array([2, 3])
    late = calls * (1 - steady.service_level(0.1))
    flows = np.array([late, steady.mean_queue * lengths, steady.occupancy * servers * lengths])
    found = luck.effects(luck.queue(servers, 0.1), flows + 1, slice(None))[:, 0]
    assert found == pytest.approx(np.array([1 / calls, 3 / calls, [1 / 18, 1 / 33], [26, 26]]))
    # A wait that never ends counts for the cap, in the carried queue as in the steady state.
    luck = Luck(replace(problem, patience=Unlimited(4)), TWO_DAYS, False, 1, 0)
    assert not luck.effects(luck.queue(0 * servers, 0.1), 1e9 * flows, slice(None))[3].any()
