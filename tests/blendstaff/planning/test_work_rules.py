from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from blendstaff import InputError
from blendstaff.planning import work_rules
from blendstaff.planning.requirements import timetable_from
from blendstaff.planning.work_rules import Break, Openings, ShiftKind, WorkRules, duties_under

HOUR = 3600
RULES = WorkRules([ShiftKind(3 * HOUR, 20)], [], None, 10, None, None)


def open_at(hours):
    """Hours from midnight on a Monday."""
    rows = [{"start": datetime(2027, 3, 1) + timedelta(hours=h), "calls": 9} for h in hours]
    return Openings(timetable_from(rows, None, "4min", None, []))


def in_hours(hours, **rules):
    """Each duty's cost, and the hours in which it is on the phones."""
    hours = list(hours)
    duties = duties_under(replace(RULES, **rules), open_at(hours))

    def covered(spans):
        return {hours[i] for span in spans for i in range(*span)}

    return [(duty.cost, sorted(covered(duty.spans) - covered(duty.breaks))) for duty in duties]


def on_days(days, hours):
    return [24 * day + hour for day in days for hour in hours]


def test_shifts_and_blocks_start_wherever_they_fit_within_one_opening():
    hours = [9, 10, 11, 12, 14, 15, 16]
    assert in_hours(hours) == [(60, [9, 10, 11]), (60, [10, 11, 12]), (60, [14, 15, 16])]
    assert in_hours(hours, shifts=[], block=(2 * HOUR, 3 * HOUR), starts_every=4 * HOUR) == [
        (20, [9, 10]),
        (30, [9, 10, 11]),
        (20, [14, 15]),
        (30, [14, 15, 16]),
    ]
    assert [first for _, (first, *_) in in_hours(range(7, 16), starts_every=4 * HOUR)] == [7, 8, 12]
    fixed_hours = [ShiftKind(2 * HOUR, 20, 11 * HOUR)]
    assert in_hours(hours, shifts=fixed_hours, starts_every=4 * HOUR) == [(40, [11, 12])]


def test_a_shift_is_the_same_on_each_of_its_days():
    hours = on_days([0], range(9, 14)) + on_days([1], range(10, 13))
    assert in_hours(hours) == [(120, on_days([0, 1], [10, 11, 12]))]


@pytest.mark.parametrize(
    ("days", "work_days", "weeks"),
    [
        (range(7), None, [[(first + i) % 7 for i in range(5)] for first in range(7)]),
        (range(5), 4, [[0, 1, 2, 3], [1, 2, 3, 4]]),
        ([0, 1, 7, 8], 1, [[0, 7], [1, 8]]),
        ([0, 2, 4], 2, [[0, 2], [2, 4], [0, 4]]),
    ],
)
def test_working_days_are_consecutive_where_they_can_be(days, work_days, weeks):
    assert open_at(on_days(days, [9, 10])).weeks(work_days) == sorted(map(sorted, weeks))


def test_a_night_belongs_to_the_day_on_which_it_began():
    openings = open_at(on_days([0, 1], range(22, 26)))
    assert openings.days.tolist() == [0] * 4 + [1] * 4
    assert openings.times.tolist() == [HOUR * hour for hour in range(22, 26)] * 2
    assert open_at(range(20, 50)).days.tolist() == [hour // 24 for hour in range(20, 50)]


def test_only_the_end_of_a_long_endless_forecast_may_cut_a_pattern_short():
    def nights(days):
        found = in_hours(range(24 * days), work_days=7, shifts=[ShiftKind(3 * HOUR, 20, 22 * HOUR)])
        return [(cost, len(hours)) for cost, hours in found]

    assert nights(8) == [(7 * 60, 7 * 3)]
    with pytest.raises(InputError, match="fits nowhere"):
        nights(7)
    assert (
        in_hours(range(24 * 8), work_days=7, shifts=[ShiftKind(3 * HOUR, 20, 21 * HOUR)])[0][0]
        == 480
    )
    assert len(in_hours(on_days(range(8), range(9, 13)), work_days=7)) == 2


def test_breaks_lie_in_their_windows_apart_and_only_in_shifts_that_last_as_long():
    breaks = [Break(HOUR, HOUR, 3 * HOUR), Break(HOUR, 2 * HOUR, 4 * HOUR)]
    found = in_hours(range(9, 14), shifts=[ShiftKind(5 * HOUR, 20)], breaks=breaks)
    assert found == [(100, [9, 12, 13]), (100, [9, 11, 13]), (100, [9, 10, 13])]
    assert in_hours(range(9, 12), breaks=breaks) == [(60, [9, 11]), (60, [9, 10])]


def test_the_rules_are_read_from_text():
    assert work_rules.shift_from("4h@22", 24) == (4 * HOUR, 22, None)
    assert work_rules.break_from("30min@0h-1h") == (HOUR / 2, 0, HOUR)
    assert work_rules.block_from("3h-6h") == (3 * HOUR, 6 * HOUR)
    assert work_rules.listed(["8h,4h", timedelta(hours=2)]) == ["8h", "4h", timedelta(hours=2)]
    for read, text, cause in (
        (work_rules.break_from, "2h@3h-4h", "does not fit"),
        (work_rules.block_from, "6h-3h", "shorter length first"),
        (lambda text: work_rules.shift_from(text, 24), "25h", "longer than a day"),
    ):
        with pytest.raises(InputError, match=cause):
            read(text)


def test_too_many_duties_are_refused(monkeypatch):
    monkeypatch.setattr(work_rules, "MAX_DUTIES", 3)
    with pytest.raises(InputError, match="more than 3 shifts"):
        in_hours(range(9, 15))
