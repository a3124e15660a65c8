import ast
import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from blendstaff import load, solve, sweep
from tests.conftest import ROOT

COMMANDS = [path.stem for path in (ROOT / "blendstaff/cli/commands").glob("[a-z]*.py")]
SPREAD, NOISE = '"0.25*n"', 'noise = "uniform"'


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_help_has_an_example(cli, command):
    outcome = cli(command, "--help")
    assert outcome.status == 0 and f"example:\n  blendstaff {command}" in outcome.out


def test_help_imports_nothing_heavy():
    code = "import sys, blendstaff.cli as c; c.build_parser(); "
    code += "print({'numpy', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_imports_point_up_the_list_of_packages():
    packages = ["symbolic", "numeric", "proofs_check", "blendstaff"]
    for rank, package in enumerate(packages):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
                names += [node.module] if isinstance(node, ast.ImportFrom) else []
                assert not {name.split(".")[0] for name in names} & set(packages[rank + 1 :]), path


def test_solve_compare_evaluate_and_simulate_agree(cli, scenario):
    plan = cli("solve", scenario(), "--json").json
    assert plan["cost"] == plan["objective"] == pytest.approx(121.75113, rel=1e-6)
    assert (plan["caps"], plan["pool"], plan["warnings"]) == ([1, 0], plan["flexible"][0], [])
    plans = cli("compare", scenario(), "--json").json["plans"]
    assert [each["gap"] for each in plans] == pytest.approx(
        [each["cost"] - plan["cost"] for each in plans]
    )
    levels = ("--fixed", plan["fixed"], "--flexible", f"{plan['pool']},0", "--json")
    assert cli("evaluate", scenario(), *levels).json["cost"] == pytest.approx(plan["cost"])
    simulated = cli("simulate", scenario(), *levels, "--customers", 200_000).json
    assert simulated["cost"]["estimate"] == pytest.approx(plan["cost"], rel=0.02)
    assert set(simulated["periods"][0]["mean_queue"]) == {"estimate", "low", "high"}
    assert "Blend: " in cli("compare", scenario()).out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("flexible = 0.4", "flexible = -0.4", ["costs.flexible", "above 0"]),
        ("arrival_rate = 100", "arrival_rate = nan", ["period 2", "arrival_rate", "finite"]),
        ("arrival_rate = 100", "arrival_rate = true", ["must be a number"]),
        ("arrival_rate = 100", "arrival_rate = 1e12", ["limit"]),
        ("flexible = 0.4", "flexible = 0.4\nfixed = 1", ["TOML", "line"]),
        ('fixed = "1/3"', 'fixed = "1/0"', ["costs.fixed"]),
        ("waiting =", "wating =", ["did you mean 'waiting'"]),
        ("[supply]", "[suply]", ["did you mean 'supply'"]),
        ("service_rate = 1", "", ["needs the key 'service_rate'"]),
        ("service_rate = 1", 'service_rate = 1\nservice = "erlang(2, 2)"', ["service has mean 2"]),
        ("exponential(rate=3)", "exponential(3)", ["patience", "rate="]),
        (NOISE, 'noise = "density(1 + x, -1, 1)"', ["supply.noise", "mean must be 0"]),
        (NOISE, "show_rate = 0.9", ["spread and noise, or show_rate"]),
        (SPREAD, '"n - 5"', ["supply.spread", "negative"]),
        (SPREAD, '"sqrt(n*(1 - n/150))"', ["supply.spread", "undefined"]),
        (SPREAD, "\"__import__('os').system('touch ran')\"", ["supply.spread", "not allowed"]),
        (SPREAD, '"9**9**9"', ["supply.spread", "exponent"]),
        (SPREAD, '"' + "(" * 10_000 + "n" + ")" * 10_000 + '"', ["supply.spread", "limit"]),
        (SPREAD, "[" * 10_000 + "]" * 10_000, ["nested"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_scenarios_get_one_message(cli, scenario, tmp_path, old, new, words):
    cli("solve", scenario(change=(old, new))).refused(*words)
    assert not (tmp_path / "ran").exists()


def test_bad_arguments_get_one_message(cli, scenario):
    cli("solve", "missing.toml").refused("missing.toml", "cannot read")
    cli("solve", scenario(), "--method", "exakt").refused("did you mean 'exact'")
    cli("solve", scenario(), "--order", 2).refused("asymptotic")
    cli("evaluate", scenario(), "--fixed", 1, "--flexible", 1).refused("each of the 2 periods")
    cli("evaluate", scenario(), "--fixed", "nan", "--flexible", "1,1").refused("fixed")
    cli("solve").refused("FILE")
    cli("example", "--out", scenario()).refused("exists already")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_saved_forms_of_a_scenario_read_alike(scenario, encoding, ending):
    path = scenario()
    clean = load(path)
    path.write_bytes(path.read_text().replace("\n", ending).encode(encoding))
    assert load(path) == clean


def test_a_period_name_stays_text(cli, scenario):
    out = cli("solve", scenario(name=('"peak"', r'"[bold]a\u001b[2J"'))).out
    assert r"[bold]a\x1b[2J" in out


def test_queue(cli):
    rates = ("queue", "--arrival-rate", 100, "--service-rate", 1, "--json")
    found = cli(*rates, "--abandonment-rate", 0.5, "--service-level", "80%", "--within", "1/9").json
    assert found["servers"] == 102
    assert (
        cli(*rates, "--patience", "exponential(mean=2)", "--max-abandon", 0.02).json["servers"]
        == 104
    )
    precise = cli(*rates, "--abandonment-rate", 3, "--servers", "104.75", "--digits", 30).json
    assert precise["mean_queue"] == "0.968786396756607617796046148438"
    cli(*rates, "--abandonment-rate", 3).refused("--servers")


def test_sweep_rows_failures_and_map(cli, scenario, tmp_path):
    grid = ("--vary", "costs.flexible=0:0.8:3", "--vary", "a=0.25:0.5:2")
    path = scenario(spread=(SPREAD, '"a*n"'))
    outcome = cli("sweep", path, *grid, "--json", "--out", "rows.csv", "--plot", "map.png")
    rows = outcome.json["rows"]
    assert [row["kind"] for row in rows] == [None, None, "blended", "blended", "fixed", "fixed"]
    assert "above 0" in rows[0]["error"] and "2 of 6 points failed" in outcome.err
    assert rows[2]["cost"] == solve(load(scenario())).cost
    saved = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert float(saved[2]["cost"]) == rows[2]["cost"]
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    cli("sweep", path, "--vary", "costs.flexibel=1:2:2").refused("did you mean 'costs.flexible'")
    cli("sweep", path, "--vary", "costs.flexible=1:2").refused("KEY=FROM:TO:COUNT")


def test_sweep_margins_vanish_at_the_thresholds(scenario):
    low, high = sweep(scenario(), {"costs.flexible": [13 / 48, 7 / 12]}, method="fluid")
    assert [low["base_margin"], high["peak_margin"]] == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, "1"), (signal.SIGTERM, "2")])
def test_an_interrupted_sweep_keeps_its_rows(scenario, tmp_path, stop, jobs):
    out = tmp_path / "rows.json"
    command = [
        sys.executable,
        "-m",
        "blendstaff",
        "sweep",
        scenario(),
        "--jobs",
        jobs,
        "--out",
        out,
    ]
    process = subprocess.Popen(
        [*command, "--vary", "costs.flexible=0.2:0.8:50000"],
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not out.exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=120)[1]
    finally:
        process.kill()
    rows = json.loads(out.read_text())["rows"]
    assert process.returncode == 130 and 0 < len(rows) < 50_000 and rows[-1]["cost"] > 0


def test_a_dask_cluster_gives_the_serial_results(cli, scenario):
    distributed = pytest.importorskip("distributed")
    jobs = [
        ("sweep", scenario(), "--vary", "periods.1.arrival_rate=100:300:5"),
        ("simulate", scenario(), "--fixed", 110, "--flexible", "100,0", "--customers", 20_000),
        ("verify", "lemma-4", "lemma-5-zeta1-printed", "--examples", 10),
    ]
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for job in jobs:
            assert (
                cli(*job, "--json", "--scheduler", cluster.scheduler_address).json
                == cli(*job, "--json").json
            )
        assert cluster.scheduler.n_tasks == 5 + 50 + 4
