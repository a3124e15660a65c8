import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from blendstaff import InputError, load, solve, sweep

SPREAD, NOISE = '"0.25*n"', 'noise = "uniform"'


def test_sweep_rows_failures_and_map(cli, scenario, tmp_path):
    grid = ("--vary", "costs.flexible=0:0.8:3", "--vary", "a=0.25:0.5:2")
    path = scenario(spread=(SPREAD, '"a*n"'))
    outcome = cli("sweep", path, *grid, "--json", "--out", "rows.csv", "--plot", "map.png")
    rows = outcome.json["rows"]
    assert [row["kind"] for row in rows] == [None, None, "blended", "blended", "fixed", "fixed"]
    assert "above 0" in rows[0]["error"] and "2 of 6 points failed" in outcome.err
    assert rows[2]["cost"] == pytest.approx(solve(load(scenario())).cost, rel=1e-9)
    saved = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert float(saved[2]["cost"]) == rows[2]["cost"]
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    cli("sweep", path, "--vary", "costs.flexibel=1:2:2").refused("did you mean 'costs.flexible'")
    cli("sweep", path, "--vary", "costs.flexible=1:2").refused("KEY=FROM:TO:COUNT")


def test_sweep_margins_vanish_at_the_thresholds(scenario):
    low, high = sweep(scenario(), {"costs.flexible": [13 / 48, 7 / 12]}, method="fluid")
    assert [low["base_margin"], high["peak_margin"]] == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.study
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


def test_a_problem_sweeps_like_its_file(scenario):
    path = scenario(more=("[costs]", "targets = { max_abandon = 0.03 }\n[costs]"))
    grid = {"targets.max_abandon": [0.01, 0.2], "shrinkage": [0.2]}
    rows = list(sweep(load(path), grid))
    assert rows == list(sweep(path, grid)) and rows[0]["cost"] > rows[1]["cost"]
    with pytest.raises(InputError, match="a file, a dict or a Problem"):
        sweep(3, grid)


@pytest.mark.parametrize("values", ["12", ["cheap"], [None]])
def test_values_to_vary_are_numbers(scenario, values):
    with pytest.raises(InputError, match=r"list of numbers for costs\.fixed"):
        sweep(scenario(), {"costs.fixed": values})
