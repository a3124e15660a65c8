import os

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser import chromium, serving


@pytest.fixture(scope="session")
def address():
    with serving() as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = chromium(playwright)
        except Error:
            if os.environ.get("REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium: run .ci/browser")
        yield launched
        launched.close()


@pytest.fixture
def page(browser, address):
    """The page, which must load nothing from elsewhere, open no dialog and raise no error."""
    expect.set_options(timeout=60_000)
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda each: each.url.startswith(address) or faults.append(each.url))
    page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
    page.goto(address)
    yield page
    context.close()
    assert faults == []
