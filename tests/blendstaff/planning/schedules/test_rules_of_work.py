"""Which shifts the rules allow, seen in the schedules of sites that need exactly those."""

from datetime import datetime, timedelta

import pytest

from blendstaff import InputError, schedule

SITE = {"handle_time": "4min", "patience": "3min", "fixed_wage": 20, "queues": "steady"}
MONDAY = datetime(2027, 3, 1)


def scheduled(hours, busy=None, **rules):
    """Open in these hours from a Monday's midnight. One worker is needed in the `busy` ones."""
    busy = hours if busy is None else busy
    rows = [{"start": MONDAY + timedelta(hours=h), "calls": 1 * (h in busy)} for h in hours]
    return schedule(rows, **SITE | {"service_level": "80/20", "shift": "3h"} | rules)


def worked(found):
    """For each team, and under None for the bookings: the hours at which their shifts start."""
    teams = {}
    for row in found.shifts:
        start = datetime.fromisoformat(row["start"]) - MONDAY
        teams.setdefault(row["team"], []).append(start // timedelta(hours=1))
    return sorted(teams.values())


def on_days(days, hours):
    return [24 * day + hour for day in days for hour in hours]


def test_a_shift_stays_within_one_opening():
    assert worked(scheduled([9, 10, 11, 12, 14, 15, 16], busy=[12, 14])) == [[10], [14]]


def test_work_starts_on_the_steps_of_the_clock_or_at_opening_unless_its_hours_are_fixed():
    assert worked(scheduled(range(7, 16), busy=[7, 14], starts_every="4h")) == [[7], [12]]
    with pytest.raises(InputError, match="11:00: no shift or block"):
        scheduled(range(7, 16), busy=[11], starts_every="4h")
    rules = {"starts_every": "4h", "shifts": "11:00-13:00"}
    assert worked(scheduled(range(7, 16), busy=[11], **rules)) == [[11]]


def test_a_booking_has_any_length_in_its_range():
    pool = {"block": "2h-3h", "flexible_wage": 5, "show_rate": 1}
    found = scheduled([9, 10, 11, 12, 14, 15, 16], busy=[9, 10, 11, 15], **pool)
    assert [row["minutes"] for row in found.shifts] == [180, 120] and found.cost == 25


def test_a_shift_is_the_same_on_each_of_its_days():
    hours = on_days([0], range(9, 14)) + on_days([1], range(10, 13))
    assert worked(scheduled(hours, busy=[10])) == [[10, 34]]
    with pytest.raises(InputError, match="01 09:00: no shift"):
        scheduled(hours, busy=[9])


@pytest.mark.parametrize(
    ("days", "work_days", "busy", "teams"),
    [
        (range(7), None, [5, 6, 0, 1, 2], [[0, 1, 2, 5, 6]]),
        (range(5), 4, [0, 4], [[0, 1, 2, 3], [1, 2, 3, 4]]),
        ([0, 1, 7, 8], 1, [8], [[1, 8]]),
        ([0, 2, 4], 2, [0, 4], [[0, 4]]),
    ],
)
def test_working_days_are_consecutive_where_they_can_be(days, work_days, busy, teams):
    found = scheduled(on_days(days, [9, 10, 11]), on_days(busy, [9]), work_days=work_days)
    assert worked(found) == [on_days(team, [9]) for team in teams]


def test_a_night_belongs_to_the_day_on_which_it_began():
    found = scheduled(on_days([0, 1], range(22, 26)), busy=[25])
    assert worked(found) == [[23, 47]] and found.employees == 1


def test_only_the_end_of_a_long_forecast_round_the_clock_may_cut_a_pattern_short():
    nights = {"shift": None, "shifts": "22:00-01:00", "work_days": 7, "busy": [22]}
    assert worked(scheduled(range(24 * 8), **nights)) == [on_days(range(7), [22])]
    with pytest.raises(InputError, match="fits nowhere"):
        scheduled(range(24 * 7), **nights)


@pytest.mark.parametrize(("busy", "breaks"), [(10, [11, 12]), (11, [10, 12]), (12, [10, 11])])
def test_breaks_lie_apart_in_their_windows(busy, breaks):
    found = scheduled(range(9, 14), [busy], shift="5h", breaks=["1h@1h-3h", "1h@2h-4h"])
    assert [rest["start"][-5:-3] for rest in found.shifts[0]["breaks"]] == list(map(str, breaks))


def test_each_contract_has_its_own_wage_days_and_breaks():
    hours = on_days(range(5), range(9, 13)) + on_days([5], [9, 10])
    contracts = [
        {"name": "weekdays", "wage": 20, "shifts": ["4h"]},
        {"name": "Saturday", "wage": 30, "shifts": "09:00-11:00", "work_days": 1},
    ]
    found = scheduled(hours, shift=None, fixed_wage=None, contracts=contracts)
    assert [row["name"] for row in found.shifts] == 5 * ["weekdays"] + ["Saturday"]
    assert (found.cost, found.employees) == (5 * 4 * 20 + 2 * 30, 2)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"breaks": "2h@3h-4h"}, "does not fit"),
        ({"block": "6h-3h"}, "shorter length first"),
        ({"shift": "25h"}, "longer than a day"),
        ({"shift": 8}, "with its unit"),
    ],
)
def test_rules_that_cannot_be_used_are_refused(rules, cause):
    with pytest.raises(InputError, match=cause):
        scheduled(range(9, 17), **rules)


def test_rules_that_allow_too_many_duties_are_refused():
    with pytest.raises(InputError, match="more than 60,000 shifts and bookings"):
        scheduled(range(24 * 110), block="1h-24h", flexible_wage=9, show_rate=1)


@pytest.mark.parametrize("hours", [24 * 7 + 2, 24 * 8 + 2, 24 * 8 + 23])
def test_a_forecast_may_end_in_the_middle_of_a_night(hours):
    shifts = "06:00-14:00,14:00-22:00,22:00-06:00"
    found = scheduled(range(hours), shift=None, shifts=shifts, service_level=None, abandon_cost=900)
    assert found.employees >= 5 and not [text for text in found.warnings if "search" in text]


def test_a_team_is_paid_under_a_rule_that_allows_all_of_its_days():
    hours = (8.5, 9, 9.5, 32, 32.5, 33, 33.5)
    rows = [{"start": MONDAY + timedelta(hours=h), "calls": 1 * (h == 8.5)} for h in hours]
    rules = {"shift": ["1h", "08:30-09:30@30"], "starts_every": "1h", "service_level": "80/20"}
    found = schedule(rows, **SITE, **rules)
    assert (found.cost, found.status) == (2 * 30 * found.employees, "optimal")
