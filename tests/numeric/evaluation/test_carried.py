"""Sampled days have the right laws, and a replay on them agrees with what is known apart."""

from datetime import datetime

import numpy as np
import pytest
from scipy import stats

from blendstaff import Demand, ShowUp, assess
from numeric.evaluation.day_sampler import Booking, Calendar, DaySampler, longest_bookings
from tests.witnesses import paper_problem

TWO_DAYS = Calendar(opens=np.array([True, False]), days=np.array([0, 1]))


def test_bookings_are_the_longest_within_each_opening_and_day():
    calendar = Calendar(np.arange(7) % 4 == 0, np.array([0, 0, 0, 0, 0, 1, 1]))
    bookings = longest_bookings(np.array([2, 5, 3, 2, 2, 2, 1]), calendar)
    assert sorted(booking[:3] for booking in bookings) == [
        *((0, 4, 2), (1, 2, 2), (1, 3, 1)),
        *((4, 5, 2), (5, 6, 1), (5, 7, 1)),
    ]


def sampled(size=4000, **fields):
    problem = paper_problem([10, 10], **{"supply": ShowUp(0.7, 0.25)} | fields)
    return DaySampler(problem, TWO_DAYS, has_pool=True, size=size, seed=0)


def test_sampled_days_have_the_laws_of_turnout_and_demand_and_are_independent():
    days = sampled(demand=Demand("0.3*lam"))
    heads = days.servers(np.array([3, 3]), [Booking(0, 1, 20), Booking(1, 2, 20)])
    assert heads.mean(axis=0) == pytest.approx([17, 17], rel=0.01)
    assert heads.var(axis=0) == pytest.approx([stats.betabinom(20, 2.1, 0.9).var()] * 2, rel=0.04)
    assert days.rates.std(axis=0) == pytest.approx([3**0.5] * 2, rel=0.01)
    assert abs(np.corrcoef([*heads.T, *days.rates.T]) - np.eye(4)).max() < 0.05


def test_a_fraction_of_a_server_is_a_whole_one_on_that_share_of_days():
    servers = sampled(shrinkage=0.3).servers(np.array([9, 9]), [])
    assert set(servers.ravel()) == {6, 7} and servers.mean() == pytest.approx(6.3, abs=1e-3)


def test_the_margin_is_students():
    values = np.random.default_rng(0).normal(size=(4, 2))
    assert sampled(size=4).margin(values) == pytest.approx(
        stats.t(3).ppf(0.975) * stats.sem(values)
    )


def test_a_long_interval_settles_to_the_steady_state_of_its_own_handle_time():
    roster = {
        "start": ["00:00", "08:00", "16:00"],
        "calls": [960, 960, 960],
        "aht (s)": [120, 300, 200],
        "staff": [6, 11, 8],
    }
    for period in assess(roster, staff_column="staff", patience="3min").periods:
        for name in ("service_level", "abandon_probability"):
            assert period[name] == pytest.approx(period[f"steady_{name}"], abs=0.01)


def test_a_mistyped_year_costs_no_more_than_the_days_that_are_there():
    def assessed(last_year):
        rows = [
            {"start": datetime(year, 3, day, hour), "calls": 40, "staff": 4}
            for year, day in ((2027, 1), (last_year, 2))
            for hour in range(9, 13)
        ]
        site = {"handle_time": "4min", "patience": "3min", "forecast_error": "10%"}
        return assess(rows, staff_column="staff", **site).service_level

    assert assessed(9027) == assessed(2027)
