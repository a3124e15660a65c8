import gc
import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from blendstaff.cli import main

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 25)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--update-docs", action="store_true", help="rewrite the generated pages")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "generated" in item.fixturenames:
            item.add_marker("writes_docs")


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks every library that any test imports


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *words):
        """Exit 2, with one line that holds each of the words."""
        assert (self.status, self.out) == (2, "")
        assert len(self.err.splitlines()) == 1, self.err
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def scenario(tmp_path):
    """Writes the example scenario, with each old text replaced by the new."""

    def write(**changes):
        text = (ROOT / "blendstaff/samples/scenario.toml").read_text()
        for old, new in changes.values():
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "scenario.toml").write_text(text)
        return tmp_path / "scenario.toml"

    return write


@pytest.fixture
def generated(request):
    """Compares a page in docs/ with what the code writes now."""

    def compare(name, text, stable=lambda page: page):
        page = ROOT / "docs" / name
        if request.config.getoption("--update-docs"):
            page.parent.mkdir(exist_ok=True)
            page.write_text(text, "utf-8")
        assert stable(page.read_text("utf-8")) == stable(text), f"{name} is stale: run `make docs`"

    return compare
