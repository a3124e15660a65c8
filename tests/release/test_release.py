"""The two promises: programs written against a release keep working, and its files still open."""

import csv
import json
import shlex
from pathlib import Path

import openpyxl
import pytest

from blendstaff import load
from proofs_check import CLAIMS, replay
from tests.release import snapshot

RELEASES = [Path(__file__).with_name(commit) for commit in ("473a1c4", "382dd5c")]
FIRST, LATEST = RELEASES[0], RELEASES[-1]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def pinned(release, part):
    return json.loads((release / f"{part}.json").read_text())


def each_command(part):
    """Each pinned command once, with the releases that pin it. They share its input files."""
    releases = {}
    for release in RELEASES:
        for command in pinned(release, part):
            releases.setdefault(command, []).append(release)
    names = [f"{command.split()[0]}-{command[-30:]}" for command in releases]
    return pytest.mark.parametrize(("command", "releases"), list(releases.items()), ids=names)


@pytest.fixture(autouse=True)
def in_the_latest_release(monkeypatch):
    monkeypatch.chdir(LATEST)


@each_release
def test_public_names_take_the_same_arguments(release):
    current = snapshot.signatures()
    for name, released in pinned(release, "signatures").items():
        now = {each[0]: each for each in current[name]}
        for position, (argument, kind, default) in enumerate(released):
            assert now[argument][1] == kind, (name, argument)
            assert default in (None, now[argument][2]), (name, argument)
            assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[position] == argument, name
        added = [each for key, each in now.items() if key not in [old[0] for old in released]]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def test_results_keep_their_attributes():
    current = snapshot.attributes()
    for release in RELEASES:
        for name, released in pinned(release, "attributes").items():
            assert set(released) <= set(current[name]), name


@each_release
def test_commands_keep_their_flags(release):
    current = snapshot.flags()
    for command, released in pinned(release, "flags").items():
        for flag, (_, takes_value, choices) in released.items():
            _, takes_one_now, choices_now = current[command][flag]
            assert takes_one_now == takes_value and set(choices) <= set(choices_now), flag
        required = {flag for flag, entry in current[command].items() if entry[0]}
        assert required <= {flag for flag, entry in released.items() if entry[0]}, command


@each_command("keys")
def test_json_keeps_its_keys(command, releases):
    current = snapshot.key_paths(snapshot.printed_json(command))
    for release in releases:
        assert set(pinned(release, "keys")[command]) <= current


def assert_same(now, released, path=""):
    """Numbers stay, and sentences may be reworded. Levels lie on a flat floor, so less closely."""
    if isinstance(released, dict):
        for key, value in released.items():
            if key == "extra_cost" and value is not None:
                # The difference of two costs has the error of those costs, and not of its own size.
                assert now[key] == pytest.approx(value, abs=1e-7 * released["cost"]), path
            elif key not in ("notes", "warnings", "assumptions", "source", "reason", "explanation"):
                assert_same(now[key], value, f"{path}.{key}")
        assert set(released) <= set(now), path
    elif isinstance(released, list):
        for new, old in zip(now, released, strict=True):
            assert_same(new, old, path)
    elif isinstance(released, float):
        is_level = path.endswith((".fixed", ".flexible", ".pool", ".caps", "_below", "_from"))
        assert now == pytest.approx(released, rel=1e-4 if is_level else 1e-7, abs=1e-6), path
    else:
        assert now == released, path


def corrected(answer):
    """A released answer, less a wrong result: where nobody calls, it had callers hanging up."""
    for period in answer.get("periods", ()):
        if period.get("calls") == 0 and "abandon_probability" in period:
            period["abandon_probability"] = 0.0
    return answer


@each_command("answers")
def test_answers_stay(command, releases, monkeypatch):
    monkeypatch.chdir(releases[-1])
    current = snapshot.printed_json(command)
    for release in releases:
        assert_same(current, corrected(pinned(release, "answers")[command]))


def test_claim_ids_stay_and_their_counterexamples_replay():
    replayed = []
    for release in RELEASES:
        for id, case in pinned(release, "claims").items():
            assert id in CLAIMS
            if case and (id, case) not in replayed:
                assert replay(id, case), id
                replayed.append((id, case))


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def tables_in(path):
    """The rows of each table. A workbook's summary is prose, which may be reworded."""
    if path.suffix == ".csv":
        rows = csv.reader(path.read_text("utf-8").splitlines())
        return {"": [list(map(cell, row)) for row in rows]}
    return {
        sheet.title: [] if sheet.title == "summary" else list(map(list, sheet.values))
        for sheet in openpyxl.load_workbook(path)
    }


STORED = [release / name for release in RELEASES for name in snapshot.STORED]


@pytest.mark.parametrize(
    "stored",
    [path for path in STORED if path.exists()],
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_stored_files_are_written_alike(cli, tmp_path, stored):
    command, source, *flags = shlex.split(snapshot.STORED[stored.name])
    cli(command, stored.parent / source, *flags, "--out", stored.name)
    released, current = tables_in(stored), tables_in(tmp_path / stored.name)
    assert list(current)[: len(released)] == list(released)
    for title, rows in released.items():
        assert_same([row[: len(rows[0])] for row in current[title]], rows, title)


@each_release
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_stored_plans_open_as_forecasts(cli, release, name):
    flags = shlex.split(snapshot.STORED_PLAN)[2:]
    sheet = ["--sheet", "plan"] if name.endswith("xlsx") else []
    reopened = cli("plan", release / name, *flags, *sheet, "--json").json
    assert_same(reopened, pinned(release, "answers")[snapshot.STORED_PLAN])


def test_a_scenario_without_a_version_is_version_1(cli, tmp_path):
    stored = FIRST / "scenarios/scenario.toml"
    (tmp_path / "one.toml").write_text("version = 1\n" + stored.read_text())
    assert load(tmp_path / "one.toml") == load(stored)
    (tmp_path / "later.toml").write_text("version = 2\nnew_key = 1\n" + stored.read_text())
    cli("solve", "later.toml").refused("version 2", "newer blendstaff")
    for version in ("0", '"one"', "1.5", "true"):
        (tmp_path / "odd.toml").write_text(f"version = {version}\n" + stored.read_text())
        cli("solve", "odd.toml").refused("version")
