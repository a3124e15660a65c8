"""What `plan` says: its refusals, its advice, its warnings and its assumptions."""

from datetime import timedelta

import pytest

from blendstaff import InputError, plan
from tests.site import BASE, COSTS, WEEK, forecast


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "`waiting_cost`.*`service_level"),
        ({"service_level": "100/20"}, "every call"),
        ({"max_abandon": 3}, "write 3%"),
        ({"max_abandon": 1}, "did you mean 1%"),
        ({"service_level": "1/20"}, "1% or 100%"),
        ({"service_level": "80"}, "percentage and seconds"),
        (COSTS | {"shrinkage": 1}, "did you mean 1%"),
        (COSTS | {"forecast_error": 1e-5}, "at least 0.01%"),
        (COSTS | {"attendance": WEEK}, "not both"),
        (COSTS | {"attendance": WEEK, "show_rate": None}, "not both"),
        (COSTS | {"patience": "weibull(mean=3, shape=2)"}, "mean of `patience` needs a time"),
        (COSTS | {"patience": "exponential(rate=3)"}, "with their unit"),
        (COSTS | {"patience": "weibul(mean=3min, shape=2)"}, "did you mean 'weibull'"),
        (COSTS | {"shifts": "08:00-25:00"}, "not a range"),
        (COSTS | {"shifts": "13:00-14:00"}, "no interval in 13:00-14:00"),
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


def test_no_wage_is_named_at_which_nobody_works():
    staffed = plan(forecast([20, 90]), **BASE | {"fixed_wage": 500}, **COSTS)
    assert staffed.break_even == {"flexible_only_below": None, "fixed_only_from": None}
    assert "no employees" in staffed.recommendation and "no wage was found" in staffed.sensitivity
    unstaffed = plan(forecast([20, 0, 90]), **BASE, abandon_cost=0.1)
    assert "nobody works in 2 intervals" in unstaffed.warnings[0]


def test_a_small_staff_is_warned_that_shrinkage_flatters_it():
    options = BASE | {"service_level": "80/20", "shrinkage": "35%", "max_pool": 0}
    (warning,) = plan(forecast([2, 2]), **options).warnings
    assert "a staff of 2 answers 88.1% in time by that count, but 76.9%" in warning
    assert not plan(forecast([600, 600]), **options).warnings


def test_short_intervals_are_warned_of():
    assert "queues carry over" in plan(forecast([20, 20], 10), **BASE, **COSTS).warnings[0]
    assert not plan(forecast([20, 20], 15), **BASE, **COSTS).warnings


def test_the_assumptions_read_the_request_back():
    options = {
        "service_level": (90, "1min"),
        "max_abandon": "3%",
        "max_occupancy": 0.9,
        "confidence": "80%",
    }
    options |= {"forecast_error": 0.05, "shrinkage": 0.1, "max_pool": 40, "max_fixed": 30}
    staffed = plan(forecast([20, 90]), **BASE, **COSTS, **options)
    for words in (
        "takes 4 min, and callers hang up after 3 min",
        "24 for an employee and 28",
        "85.0% of invited",
        "90% answered within 1 min, in every interval, on 80% of days",
        "at most 3% hanging up",
        "occupancy of at most 90%",
        "waiting costs 15, and a lost call 6",
        "off by 5.0%",
        "spend 10.0%",
        "At most 40 flexible",
        "At most 30 employees",
    ):
        assert words in " ".join(staffed.assumptions)
    assert staffed.within_seconds == 60


def test_the_recommendation_and_the_sensitivity_repeat_the_figures():
    staffed = plan(forecast([20, 90, 20]), **BASE, **COSTS)
    assert staffed.recommendation == (
        f"Staff {staffed.fixed} employees throughout and invite up to {staffed.pool} flexible "
        f"workers in 1 of 3 intervals, at an expected cost of {staffed.cost:.2f}."
    )
    assert staffed.sensitivity == (
        "If the flexible wage changes: below {:.2f} an hour, flexible workers alone are cheapest; "
        "from {:.2f} an hour, employees alone are cheapest.".format(*staffed.break_even.values())
    )
    assert f"pool={staffed.pool}," in repr(staffed) and "intervals=3" in repr(staffed)
    assert (staffed.notes, staffed.warnings) == (["each row is 30 min"], [])
    staffed = plan(forecast([20, 0, 90]), **BASE, **COSTS, shifts="08:00-09:00,09:00-10:00")
    early, late = (staffed.periods[i]["fixed"] for i in (0, 2))
    assert f"by shift ({early} for 08:00-09:00, {late} for 09:00-10:00)" in staffed.recommendation
    assert staffed.fixed == late > early and "paid in 1 interval without" in staffed.notes[1]


@pytest.mark.parametrize(
    "target", ["80/20", "0.8/20s", "80%/20", (80, 20), (0.8, timedelta(seconds=20))]
)
def test_a_service_level_may_be_written_in_several_ways(target):
    staffed = plan(forecast([20, 20]), **BASE, service_level=target)
    assert "80% answered within 20 s" in staffed.assumptions[3]


def test_small_percentages_stay_small():
    for text in ("0.5%", "1%"):
        staffed = plan(forecast([20, 20]), **BASE, service_level=f"{text}/20")
        assert f"Target: {text} answered" in staffed.assumptions[3]


def test_shifts_are_named_as_they_were_written_and_may_pass_midnight():
    day = forecast([20 + hour for hour in range(24)], minutes=60)

    def planned(shifts):
        return plan(day, **BASE, **COSTS, shifts=shifts)

    names = [row["shift"] for row in planned(["8-16", "16:00-24:00"]).shifts]
    assert names == ["08:00-16:00", "16:00-24:00", None]
    assert planned("16-0").shifts[0]["shift"] == "16:00-00:00"
    staffed = [row["start"][-5:-3] for row in planned("22-6").periods if row["fixed"]]
    assert staffed == ["22", "23", "00", "01", "02", "03", "04", "05"]
    with pytest.raises(InputError, match="overlap"):
        planned("9-10,8-12")
    with pytest.raises(InputError, match="ends inside the interval 2027-03-01 08:30"):
        plan(forecast([20, 90]), **BASE, **COSTS, shifts="08:00-08:45")


@pytest.mark.parametrize("patience", ["3min", "erlang(3min, stages=2)"])
def test_progress_rises_through_the_shifts_and_the_check(patience):
    steps, options = [], BASE | COSTS | {"patience": patience, "shifts": "08:00-08:30,08:30-09:00"}
    plan(forecast([20, 30]), **options, check=True, progress=lambda *step: steps.append(step))
    done, totals = zip(*steps, strict=True)
    assert done[:5] == (0, 1, 2, 3, 3) and set(totals) == {4}
    assert list(done) == sorted(done) and 3.5 <= done[-1] < 4


def test_the_intervals_that_the_check_flags_are_named_lowest_first():
    options = BASE | {"flexible_wage": 20, "show_rate": 1, "service_level": "80/20"}
    staffed = plan(forecast([200, 200, 20, 20], 5), **options, check=True)
    rows = staffed.to_frame()
    points = 100 * (rows.replayed_service_level - rows.service_level)
    assert rows.misleading.tolist() == (abs(points) > 5).tolist() and not rows.replay_margin.any()
    named = [
        f"{rows.start[i]} ({p:+.0f})" for i, p in points[rows.misleading].sort_values().items()
    ]
    assert staffed.warnings == [
        "with queues carried over, the service level is more than 5 points from the steady-state "
        f"figure in {len(named)} intervals; lowest first: {', '.join(named)}"
    ]


def test_overload_is_warned_of_only_where_callers_never_hang_up_and_staff_fall_short():
    options = BASE | {"patience": None, "waiting_cost": 8, "max_fixed": 0, "show_correlation": 0.5}
    staffed = plan(forecast([90, 0]), **options)
    assert staffed.periods[0]["on_phones"] > 12 and staffed.periods[0]["service_level_low"] == 0
    assert "1 interval will be overloaded" in staffed.warnings[0]
    assert not plan(forecast([90, 0]), **options | {"show_rate": 1}).warnings
