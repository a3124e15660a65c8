"""The public names explain themselves, their results show well, and their types catch mistakes."""

import dataclasses
import doctest
import importlib
import inspect
import re
import subprocess
import sys

import pytest

import blendstaff
from tests.conftest import ROOT
from tests.release.snapshot import PACKAGES
from tests.site import BASE, COSTS, WEEK

PUBLIC = {
    name: getattr(package, name)
    for package in map(importlib.import_module, PACKAGES)
    for name in package.__all__
}
DOCUMENTED = [name for name, value in PUBLIC.items() if callable(value)]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_name_explains_its_arguments_and_has_an_example_that_runs(name):
    value = PUBLIC[name]
    text = inspect.cleandoc(value.__doc__)
    if name not in ("InputError", "Verdict", "Queue"):  # nobody calls these
        for argument in inspect.signature(value).parameters:
            assert re.search(rf"^    {argument}: \S+ ?\S", text, re.MULTILINE), argument
    assert inspect.isclass(value) or re.search("^(Returns|Yields):", text, re.MULTILINE)
    members = vars(value).items() if inspect.isclass(value) else ()
    own = [m for key, m in members if key[0] != "_" and hasattr(m, "__get__")]
    assert [member for member in own if not inspect.getdoc(member)] == []
    examples = doctest.DocTestParser().get_doctest(text, dict(PUBLIC), name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


def test_the_manual_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in PUBLIC if f"`{name}`" not in page] == []


def test_results_are_public_brief_safe_in_a_notebook_and_tables():
    periods = [blendstaff.Period(50 + i, name="<script>") for i in range(40)]
    problem = dataclasses.replace(blendstaff.example_problem(), periods=periods)
    priced = blendstaff.evaluate(problem, 60, [9] * 40)
    simulated = blendstaff.simulate(problem, 90, [0] * 40, customers=1000)
    findings, cells = blendstaff.verify("lemma-2", examples=2), blendstaff.reproduce([2])
    for result, rows in (
        (blendstaff.solve(problem), 40),
        (blendstaff.compare(problem), 4),
        (priced, 40),
        (priced.periods[0], 1),
        (simulated, 40 * 7),
        (simulated.periods[0], 7),
        (blendstaff.plan(WEEK, **BASE, **COSTS), 120),
        (blendstaff.fit(WEEK.with_name("synthetic_attendance.csv")), 4),
        (blendstaff.erlang_a(range(500), 1, 1, 100), 500),
        (blendstaff.erlang_a(5, 1, 1, 5, digits=30), 1),
        (findings, len(findings)),
        (findings[0], 1),
        (cells, 126),
        (cells[0], 1),
    ):
        kinds = tuple(value for value in PUBLIC.values() if inspect.isclass(value))
        assert isinstance(result, (list, *kinds))
        assert len(repr(result)) < 500 and " at 0x" not in repr(result)
        page = result._repr_html_()
        assert "<script" not in page and page.count("<tr>") == 1 + min(rows, 30)
        assert len(result.to_frame()) == rows
    document = blendstaff.derive("theorem-3", "uniform")
    assert len(repr(document)) < 200 and "$$" in document._repr_markdown_()
    assert document.to_frame().set_index("name").value["gamma"] == pytest.approx(0.5)


def test_only_a_data_frame_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    plan = blendstaff.solve(blendstaff.example_problem())
    assert "<table>" in plan._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        plan.to_frame()


RIGHT = """
from blendstaff import *
costs = Costs(fixed="1/3", flexible=1)
problem = Problem("1/2", "exponential(rate=3)", costs, ShowUp(1), [Period(1)])
share: float = erlang_a(1, 1, "1/3", 2).abandon_probability
shares = erlang_a([1, 2], 1, 1, 2).abandon_probability.round(2)
servers: int = fewest_servers(1, 1, 1, max_abandon=0.1)
cost: float = solve(problem, "stochastic-fluid").cost + Theory("uniform", "4/3").gamma("1/3")
plan("a.csv", patience="3min", fixed_wage=24, flexible_wage=28, show_rate="85%")
"""
WRONG = """
erlang_a(None, {}, print, "banana")
solve(problem, method="exakt")
Costs(fixed=None, flexible=1)
Supply(spread=[1, 2])
Supply("n", noise=print)
general_queue(1, 1, 3.0, 1)
solve(problem).costs
solve(problem).kind == 3 or erlang_a(1, 1, 1, 1).mean_queue.shape
evaluate("scenario.toml", 1, [1])
plan("a.csv", patience=3, fixed_wage=24, flexible_wage=28)
Reading(decimal="dot")
derive().render("pdf")
from blendstaff import slove
"""


@pytest.mark.study
def test_types_accept_the_documented_calls_and_refuse_mistakes(tmp_path):
    # An ignore that is not needed is an error too, so every wrong line must be refused.
    wrong = "".join(f"{line}  # type: ignore\n" for line in WRONG.strip().splitlines())
    (tmp_path / "program.py").write_text(RIGHT + wrong)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
