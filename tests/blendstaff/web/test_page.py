"""The page in a real browser."""

import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from blendstaff import plan
from tests.site import BASE, COSTS, SYNTHETIC, WEEK

DAY = "start,calls\n09:00,120\n09:30,300\n10:00,210\n"


def choose(page, text, name="day.csv", kind="forecast"):
    content = text if isinstance(text, bytes) else text.encode()
    page.set_input_files(f"#{kind}", {"name": name, "mimeType": "text/csv", "buffer": content})


def ask(page, task, **fields):
    page.check(f"[value={task}]")
    page.get_by_text("More settings").evaluate("summary => summary.parentNode.open = true")
    for name, value in fields.items():
        page.fill(f"#{name}", str(value))
    page.click("#run")


def figures(page):
    expect(page.locator("#answer")).to_be_visible()
    return page.locator("#figures b").all_inner_texts()


def repeated(page, folder):
    """The JSON of the command that the page copies."""
    page.click("#copy")
    expect(page.locator("#copied")).to_have_text("Copied.")
    command = page.evaluate("navigator.clipboard.readText()")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", f"{command} --json"],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout[done.stdout.index("{") :])


def downloaded(page, what, path):
    with page.expect_download() as download:
        page.get_by_role("link", name=f"Download the {what}").click()
    download.value.save_as(path)
    return path


def test_from_upload_to_download_with_the_figures_of_the_command(page, tmp_path):
    (week := tmp_path / "my week.csv").write_bytes(WEEK.read_bytes())
    page.set_input_files("#forecast", week)
    expect(page.locator("#summary")).to_contain_text("120 intervals")
    ask(page, "plan", **BASE, **COSTS)
    assert figures(page) == ["55,606.17", "20", "44", "85.9%", "3.4%"]
    found = repeated(page, tmp_path)
    expect(page.locator("#recommendation")).to_have_text(found["recommendation"])
    expect(page.locator("#comparison")).to_contain_text("63,804.55")
    sheet = openpyxl.load_workbook(downloaded(page, "workbook", tmp_path / "plan.xlsx"))["plan"]
    invited = next(column for column in sheet.iter_cols(values_only=True) if column[0] == "invited")
    assert list(invited[1:]) == [period["invited"] for period in found["periods"]]
    assert found["recommendation"] in downloaded(page, "report", tmp_path / "r.html").read_text()
    assert page.locator("#charts img").count() == 3
    for chart in page.locator("#charts img").all():
        chart.scroll_into_view_if_needed()
        assert chart.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


def test_a_changed_number_shows_its_difference(page):
    choose(page, DAY)
    expect(page.locator("#summary")).to_contain_text("3 intervals")
    ask(page, "plan", **BASE, **COSTS)
    figures(page)
    page.fill("#fixed_wage", "26")
    expect(page.locator("#stale")).to_be_visible()
    page.press("#fixed_wage", "Enter")
    expect(page.locator("#changes")).to_contain_text("Employee's wage 24 → 26")
    day = {"start": ["09:00", "09:30", "10:00"], "calls": [120, 300, 210]}
    before, after = (plan(day, **BASE | {"fixed_wage": wage}, **COSTS).cost for wage in (24, 26))
    expect(page.locator("#figures ins").first).to_have_text(f"+{after - before:,.2f}")
    expect(page.locator("#stale")).to_be_hidden()


def test_a_column_is_corrected(page, tmp_path):
    (day := tmp_path / "day.csv").write_text("start,a,b\n09:00,100,10\n09:30,100,20\n")
    page.set_input_files("#forecast", day)
    expect(page.locator("#columns-error")).to_contain_text("could hold the calls")
    page.get_by_label("Read b as").select_option("Calls offered")
    expect(page.locator("#summary")).to_contain_text("with 30 calls")
    page.get_by_label("Read b as").select_option("Not used")
    expect(page.locator("#summary")).to_contain_text("with 200 calls")
    ask(page, "agents", handle_time="3min")
    assert figures(page)[0] == "14"  # Erlang C: 10 Erlangs at 80/20
    assert [period["agents"] for period in repeated(page, tmp_path)["periods"]] == [14, 14]


def test_a_call_log_gives_the_forecast_and_the_patience(page, tmp_path):
    (log := tmp_path / "calls.tsv").write_bytes((SYNTHETIC / "call_log.tsv").read_bytes())
    page.check("[value=plan]")
    page.route("**/uploads/**", lambda route: None)  # held until it is unrouted
    with page.expect_request("**/uploads/**"):
        page.set_input_files("#log", log)
    ask(page, "agents")  # an impatient planner must not cut the reading short
    page.unroute("**/uploads/**")
    expect(page.locator("#learned")).to_contain_text("mean patience")
    assert page.input_value("#patience").endswith("s")
    assert "start_column" in [each.input_value() for each in page.locator("#columns select").all()]
    assert figures(page)[1] == f"{repeated(page, tmp_path)['hours']:,.1f}"


def test_a_run_is_cancelled_and_a_short_one_follows(page, tmp_path):
    page.click("#example")
    figures(page)
    with page.expect_response("**/jobs") as started:
        ask(page, "schedule", breaks="30min@3h-5h", forecast_error="10%")
    job = f"{page.url}jobs/{started.value.json()['job']}"
    expect(page.locator("#progress")).to_be_visible()
    page.click("#cancel")
    expect(page.locator("#status")).to_have_text("Cancelled.")
    while (state := page.request.get(job).json()["state"]) == "running":
        pass
    assert state == "cancelled" and page.input_value("#breaks") == "30min@3h-5h"
    (day := tmp_path / "day.csv").write_text(DAY)
    page.set_input_files("#forecast", day)
    expect(page.locator("#summary")).to_contain_text("3 intervals")
    ask(page, "schedule", shift="1h", block="30min", breaks="", forecast_error="")
    expect(page.locator("#recommendation")).to_contain_text("Hire")
    expect(page.locator("#recommendation")).to_have_text(repeated(page, tmp_path)["recommendation"])


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"PK\x03\x04 cut short"]
)
def test_a_bad_file_is_named_and_nothing_typed_is_lost(page, content):
    page.fill("#handle_time", "4min")
    choose(page, content, "photo.png")
    expect(page.locator("#file-error")).to_contain_text("photo.png: ")
    assert "blendstaff-" not in page.inner_text("#file-error")
    assert page.input_value("#handle_time") == "4min"


def test_users_text_stays_text(page, tmp_path):
    attack = "<script>alert(1)</script><img src=x onerror=alert(2)>"
    rows = f"start,calls,label,{attack}\n09:00,50,{attack},{attack}\n09:30,60,=1+1,x\n"
    choose(page, rows, "<b>$(x) 'day'.csv")
    expect(page.locator("#columns")).to_contain_text(attack)
    ask(page, "plan", **BASE, **COSTS)
    figures(page)
    expect(page.locator("#tables")).to_contain_text(attack)
    (tmp_path / "<b>$(x) 'day'.csv").write_text(rows)
    assert repeated(page, tmp_path)["periods"][0]["label"] == attack
    assert "<script" not in downloaded(page, "report", tmp_path / "report.html").read_text()
    page.fill("#patience", attack)
    page.click("#run")
    expect(page.locator("#patience-error")).to_contain_text("<script>")
    assert page.locator("main script, main img[src=x], #file-name b").count() == 0


def test_by_keyboard_on_a_narrow_screen_with_a_mistake_on_the_way(page):
    page.set_viewport_size({"width": 340, "height": 640})
    for _ in range(5):  # two files, the example and the question come first
        page.keyboard.press("Tab")
    page.keyboard.type("100")
    for text in ("30min", "three"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(page.locator("#handle_time-error")).to_contain_text("Handle time")
    expect(page.locator("#handle_time")).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("3min\n")
    expect(page.locator("#recommendation")).to_have_text("You need 14 agents.")
    expect(page.locator("#recommendation")).to_be_in_viewport()
    page.click("#example")
    expect(page.locator("#recommendation")).to_contain_text("FTE")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
