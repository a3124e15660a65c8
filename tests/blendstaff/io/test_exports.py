"""Made-up numbers in the layouts of real exports and planners' sheets."""

import zipfile
from datetime import datetime

import pandas as pd
import pytest
import xlwt

from blendstaff import InputError, Reading, agents, preview
from tests.site import SYNTHETIC

HALF_HOURS = ["09:00", "09:30"]


def columns_of(source, *names, interval=None, **reading):
    source = SYNTHETIC / source if isinstance(source, str) else source
    found = agents(
        source, handle_time="4min", patience="3min", interval=interval, reading=Reading(**reading)
    )
    return [[period[name] for period in found.periods] for name in names]


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("total_handle_time.csv", "agents", [8, 10, 13, 9]),
        ("talk_and_wrap.csv", "agents", [17, 21, 25, 19]),
        ("acd_calls_only.csv", "agents", [11, 14, 11]),
        ("rate_snake.csv", "calls", [25, 50]),
        ("ranges.csv", "minutes", [60, 60, 60, 360]),
        ("range_pm.csv", "start", [f"2027-02-15 {h}:{m}0" for h in (11, 12, 13) for m in (0, 3)]),
        ("aht_and_talk.csv", "handle_seconds", [330, 330]),
        ("offer_avg_handle_ms.csv", "handle_seconds", [255, 265, 245]),
        ("split_skill_interval.csv", "start", ["11:30", "12:00", "12:30", "13:00"]),
        ("split_skill_interval.csv", "calls", [55, 67, 54, 44]),
        ("split_skill_interval.csv", "handle_seconds", [240] * 4),
        ("week_grid.csv", "calls", [50, 70, 80, 44, 61, 72, 41, 58, 66, 39, 55, 63, 35, 49, 57]),
        ("side_note.xlsx", "calls", [50, 70, 60]),
        ("prophet_output.csv", "calls", [0, 11.9, 40.2, 79.5]),
        ("clocks_go_back.csv", "minutes", [30] * 8),
        ("past_midnight.xlsx", "minutes", [30] * 5),
    ],
)
def test_files_that_need_no_flag(name, column, values):
    assert columns_of(name, column) == [values]


@pytest.mark.parametrize(
    ("name", "cause", "settled", "column", "values"),
    [
        ("pipe_forecast.txt", "`queue='all'`", {"queue": "all"}, "calls", [50, 60, 70]),
        ("pipe_forecast.txt", "`queue`", {"queue": "billing"}, "calls", [20, 24, 28]),
        ("several_queues.csv", "`queue", {"queue": "all"}, "handle_seconds", [240, 250]),
        ("daily_totals.csv", "`open`", {"open": "9-17"}, "agents", [13, 11, 11, 10, 10]),
        ("profile_weights.csv", "`total`", {"total": 400}, "calls", [60, 110, 140, 90]),
        (
            "zero_rows_omitted.csv",
            "`gaps='zero'`",
            {"gaps": "zero", "interval": "1h"},
            "calls",
            [12, 16],
        ),
        ("aht430.xlsx", "4:30", {"handle_time_unit": "min"}, "handle_seconds", [270, 270]),
        (
            "no_header_talk_acw.csv",
            "`calls_column`",
            {"calls_column": "4", "handle_time_column": "5+6"},
            "handle_seconds",
            [241, 240, 245],
        ),
        ("open_quote.csv", "line 4 opens a quote", None, None, None),
        ("unsaved_formulas.xlsx", "no saved values", None, None, None),
    ],
)
def test_a_doubt_names_what_settles_it(name, cause, settled, column, values):
    with pytest.raises(InputError, match=cause):
        columns_of(name)
    if settled:
        assert columns_of(name, column, **settled)[0] == pytest.approx(values)


def test_an_interval_without_a_handled_call_takes_the_others_time():
    times = [period["handle_seconds"] for period in agents(SYNTHETIC / "zero_aht.csv").periods]
    assert times == pytest.approx([200, (5 * 200 + 7 * 170) / 12, 170])


def test_time_zones():
    (starts,) = columns_of("utc_import.csv", "start", time_zone="America/Chicago")
    assert starts[0] == "2027-02-15 08:00-0600"
    repeated = {"start": [f"2027-11-07 0{hour}:00" for hour in (0, 1, 1, 2)], "calls": [1, 2, 3, 4]}
    with pytest.raises(InputError, match="`time_zone`"):
        columns_of(repeated)
    assert columns_of(repeated, "calls", "minutes", time_zone="America/New_York") == [
        [1, 2, 3, 4],
        [60] * 4,
    ]


def test_totals_are_spread_by_hours_and_by_a_profile():
    monthly = agents(
        SYNTHETIC / "monthly_totals.csv", handle_time="4min", reading=Reading(open="Mon-Fri 9-17")
    )
    assert [round(month["calls"]) for month in monthly.totals] == [26_000, 24_000, 27_500, 25_500]
    # February 2027 has twenty working days, and 1,200 calls a day take 14 agents by Erlang C.
    assert (monthly.totals[1]["hours"], monthly.totals[1]["fte"]) == (20 * 8 * 14, 14)
    assert "hides the peaks" in monthly.warnings[0]
    (calls,) = columns_of("daily_totals.csv", "calls", profile=SYNTHETIC / "profile_weights.csv")
    assert calls[:4] == pytest.approx([180, 330, 420, 270]) and len(calls) == 20
    weekly = {"week": ["2027-W07", "2027-W08"], "calls": [440, 880]}
    hours = "Mon-Fri 09:00-17:00, Sat 09:00-13:00"
    assert columns_of(weekly, "calls", open=hours)[0][4:8] == pytest.approx([80, 40, 160, 160])
    with pytest.raises(InputError, match="closed"):
        columns_of("daily_totals.csv", open="Mon-Thu 9-17")


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2027-02-15 09:00", periods=2, freq="30min"),
        pd.Index([f"2027-02-15 {time}" for time in HALF_HOURS]),
        pd.MultiIndex.from_product([["2027-02-15"], HALF_HOURS]),
    ],
)
def test_the_index_of_a_data_frame_is_the_start(index):
    starts, calls = columns_of(pd.DataFrame({"calls": [5, 6]}, index), "start", "calls")
    assert (starts, calls) == ([f"2027-02-15 {time}" for time in HALF_HOURS], [5, 6])


def test_xls_and_ods(tmp_path):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    sheet = book.add_sheet("week")
    for row, cells in enumerate(
        [["start", "calls"], [datetime(2027, 2, 15, 9), 5], [datetime(2027, 2, 15, 9, 30), 6]]
    ):
        sheet.write(row, 0, cells[0], style)
        sheet.write(row, 1, cells[1])
    book.save(tmp_path / "week.xls")
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = [("start", "calls"), ("2027-02-15 09:00", 5), ("2027-02-15 09:30", 6)]
    table = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows
    )
    with zipfile.ZipFile(tmp_path / "week.ods", "w") as ods:
        ods.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        ods.writestr("META-INF/manifest.xml", "<manifest/>")
        ods.writestr(
            "content.xml",
            f'<office:body><table:table table:name="week">{table}</table:table></office:body>',
        )
    for name in ("week.xls", "week.ods"):
        assert columns_of(tmp_path / name, "start", "calls") == [
            [row[0] for row in rows[1:]],
            [5, 6],
        ]


def test_uneven_rows_closed_rows_and_afternoons():
    uneven = {
        "start": ["06:00", "07:00", "08:00", "08:30", "09:00", "09:30", "10:00"],
        "calls": [50] * 7,
    }
    with pytest.raises(InputError, match="`gaps='uneven'`"):
        columns_of(uneven)
    assert columns_of(uneven, "minutes", gaps="uneven") == [[60, 60, 30, 30, 30, 30, 30]]
    flagged = {
        "time": ["12:00", "12:30", "1:00", "1:30"],
        "calls": [1, 2, 3, ""],
        "Open": list("YYYN"),
    }
    assert columns_of(flagged, "start") == [["12:00", "12:30", "13:00"]]


def test_a_preview_plans_nothing_and_shows_a_doubt(cli):
    shown = cli("plan", SYNTHETIC / "talk_and_wrap.csv", "--preview", "--json").json
    assert [c["role"] for c in shown["columns"]][:5] == [
        "date",
        "start",
        "calls",
        None,
        "handle_time",
    ]
    refused = cli("agents", SYNTHETIC / "several_queues.csv", "--preview")
    assert refused.status == 2 and "handle time" in refused.out and "--queue all" in refused.err
    assert preview(SYNTHETIC / "ranges.csv").periods[0]["handle_seconds"] is None
