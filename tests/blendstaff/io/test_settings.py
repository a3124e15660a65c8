"""No setting is ignored and no cell is filled in silence: a note or an error says so."""

from dataclasses import replace
from datetime import timedelta

import pytest

from blendstaff import InputError, Reading, fit, history, preview
from tests.blendstaff.io import books
from tests.site import SYNTHETIC

# Each file has a spare column of each kind, for the settings that choose one.
SPARE = ",x (s),y,z,w"
FILES = {
    "plain": "start,calls{}\n09:00,10,300,09:20,2027-03-01,no\n09:30,20,400,09:45,2027-03-01,yes",
    "full": "start,end,calls,aht{}\n2027-02-15 09:00,09:30,10,4:10,300,09:20,2027-03-01,no\n"
    "2027-02-15 09:30,10:00,20,4:20,400,09:45,2027-03-01,yes",
    "untimed": "calls{}\n10,300,a,b,no\n20,400,a,b,yes",
    "totals": "date,calls{}\n2027-02-15,10,300,a,b,no\n2027-02-16,20,400,a,b,yes",
    "log": "start,wait,handle time{}\n2027-02-15 09:00,0:10,4:10,300,08:20,2027-03-01,no\n"
    "2027-02-15 09:30,0:20,0:00,400,09:45,2027-03-01,yes",
    "queue_log": (SYNTHETIC / "queue_log.txt").read_text(),
    "attendance": "scheduled,showed,x (s)\n20,15,18\n40,34,36\n30,21,29",
}
OF_ANY_FILE = [("decimal", "comma"), ("sheet", "week")]
OF_CALLS = [
    *OF_ANY_FILE,
    *[("date_order", "mdy"), ("handle_time_unit", "h"), ("date_column", "z"), ("end_column", "y")],
    *[("time_zone", "Asia/Tokyo"), ("time_zone", "Mars/Olympus"), ("queue", "all"), ("queue", "b")],
    *[(f"{role}_column", "x (s)") for role in ("handle_time", "talk", "hold", "wrap")],
]
OF_FORECASTS = [
    *OF_CALLS,
    *[("blank_calls", "zero"), ("handle_time_is", "total"), ("calls_per", "min"), ("total", 99)],
    *[("gaps", "zero"), ("gaps", "closed"), ("gaps", "uneven"), ("open", "6-22")],
    *[("open_column", "w"), ("queue_column", "w"), ("start_column", "y")],
    *[(f"{role}_column", "x (s)") for role in ("calls", "answered", "abandoned", "length")],
    *[("weight_column", "x (s)"), ("profile", SYNTHETIC / "profile_weights.csv")],
]
OF_LOGS = [
    *OF_CALLS,
    *[("answered_as", "yes"), ("abandoned_as", "no"), ("outcome_column", "w")],
    *[("wait_column", "x (s)"), ("start_column", "y")],
]
OF_ATTENDANCE = [*OF_ANY_FILE, ("scheduled_column", "x (s)"), ("showed_column", "x (s)")]
SETTINGS = {"log": OF_LOGS, "queue_log": OF_LOGS, "attendance": OF_ATTENDANCE}


def read(kind, path, **settings):
    """What was read, apart from the notes on it; and those notes."""
    reading = Reading(**settings)
    if kind in ("log", "queue_log", "attendance"):
        found = fit(path, reading) if kind == "attendance" else history(path, reading=reading)
        return vars(replace(found, notes=())), found.notes
    found = preview(path, interval="30min" if kind == "untimed" else None, reading=reading)
    if found.problem:
        raise InputError(found.problem)
    return found.periods, found.notes


@pytest.mark.parametrize("kind", FILES)
def test_each_setting_changes_the_reading_or_is_named(tmp_path, kind):
    path = tmp_path / "file.csv"
    path.write_text(FILES[kind].format(SPARE))
    needed = {"open": "9-17"} if kind == "totals" else {}
    # Were the spare times and dates left in, the reader would rightly take them up by itself.
    spare = [] if kind in SETTINGS else ["y", "z"]
    baseline, notes = read(kind, path, **needed, ignore_columns=",".join(spare) or None)
    assert not any("was not used" in note for note in notes)
    outcomes = []
    for field, value in SETTINGS.get(kind, OF_FORECASTS):
        ignored = ",".join(name for name in spare if name != value) or None
        try:
            found, notes = read(kind, path, **needed | {field: value}, ignore_columns=ignored)
        except InputError:
            continue
        if (kind, field, value) == ("queue_log", "queue", "all"):
            continue  # its one queue is all of them
        is_named = any(f"`{field}`" in note for note in notes)
        is_disowned = any(note.startswith(f"`{field}` was not used") for note in notes)
        assert is_named if found == baseline else not is_disowned, (field, value, notes)
        outcomes.append(found == baseline)
    assert set(outcomes) == {True, False}


@pytest.mark.parametrize(
    ("kind", "text", "settings"),
    [
        ("plain", "start;calls\n09:00;10,5\n09:30;20", {"decimal": "comma", "encoding": "utf-8"}),
        ("plain", "start,calls\n2027-02-15 09:00,1\n2027-02-15 09:30,2", {"date_order": "ymd"}),
        ("plain", "start,calls\n15/02/2027 09:00,1\n15/02/2027 09:30,2", {"date_order": "dmy"}),
        ("plain", "start,calls\n15 Feb 2027 09:00,1\n15 Feb 2027 09:30,2", {"date_order": "dmy"}),
        ("plain", "start,calls\n09:00,1\n09:30,2", {"open": "9-10", "calls_per": "interval"}),
        ("plain", "start,calls\n09:00,50\n09:30,50\n12:00,50", {"gaps": "closed"}),
        (
            "plain",
            "start,calls,aht\n09:00,1,200\n09:30,2,210",
            {"handle_time_unit": "s", "handle_time_is": "mean", "handle_time_column": "aht"},
        ),
        (
            "log",
            "start,wait,talk,status\n15/02/2027 09:00,5,200.5,answered\n15/02/2027 09:05,9,0,lost",
            {"decimal": "point", "date_order": "dmy", "handle_time_unit": "s"}
            | {"answered_as": "Answered", "abandoned_as": "lost", "talk_column": "talk"},
        ),
        ("attendance", "scheduled,showed\n20.0,15\n40.0,34", {"decimal": "point"}),
    ],
)
def test_a_setting_that_confirms_the_inference_gets_no_note(tmp_path, kind, text, settings):
    (path := tmp_path / "file.csv").write_text(text)
    found, notes = read(kind, path, **settings)
    assert found == read(kind, path)[0]
    assert not any("was not used" in note for note in notes)


def test_an_encoding_and_a_sheet_where_there_is_no_text_file_or_workbook(tmp_path):
    cells = {(1, 1): "scheduled", (1, 2): "showed", (2, 1): 20, (2, 2): 15, (3, 1): 9, (3, 2): 8}
    (tmp_path / "record.ods").write_bytes(books.ods(cells))
    reading = Reading(encoding="cp1251", sheet="week")
    assert fit(tmp_path / "record.ods", reading).notes == (
        "`encoding` was not used for this file: it is a workbook",
    )
    notes = fit({"scheduled": [20, 9], "showed": [15, 8]}, reading).notes
    assert [note.split()[0] for note in notes] == ["`sheet`", "`encoding`"]


def test_a_long_log_gets_the_notes_of_a_short_one(tmp_path):
    for calls in (10, 12_000):
        text = "start,talk,équipe\n" + "2027-02-15 09:00:00,200,é\n" * calls
        (tmp_path / "log.csv").write_text(text, "cp1252")
        notes = " ".join(history(tmp_path / "log.csv", reading=Reading(sheet="week")).notes)
        assert "`sheet` was not used" in notes and "Windows-1252" in notes


HALF_HOURS = {"start": ["09:00", "09:30"], "calls": [10, 20]}
QUEUES = {"start": ["09:00"] * 2, "end": ["09:30", "09:15"], "calls": [1, 2], "queue": ["a", "b"]}


@pytest.mark.parametrize(
    ("table", "settings", "said"),
    [
        (HALF_HOURS | {"aht": [200, 210]}, {"total": 90}, "took 'calls' for weights"),
        (
            {"start": HALF_HOURS["start"], "answered": [1, 2]},
            {"total": 9},
            "'answered' for weights",
        ),
        (HALF_HOURS | {"talk": [200, 210], "wrap": [30, ""]}, {}, "'wrap' for 0 .* line 3"),
        (HALF_HOURS | {"x": [5, ""]}, {"calls_column": "calls+x"}, "'x' for 0 .* line 3"),
        (HALF_HOURS | {"x": ["yes", "maybe"]}, {"open_column": "x"}, "took line 3 for open"),
        (HALF_HOURS | {"end": ["09:30", ""]}, {}, "did not use 'end'"),
        (HALF_HOURS | {"aht (s)": ["4:30:00", "4:10:00"]}, {}, "04:30 .* as minutes and seconds"),
        (HALF_HOURS | {"aht": [timedelta(seconds=-5), "4:10"]}, {}, "line 2.* 0 or more"),
        (HALF_HOURS | {"x": [1, 2]}, {"start_column": "start+x"}, "takes one column"),
        (HALF_HOURS, {"calls_column": "calls", "ignore_columns": "calls"}, "is in both"),
        (HALF_HOURS, {"open": "9-17" + " " * 1000 + ", Sat 25-26"}, "cannot read"),
        (HALF_HOURS | {"start": [timedelta(hours=-9), "09:30"]}, {}, "line 2"),
        (HALF_HOURS | {"start": ["09:00+01:00", "09:30+25:00"]}, {}, "line 3.* not a time"),
        ({"calls": [1, 2], "q": ["a", "b"]}, {"queue_column": "q", "queue": "all"}, "no times"),
        (QUEUES, {"queue": "all"}, "differ in length"),
        ({"date": ["2027-01-01", "2027-01-29"], "calls": [1, 2]}, {"open": "9-17"}, "same month"),
    ],
)
def test_what_a_forecast_lacks_or_contradicts_is_said(table, settings, said):
    with pytest.raises(InputError, match=said):
        found = preview(table, reading=Reading(**settings))
        raise InputError(found.problem or "; ".join(found.notes))


CALLS = {"start": ["2027-02-15 09:00", "2027-02-15 09:05"], "wait": [5, 9], "talk": [200, 210]}


@pytest.mark.parametrize(
    ("table", "settings", "said"),
    [
        (CALLS, {}, "read 'wait', 'talk' as seconds"),
        (CALLS | {"wrap": [30, ""]}, {}, "'wrap' for 0 where it is empty, in 1 answered call"),
        (CALLS | {"talk": ["980", "1.200"]}, {}, "read 1.200 in 'talk' as 1.2; `decimal`"),
        (CALLS | {"talk": [20, 900]}, {}, "too few to set a lower limit"),
        (CALLS | {"status": ["ok"] * 2}, {"answered_as": "ok,fine"}, "'fine' of `answered_as`"),
        (CALLS | {"status": ["A"] * 2}, {"answered_as": "A", "abandoned_as": "a"}, "is in both"),
        (
            CALLS | {"start": ["2027-02-15T09:00:00Z", "2027-02-15T09:05:00"]},
            {"time_zone": "Asia/Tokyo"},
            "`time_zone` was not used: the offset is missing from 1 arrival",
        ),
        (
            CALLS | {"start": ["2027-02-15 14:00", "2027-02-22 09:05"]},
            {},
            "covers no Mon from 09:30 to 14:00",
        ),
    ],
)
def test_what_a_log_lacks_or_contradicts_is_said(table, settings, said):
    with pytest.raises(InputError, match=said):
        raise InputError("; ".join(history(table, reading=Reading(**settings)).notes))


def test_an_answered_call_without_an_end_does_not_count_as_one_of_no_time():
    log = {"arrival": CALLS["start"], "answer time": CALLS["start"], "status": ["answered"] * 2}
    found = history(log | {"end time": ["2027-02-15 09:04", ""]})
    assert (found.handle_seconds.estimate, found.left_out) == (240, {"its times cannot be read": 1})


def test_every_call_of_a_queue_log_is_kept_or_counted_as_left_out(tmp_path):
    endings = ["5|200", "-5|200", "5|-200", "5|nan", "inf|200"]
    lines = ["1802682000|0|sales|NONE|ENTERQUEUE||555|1"]  # it enters again before it has ended
    for call, data in enumerate(endings):
        lines.append(f"1802682001|{call}|sales|NONE|ENTERQUEUE||555|1")
        lines.append(f"1802682300|{call}|sales|SIP/a|COMPLETEAGENT|{data}|1")
    (tmp_path / "queue_log").write_text("\n".join(lines))
    found = history(tmp_path / "queue_log")
    assert (found.calls, found.handle_seconds.estimate) == (1, 200)
    assert found.left_out == {
        "a call whose end is not in the log": 1,
        "its times cannot be read": 4,
    }
