"""The checks refuse a schedule that breaks a rule, and withdraw a claim that is false."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from blendstaff.planning.instance import build_instance
from blendstaff.planning.results.columns import Stretch
from blendstaff.planning.schedules.advice import advice_from
from blendstaff.planning.schedules.checked import checked_schedule
from blendstaff.planning.schedules.duties import allowed_duties
from blendstaff.planning.schedules.shifts import Shift, shifts_of
from blendstaff.request.assemble import site_from
from numeric.scheduling.scheduler import Candidate, Findings
from symbolic.errors import CheckError
from tests.site import forecast

CALLERS = {"handle_time": "4min", "patience": "3min", "service_level": "80/20", "queues": "steady"}
WAGES = {"fixed_wage": 24, "flexible_wage": 20, "show_rate": 0.5}
RULES = {"shift": "4h", "breaks": "1h@1h-3h", "block": "2h-3h", "work_days": 2}
RULES |= {"starts_every": "2h", "max_fixed": 9, "max_pool": 9}
# Monday to Thursday of two weeks, from 08:00 to 14:00.
DAYS = [0, 1, 2, 3, 7, 8, 9, 10]
WEEKS = [
    {"start": datetime(2027, 3, 1 + day, 8) + timedelta(hours=hour), "calls": 9}
    for day in DAYS
    for hour in range(6)
]
SITE = build_instance(site_from("schedule", CALLERS | WAGES | RULES, WEEKS))


def hours(day, hour, length):
    return Stretch(SITE.timetable.starts[6 * DAYS.index(day) + hour - 8], 3600 * length)


def team(days=(0, 1, 7, 8), start=8, length=4, breaks=(1,), workers=3, group="employees"):
    return [
        Shift(
            group=group,
            team=1,
            workers=workers,
            hours=hours(day, start, length),
            breaks=tuple(hours(day, start + into, 1) for into in breaks),
        )
        for day in days
    ]


def booking(start=10, length=3, workers=4):
    return [Shift("flexible workers", None, workers, hours(2, start, length), ())]


def test_a_valid_list_is_staffed_and_priced_from_its_rows():
    checked = checked_schedule(SITE, team() + booking())
    assert checked.staff.fixed[:6].tolist() == [3, 0, 3, 3, 0, 0]
    assert checked.staff.invited[12:18].tolist() == [0, 0, 4, 4, 4, 0]
    wages = {"fixed_wages": 3 * 4 * 4 * 24, "flexible_wages": 4 * 3 * 20 * 0.5, "customers": 0}
    assert checked.cost_parts == pytest.approx(wages)
    assert checked.missed[:6].tolist() == [False, True, False, False, True, True]


@pytest.mark.parametrize(
    ("shifts", "cause"),
    [
        (team(length=5), "no rule allows"),
        (team(start=9), "no rule allows"),
        (team(start=12), "opening hours"),
        (team(breaks=()), "breaks that are due"),
        (team(breaks=(0,)), "breaks that are due"),
        (team(breaks=(3,)), "breaks that are due"),
        (team(breaks=(1, 2)), "breaks that are due"),
        (team(days=(0, 1, 2, 7, 8, 9)), "run of days"),
        (team(days=(0, 2, 7, 9)), "run of days"),
        (team(days=(0, 1, 8)), "every week"),
        (team(days=(0, 1, 7, 8, 8)), "once"),
        (team(days=(0, 1)) + team(days=(7, 8), start=10), "alike"),
        (team(days=(0, 1)) + team(days=(7, 8), workers=2), "alike"),
        (team(days=(0, 1)) + team(days=(7, 8), breaks=(2,)), "alike"),
        (team(workers=10), "cap"),
        (team(workers=0), "no workers"),
        (team(group="temps"), "no contract"),
        (booking(length=1), "no rule allows"),
        (booking(length=4), "no rule allows"),
        (booking(start=11), "no rule allows"),
        (booking(workers=5) + booking(start=12, length=2, workers=5), "cap"),
    ],
)
def test_each_broken_rule_is_caught(shifts, cause):
    with pytest.raises(CheckError, match=cause):
        checked_schedule(SITE, shifts)


# One hour, for which 9 employees or 19 invited meet the target.
HOUR = build_instance(
    site_from("schedule", CALLERS | WAGES | {"shift": "1h", "block": "1h"}, forecast([45, 45]))
)
EMPLOYEE, FLEXIBLE = allowed_duties(HOUR).all
TRUE = Findings(
    best=Candidate({FLEXIBLE: 19}, cost=190),
    bound=190,
    alternatives={"fixed_only": Candidate({EMPLOYEE: 9}, cost=216)},
)


def test_true_findings_are_passed_on():
    advice = advice_from(HOUR, TRUE)
    assert (advice.status, advice.lower_bound, advice.warnings) == ("optimal", 190, [])


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"bound": 191}, 190),
        ({"best": Candidate({FLEXIBLE: 19}, cost=180)}, 190),
        ({"best": Candidate({FLEXIBLE: 12}, cost=120), "bound": 120}, 216),
        ({"best": Candidate({FLEXIBLE: 30}, cost=300), "bound": 300}, 216),
    ],
)
def test_a_false_claim_loses_the_bound_and_the_cheapest_valid_schedule_is_given(changes, cost):
    advice = advice_from(HOUR, replace(TRUE, **changes))
    assert (advice.best.cost, advice.status, advice.lower_bound) == (cost, "best found", 0)
    assert "withdrawn" in advice.warnings[0]


def test_whichever_search_found_the_cheapest_schedule_it_is_recommended():
    alternatives = TRUE.alternatives | {
        "flexible_only": Candidate({FLEXIBLE: 21}, cost=210),
        "ignoring_no_shows": Candidate({FLEXIBLE: 19}, cost=None),
    }
    findings = Findings(best=Candidate({EMPLOYEE: 10}, 240), bound=150, alternatives=alternatives)
    advice = advice_from(HOUR, findings)
    assert advice.best.cost == advice.alternatives["flexible_only"]["cost"] == 190
    assert advice.alternatives["fixed_only"]["extra_cost"] == 26


def test_a_schedule_that_is_proved_optimal_needs_no_warning_of_an_early_stop():
    advice = advice_from(HOUR, replace(TRUE, stopped_early=True))
    assert (advice.status, advice.warnings) == ("optimal", [])


def test_a_schedule_that_an_interrupt_left_says_where_it_misses():
    advice = advice_from(HOUR, Findings(Candidate({EMPLOYEE: 3}, cost=None), stopped_early=True))
    assert advice.status == "stopped early"
    assert "still misses a target in 2 intervals" in advice.warnings[1]


def test_a_carried_target_must_hold_with_the_margin_of_its_sampled_days():
    def checked(share):
        options = CALLERS | WAGES | {"shift": "1h", "block": "1h", "queues": "carried"}
        options["service_level"] = (share, 20)
        site = build_instance(site_from("schedule", options, forecast([45, 0], minutes=60)))
        return checked_schedule(site, shifts_of({allowed_duties(site).all[2]: 9}, site.timetable))

    known = checked(0.5)
    level, margin = known.service.level[0], known.replay.margin("late")[0]
    assert margin > 0
    assert [checked(level - times * margin).is_valid for times in (0.9, 1.1)] == [False, True]
