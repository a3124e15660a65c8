"""Each figure in the terminal, the workbook, the report and the page equals its field.

What each heading stands for is written out here, apart from the code that shows it.
"""

import html
import io
import re

import openpyxl
import pytest

from blendstaff.web import tasks
from blendstaff.web.uploads import Upload

# Two days, on which no two columns are alike.
FORECAST = """start,calls,aht (s),staff,invited
2027-03-01 09:00,31,250,4,3
2027-03-01 09:30,86,230,9,6
2027-03-01 10:00,64,270,8,5
2027-03-02 09:00,22,210,3,2
2027-03-02 09:30,47,260,6,4
2027-03-02 10:00,73,240,7,7
"""
CALLERS = {"patience": "3min", "service_level": "75/25", "shrinkage": "15%"}
TURNOUT = {"show_rate": "80%", "show_correlation": "0.1"}
STAFF = TURNOUT | {"fixed_wage": "21", "flexible_wage": "28", "abandon_cost": "2"}
OPTIONS = {
    "agents": CALLERS,
    "plan": CALLERS | STAFF | {"max_asa": "20s"},
    "schedule": CALLERS | STAFF | {"shift": "30min", "block": "90min"},
    "assess": CALLERS | TURNOUT | {"staff_column": "staff", "invited_column": "invited"},
}
HEADINGS = {
    "start": "start",
    "calls": "calls",
    "handle (s)": "handle_seconds",
    "employees": "fixed",
    "invite": "invited",
    "on phones": "on_phones",
    "agents": "agents",
    "service level": "service_level",
    "±": "service_level_margin",
    "if steady": "steady_service_level",
    "on a bad day": "service_level_low",
    "ASA (s)": "asa_seconds",
    "hang up": "abandon_probability",
    "occupancy": "occupancy",
    "hours": "hours",
    "FTE": "fte",
    "workers": "workers",
    "who": "who",
    "plan": "plan",
    "most employees at once": "fixed",
    "largest pool": "pool",
    "cost": "cost",
    "against this plan": "extra_cost",
    "misses a target": "missed",
}
NAMES = ["Recommended", "Employees only", "Flexible workers only", "Ignoring no-shows"]
NUMBER = re.compile(r"([-+]?[\d,]+(?:\.(\d+))?)(%?)")


def shows(text, value):
    """Whether the first number in a text is the value, rounded as the text is."""
    if isinstance(value, str):
        return text == value
    if not text:
        return not value
    number, decimals, percent = NUMBER.search(text).groups()
    value *= 100 if percent else 1
    return abs(float(number.replace(",", "")) - value) <= 0.5000001 * 10 ** -len(decimals or "")


def tables_of(found):
    """The rows that each table must show."""
    tables = [found["periods"], found.get("totals")]
    if "employees" in found:
        tables.append(
            [
                row | {"hours": row["minutes"] / 60}
                | {"who": f"team {row['team']}" if row["team"] else "flexible"}
                for row in found["shifts"]
            ]
        )  # fmt: skip
    if "alternatives" in found:
        most = {key: max(p[key] for p in found["periods"]) for key in ("fixed", "invited")}
        own = {"fixed": most["fixed"], "pool": most["invited"], "cost": found["cost"]}
        rows = [own | {"extra_cost": None, "missed": 0}, *found["alternatives"].values()]
        tables.append([row | {"plan": name} for name, row in zip(NAMES, rows, strict=True)])
    return list(filter(None, tables))


def count_matched(shown_tables, found):
    """Each shown table must equal one of the result's, and no two the same one."""
    left = tables_of(found)
    for header, *rows in shown_tables:
        keys = [HEADINGS[heading] for heading in header]
        (wanted,) = [t for t in left if set(keys) <= set(t[0])]
        left.remove(wanted)
        for row, fields in zip(rows, wanted, strict=True):
            for text, key in zip(row, keys, strict=True):
                assert shows(text, fields[key]), (key, text, fields[key])
    return len(shown_tables)


def tiles_of(found):
    periods = found["periods"]
    if "fte" in found:
        peak = max(period["agents"] for period in periods)
        return {"agents at the peak": peak, "paid hours": found["hours"], "FTE": found["fte"]}
    tiles = {
        "answered within 25 s": found["service_level"],
        "hang up": found["abandon_probability"],
    }
    if "cost" in found:
        tiles["expected cost"] = found["cost"]
        tiles["employees"] = found.get("employees", periods[0]["fixed"])
        tiles["most invited at once"] = max(period["invited"] for period in periods)
    return tiles


def check_tiles(shown, found):
    wanted = tiles_of(found)
    assert shown.keys() == wanted.keys()
    assert [label for label, text in shown.items() if not shows(text, wanted[label])] == []


def terminal_tables(text):
    """Each column ends where its heading does, or starts where it does if it holds words."""
    tables = []
    for header, body in re.findall(r"(?m)^(.+)\n─+\n((?:.+\n)+)", text):
        lines = [header, *body.splitlines()]
        width = max(map(len, lines))
        is_blank = ["".join(line[i : i + 1] for line in lines).strip() == "" for i in range(width)]
        gaps = "".join(" " if blank else "x" for blank in is_blank)
        spans = [match.span() for match in re.finditer(r"x+(?: x+)*", gaps)]
        tables.append([[line[a:b].strip() for a, b in spans] for line in lines])
    return tables


def check_workbook(content, found):
    sheets = {s.title: list(s.values) for s in openpyxl.load_workbook(io.BytesIO(content))}
    summary = sheets.pop("summary")
    fields = {"shifts": "shifts", "totals": "totals"}
    for title, (header, *rows) in sheets.items():
        for row, wanted in zip(rows, found[fields.get(title, "periods")], strict=True):
            cells = dict(zip(header, row, strict=True))
            if title == "shifts":
                assert (cells.pop("day"), cells.pop("breaks")) == (wanted["start"][:10], None)
                wanted = {key: value for key, value in wanted.items() if key != "breaks"}
            assert cells == pytest.approx(wanted)
    assert len(sheets) == 1 + ("totals" in found or "employees" in found)
    assert summary[0][0] == found.get("recommendation", found.get("summary"))
    table = [[cell or "" for cell in row] for row in summary if row[0] in ("plan", *NAMES)]
    assert count_matched([table] if table else [], found) == ("alternatives" in found)


def check_report(page, found):
    def cells(row):
        return [html.unescape(cell) for cell in re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row)]

    tables = re.findall(r"(?s)<table>(.*?)</table>", page)
    shown = [[cells(row) for row in re.findall("<tr>.*?</tr>", table)] for table in tables]
    assert count_matched(shown, found) == len(tables_of(found))
    check_tiles({label: text for text, label in re.findall("<b>(.*?)</b>(.*?)</div>", page)}, found)


def check_sentences(text, found):
    figures = {
        r"([\d.]+%) of calls are answered within 25 s": "service_level",
        r"([\d.]+%) of callers hang up": "abandon_probability",
        r"steady state would say ([\d.]+%)": "steady_service_level",
        r"expected cost of ([\d,.]+\d)": "cost",
        r"figure of ([\d,.]+\d) is a guide": "lower_bound",
        r"Hire (\d+) employees": "employees",
        r"([\d,.]+) hours in all": "hours",
        r"([\d,.]+) FTE\.": "fte",
    }
    if parts := found.get("cost_parts"):
        wages = parts["fixed_wages"] + parts["flexible_wages"]
        found = found | {"wages": wages, "customers": parts["customers"]}
        figures |= {r"([\d,.]+) is wages": "wages", r"([\d,.]+) is waiting": "customers"}
    for pattern, field in figures.items():
        if field in found:
            assert shows(re.search(pattern, text)[1], found[field]), field


@pytest.mark.parametrize("command", OPTIONS)
def test_each_figure_that_is_shown_equals_its_field(cli, tmp_path, command):
    (tmp_path / "calls.csv").write_text(FORECAST)
    options = OPTIONS[command]
    flags = [
        word for name, value in options.items() for word in (f"--{name}".replace("_", "-"), value)
    ]
    files = ["--out", "a.xlsx", *([] if command == "agents" else ["--report", "a.html"])]
    found = cli(command, "calls.csv", *flags, *files, "--json").json
    assert found.get("employees") != max(period.get("fixed", 0) for period in found["periods"])
    check_workbook((tmp_path / "a.xlsx").read_bytes(), found)
    if command != "agents":
        check_report((tmp_path / "a.html").read_text("utf-8"), found)

    printed = cli(command, "calls.csv", *flags).out
    unprinted = command == "schedule"  # it prints its shifts in place of its intervals
    assert count_matched(terminal_tables(printed), found) == len(tables_of(found)) - unprinted
    check_sentences(printed, found)

    if command != "assess":  # which the page does not ask
        view = tasks.work(command, Upload("a", "forecast", tmp_path / "calls.csv"), options, None)
        shown = [table["rows"] for table in view.content["tables"]]
        assert count_matched(shown, found) == len(tables_of(found))
        check_tiles({each["label"]: each["text"] for each in view.content["figures"]}, found)
        assert view.content["recommendation"] == found["recommendation"]
        check_workbook(view.files[f"{command}.xlsx"](), found)
