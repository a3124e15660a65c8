"""Each field, part and unit reaches the result. All numbers differ, so that no swap can hide."""

from datetime import time, timedelta
from itertools import permutations

import pytest

from blendstaff import Reading, history, preview

STARTS = ["2027-02-15 09:00", "2027-02-15 09:15"]
NINE = 1802682000  # the first of them in UTC, as seconds since 1970

# What follows each event in the documentation of Asterisk's queue_log, and what became of the call.
EVENTS = {
    "COMPLETEAGENT": ("wait talk first_position", "answered"),
    "COMPLETECALLER": ("wait talk first_position", "answered"),
    "TRANSFER": ("extension context wait talk first_position", "answered"),
    "BLINDTRANSFER": ("extension context wait talk first_position", "answered"),
    "ATTENDEDTRANSFER": ("method bridge wait talk first_position", "answered"),
    "ABANDON": ("position first_position wait", "hung up"),
    "EXITEMPTY": ("position first_position wait", "moved"),
    "EXITWITHTIMEOUT": ("position first_position wait", "moved"),
    "EXITWITHKEY": ("key position first_position wait", "moved"),
}
FIELDS = {"wait": 47, "talk": 311, "position": 2, "first_position": 5, "key": 7}
FIELDS |= {"extension": 1300, "context": 1700, "method": "BRIDGE", "bridge": 1900}


@pytest.mark.parametrize("event", EVENTS)
def test_each_field_of_each_event_of_asterisk(tmp_path, event):
    names, outcome = EVENTS[event]
    data = "|".join(str(FIELDS[name]) for name in names.split())
    lines = [
        f"{NINE}|1.1|sales|NONE|ENTERQUEUE||555|3",
        f"{NINE + 113}|1.1|sales|SIP/a|COMPLETEAGENT|13|100|3",
        f"{NINE + 200}|2.1|sales|NONE|ENTERQUEUE||556|3",
        f"{NINE + 229}|2.1|sales|NONE|ABANDON|1|3|29",
        f"{NINE + 1790}|3.1|sales|NONE|ENTERQUEUE||557|5",
        f"{NINE + 2148}|3.1|sales|SIP/b|{event}|{data}",
    ]
    (tmp_path / "queue_log").write_text("\n".join(lines))
    found = history(tmp_path / "queue_log")
    abandoned = 2 if outcome == "hung up" else 1
    assert (found.calls, found.abandoned, found.left_out) == (3, abandoned, {})
    assert found.handle_seconds.estimate == ((100 + 311) / 2 if outcome == "answered" else 100)
    assert found.patience_seconds.estimate == pytest.approx((13 + 29 + 47) / abandoned)
    # A call counts when it enters the queue, and not when it ends.
    assert [(row["start"], row["calls"]) for row in found.week] == [("Mon 09:00", 3)]


PARTS = {"talk": 200, "hold": 31, "wrap": 57}
SOME_PARTS = [order for n in (1, 2, 3) for order in permutations(PARTS, n) if "talk" in order]


def handle_seconds(reader, columns, **reading):
    """The handle time that a reader finds in two rows with these cells."""
    table = {"start": STARTS} | {name: [cell, cell] for name, cell in columns.items()}
    if reader == "log":
        return history(table, reading=Reading(**reading)).handle_seconds.estimate
    found = preview(table | {"calls": [10, 20]}, reading=Reading(**reading))
    assert found.problem is None
    return found.periods[0]["handle_seconds"]


each_reader = pytest.mark.parametrize("reader", ["log", "forecast"])


@each_reader
@pytest.mark.parametrize("parts", SOME_PARTS, ids="-".join)
def test_a_handle_time_is_the_sum_of_its_parts_without_the_wait(reader, parts):
    whole, wait = sum(PARTS[part] for part in parts), {"wait (s)": 13}
    named = {f"{part} time (s)": PARTS[part] for part in parts}
    assert handle_seconds(reader, named | wait) == whole
    assert handle_seconds(reader, named | wait | {"handle time (s)": 401}) == 401
    unnamed = {f"x{i} (s)": PARTS[part] for i, part in enumerate(parts)}
    chosen = {f"{part}_column": name for part, name in zip(parts, unnamed, strict=True)}
    assert handle_seconds(reader, unnamed | wait, **chosen) == whole
    assert handle_seconds(reader, unnamed | wait, handle_time_column="+".join(unnamed)) == whole


@each_reader
def test_each_part_has_its_own_unit(reader):
    parts = {"talk (min)": 3, "hold (ms)": 31_000, "wrap (s)": 57}
    assert handle_seconds(reader, parts) == 180 + 31 + 57


UNITS = {
    0.001: "ms msec millis milliseconds",
    1: "s sec seconds Sek Sekunden secondes segundos seg secondi seconden",
    60: "m min mins minutes Minuten minutos minuti",
    3600: "h hr hrs hours Stunden heures horas uur",
    86_400: "days",
}


@each_reader
@pytest.mark.parametrize("unit", UNITS)
def test_each_unit_in_the_header_of_a_handle_time(reader, unit):
    for name in UNITS[unit].split():
        found = handle_seconds(reader, {f"handle time ({name})": 270 / unit})
        assert found == pytest.approx(270), name


@each_reader
@pytest.mark.parametrize(
    ("unit", "number"), [("ms", 270_000), ("s", 270), ("min", 4.5), ("h", 0.075), ("d", 0.003125)]
)
def test_each_unit_that_the_user_names(reader, unit, number):
    found = handle_seconds(reader, {"handle time": number}, handle_time_unit=unit)
    assert found == pytest.approx(270)


@each_reader
@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("4:31", 271),
        (":47", 47),
        ("1:04:31", 3871),
        ("4min 31s", 271),
        (time(1, 4, 31, 500_000), 3871.5),
        (timedelta(seconds=271), 271),
        (271, 271),
        (271_000, 271),
    ],
    ids=str,
)
def test_each_way_to_write_a_handle_time(reader, cell, seconds):
    assert handle_seconds(reader, {"handle time": cell}) == seconds


@pytest.mark.parametrize(
    ("header", "calls_per", "calls"),
    [
        ("calls", None, 12),
        ("calls per second", None, 12 * 900),
        ("calls per minute", None, 12 * 15),
        ("calls/min", None, 12 * 15),
        ("Anrufe pro Minute", None, 12 * 15),
        ("calls per 5 min", None, 12 * 3),
        ("calls per half hour", None, 12 / 2),
        ("calls per hour", None, 12 / 4),
        ("appels par heure", None, 12 / 4),
        ("hourly calls", None, 12 / 4),
        ("CPH", None, 12 / 4),
        ("calls per day", None, 12 / 96),
        ("calls", "min", 12 * 15),
        ("calls", "h", 12 / 4),
        ("calls per hour", "interval", 12),
    ],
)
def test_each_unit_of_a_rate(header, calls_per, calls):
    """A rate of 12 gives `calls` in a quarter of an hour, with times, without, and as a total."""
    reading = Reading(calls_per=calls_per)
    timed = preview({"start": STARTS, header: [12, 24]}, reading=reading)
    untimed = preview({header: [12, 24]}, interval="15min", reading=reading)
    for found in (timed, untimed):
        assert [row["calls"] for row in found.periods] == pytest.approx([calls, 2 * calls])
    if calls != 12 and "day" not in header:
        days = {"date": ["2027-02-15", "2027-02-16"], header: [12, 24]}
        found = preview(days, reading=Reading(calls_per=calls_per, open="9-12"))
        assert [row["calls"] for row in found.periods] == pytest.approx([12 * calls, 24 * calls])


@pytest.mark.parametrize(
    ("header", "cell"),
    [("length", 10), ("length", 600), ("length", "00:10"), ("interval length (s)", 600)],
)
def test_each_unit_of_an_intervals_length(header, cell):
    found = preview({"start": STARTS, "calls": [30, 40], header: [cell, cell]})
    assert [row["minutes"] for row in found.periods] == [10, 10]


def test_a_total_time_is_divided_by_the_calls_answered():
    table = {"start": STARTS, "answered": [10, 20], "abandoned": [3, 7]}
    table |= {"total talk time (s)": [2000, 5000], "total wrap time (s)": [310, 740]}
    found = preview(table).periods
    assert [(row["calls"], row["handle_seconds"]) for row in found] == [(13, 231), (27, 287)]


def test_the_wait_and_the_handle_time_from_the_moments_of_a_call():
    moments = {
        "arrival": ["09:00:00", "09:10:00"],
        "answer time": ["09:00:13", ""],
        "end time": ["09:04:44", "09:10:47"],
    }
    log = {name: [t and f"2027-02-15 {t}" for t in times] for name, times in moments.items()}
    found = history(log)
    assert (found.handle_seconds.estimate, found.patience_seconds.estimate) == (271, 13 + 47)


def test_a_wait_has_its_own_unit():
    log = {"start": STARTS, "wait (min)": [0.5, 2], "talk (s)": [271, 0]}
    assert history(log).patience_seconds.estimate == 150
