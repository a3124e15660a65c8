"""The command among signals, pipes, devices and other people's settings."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from blendstaff.reports.verdicts import replay_command
from tests.site import FLAGS, WEEK

COMMAND = [sys.executable, "-m", "blendstaff"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and /dev/full")


def run(*arguments, env=(), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*COMMAND, *map(str, arguments)], env=os.environ | dict(env), **streams)


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    try:
        return status.read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


@on_linux
@pytest.mark.parametrize(
    ("victim", "signals", "status"),
    [
        ("parent", [signal.SIGINT, signal.SIGINT], None),
        ("parent", [signal.SIGTERM], 130),
        ("parent", [signal.SIGKILL], -signal.SIGKILL),
        ("worker", [signal.SIGKILL], 2),
    ],
)
def test_endless_workers_end_with_the_command(victim, signals, status):
    process = subprocess.Popen(
        [*COMMAND, "verify", "lemma-1", "lemma-ec3", "--examples", "1e7", "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def busy_workers():
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        found = [int(c) for c in children if "scipy" in Path(f"/proc/{c}/maps").read_text()]
        return len(found) == 2 and found

    try:
        workers = wait_for(busy_workers)
        for each in signals:
            os.kill(process.pid if victim == "parent" else workers[0], each)
        errors = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert status in (None, process.returncode) and process.returncode
    assert "Traceback" not in errors
    wait_for(lambda: not any(map(is_running, workers)))


@on_linux
def test_a_second_interrupt_lets_the_cleaning_up_finish(cli, monkeypatch):
    cleaned = []

    def run(_):
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            cleaned.append(True)

    monkeypatch.setattr("blendstaff.cli.commands.example.run", run)
    assert cli("example").status == 130 and cleaned


@on_linux
def test_a_closed_pipe_and_a_full_disk(scenario):
    reader, writer = os.pipe()
    os.close(reader)
    closed = run("solve", scenario(), stdout=writer)
    os.close(writer)
    assert (closed.returncode, closed.stderr) == (141, b"")
    with open("/dev/full", "w") as full:
        failed = run("solve", scenario(), stdout=full)
    assert (failed.returncode, failed.stderr) == (
        2,
        b"blendstaff: error: No space left on device\n",
    )


@on_linux
def test_output_to_standard_output_keeps_the_log_and_is_utf_8(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    for out in (["--out", "/dev/stdout"], []):
        with log.open("a") as appended:
            run(
                "derive",
                "lemma-2",
                "--format",
                "html",
                *out,
                stdout=appended,
                env={"PYTHONIOENCODING": "cp1252"},
            )
    text = log.read_text("utf-8")
    assert text.startswith("earlier\n") and text.count("show up") == 2 and "ε" in text


def test_outputs_that_cannot_be_written_are_refused_before_the_work(cli, tmp_path):
    (tmp_path / "kept.md").write_text("kept")
    (tmp_path / "kept.md").chmod(0o444)
    (tmp_path / "loop").symlink_to("loop")
    for out in ("kept.md", "loop", "x" * 300, "kept.md/below", "new/", ".", "nul\0l"):
        cli("derive", "--out", out).refused("cannot write")
    assert (tmp_path / "kept.md").read_text() == "kept" and len(os.listdir()) == 2


def test_a_report_ignores_the_users_matplotlib_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\broken\n")
    env = {"MPLBACKEND": "no_such_notebook", "MATPLOTLIBRC": str(tmp_path)}
    done = run("plan", WEEK, *FLAGS, "--report", tmp_path / "plan.html", env=env)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "plan.html").read_text("utf-8").count("<svg") == 3


def test_labels_that_xml_forbids_and_accents_reach_a_spreadsheet(cli, tmp_path):
    text = "start,calls,label\n09:00,9,x\uffff\ufffe\x01y\n09:30,9,été\n"
    (tmp_path / "f.csv").write_text(text, "utf-8")
    for out in ("p.xlsx", "p.csv"):
        cli("plan", "f.csv", *FLAGS, "--out", out)
    assert openpyxl.load_workbook("p.xlsx")["plan"]["B2"].value == r"x\uffff\ufffe\x01y"
    assert (tmp_path / "p.csv").read_bytes().startswith(b"\xef\xbb\xbfstart")


def test_a_replay_command_is_quoted_for_the_shell_at_hand(monkeypatch):
    example = {"noise": "beta(2, 5)"}
    assert shlex.split(replay_command("lemma-1", example))[-1] == '{"noise": "beta(2, 5)"}'
    monkeypatch.setattr(sys, "platform", "win32")
    assert replay_command("lemma-1", example).endswith(r'"{\"noise\": \"beta(2, 5)\"}"')


def test_the_library_names_arguments_and_the_command_flags(cli, tmp_path):
    (tmp_path / "f.csv").write_text("start,calls\n09:00,\n09:30,9\n")
    cli("plan", "f.csv", *FLAGS).refused("with --blank-calls zero or --blank-calls closed")
    cli("plan", WEEK, *FLAGS, "--max-abandon", 1).refused("--max-abandon", "did you mean 1%")
    queue = ("queue", "--arrival-rate", 1, "--service-rate", 1, "--abandonment-rate", 1)
    cli(*queue, "--max-abandon", 1).refused("--max-abandon", "did you mean 1%")
    assert "for planners:\n  serve " in cli("--help").out
