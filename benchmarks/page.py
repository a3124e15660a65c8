"""How soon the page shows the effect of a changed number, in a real browser."""

import time
from collections.abc import Iterator

from playwright.sync_api import expect, sync_playwright

from benchmarks.planners import PLAN, bank_weeks
from benchmarks.timing import Result, within
from blendstaff.io.spreadsheets import csv_file, rows_under_names
from tests.browser import chromium, serving


def page(_: str) -> Iterator[Result]:
    monday, seconds = csv_file(rows_under_names(bank_weeks()[:28])), []
    with serving() as address, sync_playwright() as playwright:
        tab = chromium(playwright).new_page()
        tab.goto(address)
        tab.set_input_files("#forecast", {"name": "day.csv", "mimeType": "", "buffer": monday})
        tab.check("[value=plan]")
        tab.get_by_text("More settings").click()
        for name, value in PLAN.items():
            tab.fill(f"#{name}", str(value))
        tab.click("#run")
        expect(tab.locator("#answer")).to_be_visible(timeout=60_000)
        for wage in range(19, 24):
            tab.wait_for_timeout(2000)  # a planner reads the answer, and the charts load
            tab.fill("#fixed_wage", str(wage))
            start = time.perf_counter()
            tab.press("#fixed_wage", "Enter")
            tab.locator("#changes", has_text=f"→ {wage}").wait_for()
            seconds.append(time.perf_counter() - start)
    yield within("A changed wage in the page's plan for the bank's Monday", max(seconds), 1)
