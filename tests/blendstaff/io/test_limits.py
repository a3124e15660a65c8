"""What is too large is refused before it is built, and what is just small enough is read."""

import random
import tracemalloc

import pytest

from blendstaff import InputError, Reading, history, preview
from blendstaff.io.logs.stream import LongText
from tests.blendstaff.io import books

TABLE = {(1, 1): "start", (1, 2): "calls", (2, 1): "09:00", (2, 2): 5, (3, 1): "09:30", (3, 2): 6}


@pytest.fixture
def calls_in(tmp_path):
    def read(content):
        (tmp_path / "book").write_bytes(content)
        return [period["calls"] for period in preview(tmp_path / "book").periods]

    return read


@pytest.mark.parametrize("book", [books.xlsx, books.xlsb, books.ods, books.xls, books.short_xls])
def test_a_note_well_below_the_table_is_left_out(calls_in, book):
    assert calls_in(book(TABLE | {(5000, 8): "Source: model"})) == [5, 6]


@pytest.mark.parametrize("value", ["stray", 7.5])
@pytest.mark.parametrize(
    ("book", "row", "column"),
    [
        (books.ods, 1_048_576, 8),
        (books.ods, 400_000, 200),
        (books.ods, 1000, 16_384),
        (books.xlsb, 1_048_576, 8),
        (books.xlsb, 1000, 16_384),
        (books.xls, 65_536, 256),
        (books.short_xls, 65_536, 256),
    ],
)
def test_a_cell_far_from_the_table_is_named(calls_in, book, row, column, value):
    with pytest.raises(InputError, match=f"reaches to row {row:,} and column {column:,},"):
        calls_in(book(TABLE | {(row, column): value}))


@pytest.mark.parametrize("book", [books.xlsx, books.xlsb, books.ods, books.xls])
def test_a_row_that_is_too_wide_is_named(calls_in, book):
    with pytest.raises(InputError, match="line 2 has more than 200 columns"):
        calls_in(book(TABLE | {(2, 201): "stray"}))


def test_a_damaged_xls_file_is_read_or_refused(calls_in):
    draw, whole, refused = random.Random(0), books.short_xls(TABLE), 0
    for _ in range(40):
        try:
            assert calls_in(whole[: draw.randrange(8, len(whole))]) == [5, 6]
        except InputError:
            refused += 1
    assert refused


def test_too_many_rows_of_text(calls_in):
    with pytest.raises(InputError, match="more than 500,000 rows"):
        calls_in(b"start,calls\n" + b"09:00,5\n" * 500_001)


def test_too_many_calls_are_refused_before_any_is_read(tmp_path):
    # Reading would stop far earlier, at the quote that swallows a row.
    top = "start,talk\n" + "2027-02-15 09:00,200\n" * 4000 + '"\n1,2",3\n'
    (tmp_path / "log.csv").write_text(top + "1,2\n" * (5_000_001 - 4001))
    with pytest.raises(InputError, match="limit of 5,000,000 calls"):
        history(tmp_path / "log.csv")
    (tmp_path / "log.csv").write_text(top + "1,2\n" * (5_000_000 - 4001))
    with pytest.raises(InputError, match="opens a quote"):
        history(tmp_path / "log.csv")


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_the_quick_count_of_a_log_skips_blank_rows_and_lines_within_a_cell(
    tmp_path, encoding, newline
):
    calls = ["1,é", '"2","a ""b"""', '3,"line 1\nline 2\n\n"', '"a\n",4']
    rows = random.Random(0).choices([*calls, "", ",", '"",""'], k=300_000)
    text = "\n".join(["week 7", "a,b", *rows, "5,no end of line"])
    (tmp_path / "log").write_text(text, encoding, newline=newline)
    *_, count = LongText(tmp_path / "log", encoding, ",").rows_with_digits(first_line=3)
    assert count == 1 + sum(row in calls for row in rows)


MONTHS = {"month": [f"2027-{month:02}" for month in range(1, 13)], "calls": [9000] * 12}
SPARSE = {
    "start": [f"2027-01-0{day} {t}" for day in (1, 2) for t in ("0:00:00", "0:00:01", "23:59:59")],
    "calls": [9] * 6,
}


@pytest.mark.parametrize(
    ("table", "interval", "settings"),
    [
        (MONTHS, "1s", {"open": "9-17"}),
        (MONTHS, "0.000001s", {"open": "9-17"}),
        (MONTHS, "1min", {"open": "9-17"}),
        (MONTHS, "4min", {"open": "24/7"}),
        (SPARSE, None, {"gaps": "zero"}),
    ],
)
def test_too_many_intervals_are_counted_and_not_built(table, interval, settings):
    tracemalloc.start()
    try:
        found = preview(table, interval=interval, reading=Reading(**settings))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert "more than 120,000 intervals" in found.problem
    assert peak < 2**21  # the intervals would take over ten times as much


def test_intervals_count_only_on_the_days_that_the_file_has():
    monday, hours = {"date": ["2027-02-15"], "calls": [60]}, "Mon 09:00-09:01, Tue-Sun 0-24"
    found = preview(monday, interval="0.5s", reading=Reading(open=hours))
    assert [period["calls"] for period in found.periods] == [0.5] * 120
