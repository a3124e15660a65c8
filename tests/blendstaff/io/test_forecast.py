from datetime import datetime, time, timedelta

import openpyxl
import pytest

from blendstaff import InputError, Reading, fit
from blendstaff.io.forecast.timetable import read_timetable

STARTS = [
    datetime(2027, 3, day, 12) + timedelta(minutes=30 * i) for day in (1, 2, 3) for i in range(3)
]
CALLS = [980, 1050, 0, 1200, 800, 15, 1001, 640, 7]
NAMES = [f"{start:%Y-%m-%d %H:%M}" for start in STARTS]


@pytest.fixture
def read(tmp_path):
    def run(content, interval=None, handle_time=240, **reading):
        path, notes = tmp_path / "forecast", []
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_timetable(path, Reading(**reading), handle_time, interval, notes), "; ".join(
            notes
        )

    return run


def saved(header="start,calls", row="{start:%Y-%m-%d %H:%M},{calls}", above="", below=""):
    lines = (
        row.format(start=start, calls=calls, dotted=f"{calls:,}".replace(",", "."))
        for start, calls in zip(STARTS, CALLS, strict=True)
    )
    return above + "\n".join([header, *lines]) + "\n" + below


FORMS = {
    "clean": saved(),
    "utf-16 and tabs": saved().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "latin-1": saved("Début;Appels", "{start:%d/%m/%Y %Hh%M};{calls}").encode("cp1252"),
    "german": saved("Datum;Uhrzeit;Anrufe", "{start:%d.%m.%Y};{start:%H:%M};{dotted},0"),
    "thousands": saved(row='{start:%Y-%m-%dT%H:%M:%S},"{calls:,}"'),
    "dotted thousands": saved("start;calls", "{start:%Y/%m/%d %H:%M};{dotted}"),
    "american": saved(
        "DATE,INTERVAL START,CALLS OFFERED", "{start:%m/%d/%y},{start:%I:%M %p},{calls}"
    ),
    "month names": saved(row='"{start:%a, %d %b %Y %H:%M}",{calls}'),
    "month first": saved(row='"{start:%B %d, %Y %I:%M%p}",{calls}'),
    "compact": saved("day,time,volume", "{start:%Y%m%d},{start:%H%M},{calls}"),
    "ranges": saved("date|slot|contacts", "{start:%Y-%m-%d}|{start:%H:%M}-23:59|{calls}"),
    "end column": saved("calls,start,end,answered calls", "{calls},{start:%Y-%m-%d %H:%M},23:00,1"),
    "unknown names": saved("ds,y"),
    "no header": saved(""),
    "title and total": saved(
        above="Call forecast\nExported,2027-02-01\n\n", below="\n,\nTotal,5693\nSource: model\n"
    ),
    "bare total": saved(below=",5693\n"),
    "declared separator": "sep=;\n" + saved().replace(",", ";"),
    "lined up": saved().replace(",", "    "),
    "units row": saved("start,calls\nlocal time,count"),
    "wide digits": saved().replace(",1050", ",１０５０"),
    "closed": saved(below="2027-03-04 12:00,closed\n"),
    "reversed": "start,calls\n" + "\n".join(reversed(saved().splitlines()[1:])),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms_read_like_the_clean_file(read, form):
    table, notes = read(FORMS[form])
    assert (list(map(str, table.starts)), table.calls.tolist(), set(table.lengths)) == (
        NAMES,
        CALLS,
        {1800},
    )
    assert "each row is 30 min" in notes
    assert ("left out" in notes) == (form in ("title and total", "bare total", "closed"))


def test_a_workbook_with_typed_cells(read, tmp_path):
    book = openpyxl.Workbook()
    rows = [
        [datetime(*s.timetuple()[:3]), s.time(), calls, time(0, 3, 30)]
        for s, calls in zip(STARTS, CALLS, strict=True)
    ]
    for row in (
        ["Forecast"],
        [],
        ["Date", "Time", "Calls", "AHT"],
        *rows,
        ["Total", None, "=SUM(C4:C12)"],
    ):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table, _ = read((tmp_path / "book.xlsx").read_bytes())
    assert (list(map(str, table.starts)), table.calls.tolist(), set(table.handle_times)) == (
        NAMES,
        CALLS,
        {210},
    )
    book.copy_worksheet(book.active)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="`sheet"):
        read((tmp_path / "book.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("content", "argument", "settled", "outcome"),
    [
        (
            "start,calls\n01/02/2027 08:00,5\n01/02/2027 08:30,6",
            "`date_order",
            {"date_order": "dmy"},
            ("2027-02-01 08:00", 5),
        ),
        (
            "start;calls\n08:00;1.234\n08:30;2.345",
            "`decimal",
            {"decimal": "comma"},
            ("08:00", 1234),
        ),
        (
            "start,calls,forecast\n08:00,5,7\n08:30,6,8",
            "`calls_column",
            {"calls_column": "forecast"},
            ("08:00", 7),
        ),
        ("start,calls\n08:00,\n08:30,6", "`blank_calls", {"blank_calls": "zero"}, ("08:00", 0)),
        (
            "start,calls,aht\n08:00,5,4\n08:30,6,5",
            "`handle_time_unit",
            {"handle_time_unit": "min"},
            ("08:00", 5),
        ),
        ("start,calls\n08:00,5", "`interval", {"interval": 900}, ("08:00", 5)),
        ("calls\n5\n6", "`interval", {"interval": 900}, ("1", 5)),
        (
            "a,b,calls\n08:00,09:00,5\n08:30,09:30,6",
            "`start_column",
            {"start_column": "2"},
            ("09:00", 5),
        ),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    read, content, argument, settled, outcome
):
    with pytest.raises(InputError, match=argument):
        read(content)
    table, _ = read(content, **settled)
    assert (table.starts[0].label, table.calls[0]) == outcome


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("start,calls\n", "no rows"),
        (saved().replace(",980", ","), "line 2 has no number"),
        (saved("").replace(",980", ","), "line 2 has no number"),
        (saved(below="2027-03-04 12:00,-4\n"), "line 11.*0 or more"),
        (saved(below="2027-03-04 12:00,NaN\n"), "line 11.*not a number"),
        (saved(below="2027-03-04 12:00,1,050\n"), "line 11 has 3 cells"),
        (saved(below="2027-03-04 12:00\n"), "line 11 has no number"),
        (saved(below="2027-02-30 12:00,4\n"), "line 11.*not a date"),
        (saved(below="2027-03-04 25:00,4\n"), "line 11.*not a time"),
        (saved(below="2027-03-03 13:00,4\n"), "lines 10, 11 have the same start"),
        (saved(below="2027-03-03 13:10,4\n"), "10 min apart"),
        (saved(below="#N/A,17\n"), "line 11.*not a date"),
        (saved(below=",17\n"), "line 11"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "not a readable"),
        (b"\x89PNG\r\n\x1a\n\x00" + b"x" * 99, "not text"),
    ],
    ids=lambda value: value if len(value) < 35 and isinstance(value, str) else "",
)
def test_broken_files_name_the_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_finer_rows_are_summed_and_a_short_last_interval_keeps_its_rate(read):
    content = (
        "time,calls,handle time (min)\n08:00,10,2\n08:15,30,6\n08:30,5,3\n10:00,0,\n10:15,0,\n"
    )
    table, notes = read(content, interval=1800, handle_time=None)
    assert list(map(str, table.starts)) == ["08:00", "08:30", "10:00"]
    assert (table.calls.tolist(), table.lengths.tolist()) == ([40, 5, 0], [1800, 900, 1800])
    assert table.handle_times[:2].tolist() == [300, 180]
    assert "gap after line 4" in notes


def test_offsets_carry_a_forecast_over_a_change_of_clocks(read):
    table, _ = read(
        "start,calls\n2027-10-31T02:00+02:00,1\n2027-10-31T02:00+01:00,2\n2027-10-31T03:00+01:00,3"
    )
    assert table.offsets.tolist() == [0, 3600, 7200]


def test_a_rate_is_turned_into_counts(read):
    table, notes = read("start,calls per hour\n07:00,50\n07:30,60")
    assert table.calls.tolist() == [25, 30] and "as a rate" in notes


def test_days_without_dates_are_numbered_and_not_named(read):
    table, _ = read("start,calls\n08:00,1\n08:30,2\n08:00,3")
    assert list(map(str, table.starts)) == ["day 1 08:00", "day 1 08:30", "day 2 08:00"]
    assert read_timetable([4, 5], Reading(), 240, 900, []).calls.tolist() == [4, 5]


def test_weekdays_and_merged_date_cells(read):
    table, notes = read("day,hour,calls\nMonday,8,1\n,9,2\nTuesday,8,3\n,9,4")
    assert list(map(str, table.starts)) == ["Mon 08:00", "Mon 09:00", "Tue 08:00", "Tue 09:00"]
    assert "take the one above" in notes


def test_attendance_files(tmp_path):
    path = tmp_path / "attendance.csv"
    path.write_text(
        "Attendance\nDay;Invited;No-shows;Show "
        "rate\nMon;10;2;0,8\nTue;0;0;\nWed;30;3;0,9\nTotal;40;5;\n",
        "utf-16",
    )
    found = fit(path)
    assert found.show_rate == fit({"scheduled": [10, 30], "showed": [8, 27]}).show_rate
    assert any("line 4" in note for note in found.notes)
    for showed, message in (([11], "more workers"), ([2.5], "whole number")):
        with pytest.raises(InputError, match=f"line 2.*{message}"):
            fit({"scheduled": [10], "showed": showed})
    with pytest.raises(InputError, match="`scheduled_column"):
        fit({"a": [10], "b": [8]})
