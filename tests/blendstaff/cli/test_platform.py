"""The command among signals, pipes, devices and other people's settings."""

import io
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from blendstaff.reports.verdicts import replay_command
from blendstaff.shell import command_line
from symbolic.errors import CheckError
from tests.site import FLAGS, SYNTHETIC, WEEK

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


@pytest.mark.study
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


class Output(io.StringIO):
    """A standard output that does something else when a command prints, as a way into its run."""

    def __init__(self, action):
        super().__init__()
        self.write = lambda _: action()


@on_linux
def test_a_second_interrupt_lets_the_cleaning_up_finish(cli):
    cleaned = []

    def interrupt_twice():
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            cleaned.append(True)

    with redirect_stdout(Output(interrupt_twice)):
        outcome = cli("example")
    assert outcome.status == 130 and cleaned


def test_an_answer_that_fails_its_check_is_withheld(cli):
    def fail():
        raise CheckError("the bound is above the cost")

    with redirect_stdout(Output(fail)):
        outcome = cli("example")
    assert (outcome.status, outcome.err) == (
        1,
        "blendstaff: error: the answer failed its own check, so it is withheld: the bound is above "
        "the cost\n",
    )


@on_linux
@pytest.mark.parametrize("under_nohup", [False, True])
def test_a_closed_terminal_deletes_the_uploads_unless_it_is_ignored(tmp_path, under_nohup):
    handling = signal.SIG_IGN if under_nohup else signal.SIG_DFL
    process = subprocess.Popen(
        [*COMMAND, "serve", "--port", "0", "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, handling),
    )
    try:
        address = re.search(r"http://127.0.0.1:\d+/", process.stdout.readline())[0]
        (folder,) = tmp_path.iterdir()
        (folder / "upload").write_text("a log of calls")
        process.send_signal(signal.SIGHUP)
        if under_nohup:
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.5)
            assert build_opener(ProxyHandler({})).open(address).status == 200
            process.terminate()
        process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, os.listdir(tmp_path)) == (0, [])


@on_linux
def test_a_workbook_that_does_not_fit_on_the_disk_leaves_the_old_one(tmp_path):
    import resource

    (tmp_path / "plan.xlsx").write_text("kept")
    failed = run(
        *("agents", WEEK, "--handle-time", "4min", "--out", tmp_path / "plan.xlsx"),
        env={"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"},
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048)),
    )
    errors = [line for line in failed.stderr.splitlines() if not line.startswith("note:")]
    assert errors == [f"blendstaff: error: cannot write {tmp_path}/plan.xlsx: File too large"]
    assert (failed.returncode, os.listdir(tmp_path)) == (2, ["plan.xlsx"])
    assert (tmp_path / "plan.xlsx").read_text() == "kept"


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


def words_from_the_shell(command):
    """The arguments that this machine's shell gives to `blendstaff` for a printed command."""
    echo = command_line([sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"])
    printed = subprocess.check_output(echo + command.removeprefix("blendstaff"), shell=True)
    return json.loads(printed)


@pytest.mark.parametrize("name", ["-w.csv", "Ann's week & more.xlsx"])
def test_the_commands_that_history_prints_run(cli, name):
    commands = cli("history", SYNTHETIC / "call_log.tsv", f"--out={name}", "--json").json["next"]
    assert [cli(*words_from_the_shell(command)).status for command in commands] == [0, 0]


def test_a_replay_command_passes_its_example_through_the_shell():
    counterexample = {"noise": "beta(2, 5)", "spread": "0.4*n^0.5"}
    *words, passed = words_from_the_shell(replay_command("lemma-1", counterexample))
    assert (words, json.loads(passed)) == (["verify", "lemma-1", "--replay"], counterexample)


def words_on_windows(line):
    """The arguments by the rules in Microsoft's "Parsing C command-line arguments"."""
    words, word, is_quoted, rest = [], "", False, line + " "
    while rest:
        if before_quote := re.match(r'(\\+)"', rest):
            pairs, odd = divmod(len(before_quote[1]), 2)
            word, rest = word + "\\" * pairs + '"' * odd, rest[2 * pairs + 2 * odd :]
        elif is_quoted and rest.startswith('""'):
            word, rest = word + '"', rest[2:]
        elif rest[0] == '"':
            is_quoted, rest = not is_quoted, rest[1:]
        elif rest[0] == " " and not is_quoted:
            words, word, rest = [*words, word], "", rest[1:]
        else:
            word, rest = word + rest[0], rest[1:]
    return words


@given(st.lists(st.text("aé \\\"'^&|<(,", max_size=6), min_size=1))
@example(['{"spread": "n^0.5"}', "C:\\my files\\", "", 'a\\"b', "85%"])
def test_any_words_survive_either_shell(words):
    assert shlex.split(command_line(words, windows=False)) == words
    line = command_line(words, windows=True)
    assert words_on_windows(line) == words
    outside_quotes = "".join(line.split('"')[::2])
    assert not set(outside_quotes) & set("^&|<(,'")


def test_verify_names_the_flags_that_it_has_no_use_for(cli):
    assert cli("verify", "--list").err == ""
    notes = cli("verify", "--list", "--seed", 3, "--report", "verdicts.html").err.splitlines()
    assert [note.split()[1] for note in notes] == ["--seed", "--report"]


def test_the_library_names_arguments_and_the_command_flags(cli, tmp_path):
    (tmp_path / "f.csv").write_text("start,calls\n09:00,\n09:30,9\n")
    cli("plan", "f.csv", *FLAGS).refused("with --blank-calls zero or --blank-calls closed")
    cli("plan", WEEK, *FLAGS, "--max-abandon", 1).refused("--max-abandon", "did you mean 1%")
    queue = ("queue", "--arrival-rate", 1, "--service-rate", 1, "--abandonment-rate", 1)
    cli(*queue, "--max-abandon", 1).refused("--max-abandon", "did you mean 1%")
    assert "for planners:\n  serve " in cli("--help").out
