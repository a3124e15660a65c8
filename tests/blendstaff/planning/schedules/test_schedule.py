import itertools
import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from blendstaff import InputError, assess, schedule
from tests import witnesses
from tests.bank_monday import CALLS
from tests.site import BASE, COSTS, FLAGS, SYNTHETIC, WEEK, covered, forecast

MONDAY, TARGET = forecast(CALLS), {"service_level": "80/20"}
STEADY = BASE | {"queues": "steady"}


@pytest.mark.parametrize(
    ("rules", "least", "most"),
    [
        (COSTS | {"shift": "8h"}, 83_365.06, 83_365.06),
        (COSTS | {"shift": ["8h", "4h"]}, 72_861.61, 72_861.61),
        (COSTS | {"shift": "8h,4h", "block": "3h"}, 72_831.94, 72_836.90),
        (COSTS | {"shift": "8h", "block": "3h"}, 76_409.58, 76_419.82),
        (COSTS | {"shift": "8h", "block": "3h-6h"}, 75_919.58, 75_930.03),
        (TARGET | {"shift": "8h,4h@26"}, 68_224, 68_224),
        (TARGET | {"shift": "8h,4h@26", "breaks": "30min@3h-5h"}, 68_720, 68_720),
    ],
)
def test_the_banks_monday_reaches_optima_found_apart(rules, least, most):
    found = schedule(MONDAY, **STEADY, **rules)
    assert least - 0.01 <= found.cost <= most * (1.0005 if "block" in rules else 1) + 0.01
    assert 0.999 * found.cost <= found.lower_bound <= most + 0.01
    assert sum(period["cost"] for period in found.periods) == pytest.approx(found.cost)
    assert all(other["cost"] >= found.cost for other in found.alternatives.values())
    covered(found)


@pytest.mark.parametrize("seed", range(9))
def test_small_cases_match_full_enumeration(seed):
    draw = np.random.default_rng(seed)
    calls, wage, by_day = draw.integers(3, 28, 3).tolist(), draw.uniform(16, 30), seed % 3 == 2
    outcomes = np.array(
        [[witnesses.chain_outcomes(2 * c, 15, 20, n, 1 / 180) for n in range(28)] for c in calls]
    )
    chances = [witnesses.turnout(k, 0.85, 0.05) for k in range(15)]
    means = np.array(
        [
            [np.einsum("j,tjm->tm", p, outcomes[:, f : f + p.size]) for p in chances]
            for f in range(13)
        ]
    )
    first, second, early, late = np.array(
        list(itertools.product(range(7), range(7), range(8), range(8)))
    ).T
    fixed = np.array([first, first + second, second])
    invited = np.array([early, early + late, late])
    _, lost, missed, queue, _ = np.moveaxis(means[fixed, invited, np.arange(3)[:, None]], -1, 0)
    costs = 24 * (first + second) + 0.85 * wage * (early + late)
    shares = missed / (2 * np.array(calls))[:, None]
    if seed % 3 == 0:
        costs = costs + (15 * queue + 6 * lost).sum(axis=0) / 2
    else:
        meets = (
            (shares.max(axis=0) <= 0.5) & (missed.sum(axis=0) <= 0.4 * sum(calls))
            if by_day
            else shares.max(axis=0) <= 0.2
        )
        costs = np.where(meets, costs, np.inf)
    goals = (TARGET if seed % 3 else COSTS) | {"target_over": "day" if by_day else "interval"}
    found = schedule(
        forecast(calls), **STEADY | {"flexible_wage": wage}, **goals, shift="1h", block="1h"
    )
    assert (found.cost, found.lower_bound) == pytest.approx((costs.min(), costs.min()), rel=1e-6)


@pytest.mark.parametrize(
    "site", [{"handle_time": "20min", "patience": "5min"}, {"handle_time": "6min"}]
)
def test_carried_targets_hold_and_no_worker_can_be_spared(site):
    found = schedule(
        SYNTHETIC / "long_calls.csv", **site, **TARGET, fixed_wage=24, shift="2h,1h@26"
    )
    staff, starts = covered(found)[0], [period["start"] for period in found.periods]

    def levels(staff):
        roster = {
            "start": starts,
            "calls": [period["calls"] for period in found.periods],
            "staff": staff,
        }
        return assess(roster, staff_column="staff", **site).to_frame().service_level

    assert levels(staff).tolist() == pytest.approx(
        [period["service_level"] for period in found.periods], abs=1e-6
    )
    assert levels(staff).min() >= 0.8 and found.bound_model == "steady"
    for row in found.shifts:
        into = np.arange(staff.size) - starts.index(row["start"])
        assert levels(staff - ((into >= 0) & (into < row["minutes"] / 15))).min() < 0.8


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"forecast_error": "10%", "shrinkage": "20%"},
        {"confidence": "90%", "max_occupancy": "90%"},
        {"target_over": "day", "max_abandon": "4%", "service_level": "80/20"},
        COSTS | {"max_pool": 3},
    ],
)
def test_carried_targets_hold_with_luck(more):
    calls = forecast([30, 60, 110, 120, 70, 40])
    found = schedule(calls, **BASE | {"flexible_wage": 22} | TARGET | more, shift="2h", block="1h")
    levels = [period["service_level"] - period["service_level_margin"] for period in found.periods]
    assert covered(found)[1].any() and not found.warnings and found.pool <= more.get("max_pool", 99)
    assert (found.service_level if "target_over" in more else min(levels)) >= 0.8
    assert found.alternatives["ignoring_no_shows"]["missed"] or "max_pool" in more


@pytest.mark.parametrize("queues", ["steady", "carried"])
def test_both_caps_hold_together_under_a_target(queues):
    rules = {"shift": "1h", "block": "1h", "max_fixed": 12, "max_pool": 9, "queues": queues}
    found = schedule(forecast([60, 60, 100, 60]), **BASE | {"flexible_wage": 20}, **TARGET, **rules)
    assert covered(found).max(axis=1).tolist() == [found.fixed, 9] and 0 < found.fixed <= 12
    assert min(period["service_level"] for period in found.periods) >= 0.8


@pytest.mark.study
def test_days_off_breaks_and_nights():
    week = [
        {"start": datetime(2027, 3, 1) + timedelta(hours=i), "calls": 40 + 30 * (7 < i % 24 < 18)}
        for i in range(168)
    ]
    found = schedule(week, **STEADY, **TARGET, shift="8h", breaks="1h@3h-5h", starts_every="2h")
    covered(found)
    for team in {row["team"] for row in found.shifts}:
        rows = [row for row in found.shifts if row["team"] == team]
        starts = [datetime.fromisoformat(row["start"]) for row in rows]
        days = {start.weekday() for start in starts}
        assert len(days) == 5 and sum((day + 1) % 7 not in days for day in days) == 1
        assert (
            len({(start.hour, row["workers"]) for start, row in zip(starts, rows, strict=True)})
            == 1
        )
        assert (datetime.fromisoformat(rows[0]["breaks"][0]["start"]) - starts[0]).seconds in (
            10_800,
            14_400,
        )
    nights = [row for row in week[20:80] if not 6 <= row["start"].hour < 22]
    found = schedule(nights, **STEADY, **TARGET, shift="8h")
    assert [row["start"] for row in found.shifts] == [f"2027-03-0{day} 22:00" for day in (1, 2, 3)]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"shift": "2h", "max_fixed": 12}, "cannot be met at 2027-03-01 09:00: `max_fixed` is 12"),
        ({"shifts": "08:00-09:00"}, "at 2027-03-01 09:00, 2027-03-01 09:30: no shift or block"),
        ({"shift": "90min", "max_fixed": 16}, "overlap at 2027-03-01 08:30, 2027-03-01 09:00"),
        ({"shifts": "08:00-09:30", "max_fixed": 12}, "met at 2027-03-01 09:30: no shift or block"),
        ({"shift": "90min", "max_fixed": 16}, "and `max_fixed` is 16$"),
        ({"shift": "8h"}, "8 h fits nowhere"),
        ({"shift": "2h", "breaks": "10min@30min-1h"}, "starts and ends with an interval"),
        ({"shift": "2h", "breaks": "30min"}, "30min@3h-5h"),
        (
            {"shift": "2h", "queues": "carried", "patience": "weibull(mean=3min, shape=2)"},
            "exponential",
        ),
    ],
)
def test_what_cannot_be_done_names_its_cause(rules, cause):
    with pytest.raises(InputError, match=cause):
        schedule(forecast([60, 60, 100, 60]), **STEADY | TARGET | rules)


def test_an_interrupt_keeps_the_best_schedule_so_far():
    beats = itertools.count()

    def progress(done, total):
        if next(beats) == 60:
            raise KeyboardInterrupt

    found = schedule(MONDAY, **BASE, **TARGET, shift="8h", block="3h", progress=progress)
    assert found.status == "stopped early" and "stopped early" in found.warnings[0]
    assert found.service_level > 0.8 and covered(found).any()


def test_the_commands_write_for_the_floor(cli, tmp_path):
    rules = ("--shift", "8h", "--break", "30min@3h-5h", "--block", "3h", "--queues", "steady")
    found = cli(
        "schedule", WEEK, *FLAGS, *rules, "--out", "s.xlsx", "--report", "s.html", "--json"
    ).json
    rows = list(openpyxl.load_workbook(tmp_path / "s.xlsx")["shifts"].values)
    assert [row[4] for row in rows[1:]] == [row["workers"] for row in found["shifts"]]
    page = (tmp_path / "s.html").read_text()
    assert page.count("<svg") == 7 and not re.search("<script|https?:", page)
    site = ("--handle-time", "4min", "--patience", "3min", "--service-level", "80/20")
    outcome = cli(
        "assess",
        SYNTHETIC / "given_roster.csv",
        "--staff-column",
        "staffed agents",
        *site,
        "--json",
        "--report",
        "a.html",
    )
    assert [round(period["steady_service_level"], 3) for period in outcome.json["periods"]] == [
        0.578,
        0.387,
    ]
    assert "below the target in 2 intervals" in outcome.err
    cli("schedule", WEEK, *FLAGS, "--break", "1h").refused("--break:")


@pytest.mark.parametrize(
    ("calls", "more"),
    [
        ([100, 1, 1, 1], {"handle_time": "20min", "patience": "10min", "confidence": "90%"}),
        ([200, 0.3, 0.3, 0.3], {"handle_time": "10min"}),
        ([90, 200, 200, 5], {"handle_time": "5min", "confidence": "80%"}),
        (
            [29.9, 4.6, 0.4],
            {"handle_time": "20min", "patience": "5min", "confidence": 0.9, "max_occupancy": 0.85},
        ),
    ],
)
def test_a_backlog_that_swamps_a_quiet_interval_is_staffed_for(calls, more):
    found = schedule(forecast(calls, 15), **TARGET, **more, fixed_wage=24, shift="15min")
    assert min(period["service_level"] for period in found.periods) >= 0.8


def test_a_confidence_holds_after_a_peak_when_the_forecast_is_uncertain():
    site = {"handle_time": "20min", "patience": "10min", "forecast_error": "5%"}
    rules = {"fixed_wage": 24, "shift": "15min", "confidence": "90%"}
    found = schedule(forecast([100, 1, 1, 1], 15), **TARGET, **site, **rules)
    assert min(period["service_level"] for period in found.periods) >= 0.8


def test_an_interval_without_calls_misses_no_target_on_hanging_up():
    found = schedule(forecast([90, 0, 60]), **BASE, shift="30min", max_abandon="5%")
    assert max(period["abandon_probability"] for period in found.periods) <= 0.05
