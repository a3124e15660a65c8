from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from blendstaff import InputError, erlang_a, plan
from tests import bank_monday
from tests.site import BASE, COSTS, WEEK, forecast
from tests.witnesses import birth_death_measures, turnout


@cache
def measures(calls):
    """Abandonment, service level and occupancy of a half hour, for 0 to 99 workers."""
    return np.array([birth_death_measures(2 * calls, 15, 20, n, 20 / 3600) for n in range(100)]).T


def enumerated(calls, options, levels=range(26)):
    """The cost of the best plan at each fixed level, by trying every pool."""
    rate, wage = options["show_rate"], options["flexible_wage"]
    lost = options.get("abandon_cost", 0) + options.get("waiting_cost", 0) / 20
    pools = [
        turnout(k, rate, options["show_correlation"])
        for k in range(options.get("max_pool", 70) + 1)
    ]

    def period(count, fixed):
        abandon, level, occupancy = measures(count)
        slack = [level - 0.8] * ("service_level" in options)
        slack += [
            options[name] - table
            for name, table in (("max_abandon", abandon), ("max_occupancy", occupancy))
            if name in options
        ]
        if "confidence" in options:
            slack = [(table >= 0) - options["confidence"] for table in slack]
        return min(
            (
                12 * fixed
                + wage * rate * k / 2
                + lost * count * chances @ abandon[fixed : fixed + k + 1]
                for k, chances in enumerate(pools)
                if all(chances @ table[fixed : fixed + k + 1] >= -1e-12 for table in slack)
            ),
            default=np.inf,
        )

    return [sum(period(count, fixed) for count in calls) for fixed in levels]


GOALS = [
    COSTS,
    {"service_level": "80/20"},
    COSTS | {"max_abandon": 0.02},
    {"max_occupancy": 0.7},
    {"service_level": "80/20", "max_occupancy": 0.85, "confidence": 0.9},
    {"service_level": "80/20", "max_pool": 4},
    COSTS | {"max_pool": 3},
]


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: "+".join(goal))
@given(
    st.lists(st.sampled_from([0, 3, 20, 41, 66, 90]), min_size=2, max_size=5),
    st.integers(15, 45),
    st.sampled_from([0, 0.05, 0.2]),
)
def test_plans_match_full_enumeration(goal, calls, wage, correlation):
    options = BASE | goal | {"flexible_wage": wage, "show_correlation": correlation}
    staffed, costs = plan(forecast(calls), **options), enumerated(calls, options)
    assert staffed.cost == pytest.approx(min(costs), rel=1e-10)
    assert sum(period["cost"] for period in staffed.periods) == pytest.approx(staffed.cost)
    assert (staffed.alternatives["flexible_only"]["cost"] or 0) == pytest.approx(
        costs[0] if costs[0] < np.inf else 0
    )
    assert staffed.alternatives["fixed_only"]["cost"] == pytest.approx(
        min(enumerated(calls, options | {"max_pool": 0}))
    )
    assert all(period["invited"] == 0 for period in staffed.periods if not period["calls"])


def test_a_real_day_comes_out_to_the_cent():
    staffed = plan(forecast(bank_monday.CALLS), **BASE, service_level="80/20")
    assert (staffed.fixed, round(staffed.cost, 2)) == (83, 71_442.00)


def test_reported_service_matches_birth_death_sums():
    for period in plan(forecast([20, 90]), **BASE, **COSTS).periods:
        fixed, chances = period["fixed"], turnout(period["invited"], 0.85, 0.05)
        tables = measures(period["calls"])[:, fixed : fixed + chances.size]
        found = [period[name] for name in ("abandon_probability", "service_level", "occupancy")]
        assert found == pytest.approx(tables @ chances)
        assert period["service_level_low"] == pytest.approx(
            tables[1, np.searchsorted(chances.cumsum(), 0.1)]
        )


@pytest.mark.parametrize("goal", [COSTS, {"service_level": "80/20"}])
@pytest.mark.parametrize("wage", [10, 28, 300])
def test_the_answer_changes_at_the_break_even_wages(goal, wage):
    options = BASE | goal | {"flexible_wage": wage}
    wages = plan(WEEK, **options).break_even
    below, above = wages["flexible_only_below"], wages["fixed_only_from"]
    kinds = [
        plan(WEEK, **options | {"flexible_wage": w}).kind
        for w in (below - 0.01, below + 0.01, above - 0.01, above + 0.01)
    ]
    assert kinds == ["flexible", "blended", "blended", "fixed"]


def test_ignoring_no_shows_is_priced_at_the_true_turnout():
    calls = [20, 90]
    naive = plan(forecast(calls), **BASE | COSTS | {"show_rate": 1})
    cost = 0
    for period in naive.periods:
        fixed, invited, count = period["fixed"], period["invited"], period["calls"]
        lost = turnout(invited, 0.85, 0.05) @ measures(count)[0, fixed : fixed + invited + 1]
        cost += 12 * fixed + 14 * 0.85 * invited + 6.75 * count * lost
    assert plan(forecast(calls), **BASE, **COSTS).alternatives["ignoring_no_shows"][
        "cost"
    ] == pytest.approx(cost)


@pytest.mark.parametrize(("calls", "error"), [(4, 0.1), (900, 0.1), (900, 0.4), (60, 0.001)])
def test_forecast_error_matches_quadrature(calls, error):
    options = BASE | {
        "max_pool": 0,
        "forecast_error": error,
        "interval": "30min",
        "service_level": "80/20",
    }
    (period,) = plan(forecast([calls]), **options).periods
    rates = stats.norm(2 * calls, 2 * calls * error)

    def level(rate, servers):
        return erlang_a(rate, 15, 20, servers).service_level(20 / 3600)

    span = max(rates.ppf(1e-14), 0), rates.isf(1e-14)
    answered = integrate.quad(lambda r: r * level(r, period["fixed"]) * rates.pdf(r), *span)[0]
    assert period["service_level"] == pytest.approx(
        answered / integrate.quad(lambda r: r * rates.pdf(r), *span)[0], abs=1e-6
    )
    sure = plan(forecast([calls]), **options, confidence="90%").fixed
    assert level(rates.ppf(0.9), sure - 1) < 0.8 <= level(rates.ppf(0.9), sure)


def test_shrinkage_gives_each_worker_a_fraction_of_a_server():
    staffed = plan(forecast([600, 600]), **BASE, service_level="80/20", shrinkage="30%", max_pool=0)
    needed = optimize.brentq(
        lambda n: erlang_a(1200, 15, 20, n).service_level(20 / 3600) - 0.8, 50, 120
    )
    assert staffed.fixed == np.ceil(needed / 0.7)
    assert staffed.periods[0]["on_phones"] == pytest.approx(0.7 * staffed.fixed)


def test_shifts_are_planned_apart():
    calls = [20, 41, 90, 66]
    staffed = plan(forecast(calls), **BASE, **COSTS, shifts="09:00-22:00,22:00-09:00")
    assert staffed.cost == pytest.approx(
        sum(min(enumerated(part, BASE | COSTS)) for part in (calls[:2], calls[2:]))
    )
    assert staffed.periods[0]["fixed"] < staffed.periods[2]["fixed"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "`waiting_cost`.*`service_level"),
        ({"service_level": "100/20"}, "every call"),
        ({"max_abandon": 3}, "write 3%"),
        (COSTS | {"confidence": 0.9}, "needs a target"),
        (COSTS | {"handle_time": "400h"}, "08:30 would keep 72,000 workers busy"),
        (COSTS | {"patience": 3}, "with its unit"),
        (COSTS | {"show_rate": None}, "`show_rate` or `attendance`"),
        (COSTS | {"shifts": "08:00-09:00,08:30-10:00"}, "overlap"),
        (COSTS | {"shifts": "08:15-10:00"}, "inside the interval 2027-03-01 08:00"),
        (
            {"service_level": "80/20", "shifts": "08:00-08:30", "max_pool": 2},
            "at 2027-03-01 08:30: no shift covers them, and `max_pool`",
        ),
        (
            {"max_abandon": "1%", "max_fixed": 0, "show_correlation": 0.9},
            "no pool turns up reliably",
        ),
    ],
)
def test_requests_that_cannot_be_met_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        plan(forecast([20, 90]), **BASE | options)


def test_the_replay_agrees_in_steady_state_and_flags_a_carried_queue():
    steady = plan(forecast([240] * 4, 120), **BASE, service_level="80/20", check=True)
    assert all(
        abs(p["replayed_service_level"] - p["service_level"]) < 0.025 for p in steady.periods[1:]
    )
    assert not steady.warnings
    spike = plan(
        forecast([200, 200, 200, 20, 20, 20], 5),
        **BASE | {"flexible_wage": 20},
        service_level="80/20",
        check=True,
    )
    after = spike.periods[3]
    assert after["misleading"] and after["replayed_service_level"] < after["service_level"] - 0.2
    assert after["start"] in spike.warnings[0]


def test_plan_takes_its_turnout_from_attendance(cli):
    cli("example", "attendance", "--out", "a.csv")
    fitted = cli("fit", "a.csv", "--json").json
    turnout = {name: fitted[name]["estimate"] for name in ("show_rate", "show_correlation")}
    blank = dict.fromkeys(turnout)
    assert (
        plan(WEEK, **BASE | COSTS | blank, attendance="a.csv").cost
        == plan(WEEK, **BASE | COSTS | turnout).cost
    )
