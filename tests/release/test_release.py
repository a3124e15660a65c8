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

RELEASE = Path(__file__).with_name("473a1c4")


def pinned(part):
    return json.loads((RELEASE / f"{part}.json").read_text())


@pytest.fixture(autouse=True)
def in_the_release(monkeypatch):
    monkeypatch.chdir(RELEASE)


def test_public_names_take_the_same_arguments():
    current = snapshot.signatures()
    for name, released in pinned("signatures").items():
        now = {each[0]: each for each in current[name]}
        for position, (argument, kind, default) in enumerate(released):
            assert now[argument][1] == kind, (name, argument)
            assert default in (None, now[argument][2]), (name, argument)
            assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[position] == argument, name
        added = [each for key, each in now.items() if key not in [old[0] for old in released]]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def test_results_keep_their_attributes():
    current = snapshot.attributes()
    lost = {name: set(old) - set(current[name]) for name, old in pinned("attributes").items()}
    assert {name: missing for name, missing in lost.items() if missing} == {}


def test_commands_keep_their_flags():
    current = snapshot.flags()
    for command, released in pinned("flags").items():
        for flag, (_, takes_value, choices) in released.items():
            _, takes_one_now, choices_now = current[command][flag]
            assert takes_one_now == takes_value and set(choices) <= set(choices_now), flag
        required = {flag for flag, entry in current[command].items() if entry[0]}
        assert required <= {flag for flag, entry in released.items() if entry[0]}, command


@pytest.mark.parametrize("command", pinned("keys"), ids=lambda command: command.split()[0])
def test_json_keeps_its_keys(command):
    assert set(pinned("keys")[command]) <= snapshot.key_paths(snapshot.printed_json(command))


def assert_same(now, released, path=""):
    """Numbers stay, and sentences may be reworded. Levels lie on a flat floor, so less closely."""
    if isinstance(released, dict):
        for key, value in released.items():
            if key not in ("notes", "warnings", "assumptions", "source", "reason", "explanation"):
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


@pytest.mark.parametrize("command", pinned("answers"), ids=lambda command: command[-40:])
def test_answers_stay(command):
    assert_same(snapshot.printed_json(command), pinned("answers")[command])


def test_claim_ids_stay_and_their_counterexamples_replay():
    assert set(pinned("claims")) <= set(CLAIMS)
    assert [id for id, case in pinned("claims").items() if case and not replay(id, case)] == []


def rows_of(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path)["plan"].values]
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    return [header, *([start, *map(float, numbers)] for start, *numbers in rows)]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_stored_plans_are_written_alike_and_open_as_forecasts(cli, tmp_path, name):
    command = shlex.split(snapshot.STORED_PLAN)
    cli("plan", RELEASE / "forecast.csv", *command[2:], "--out", name)
    stored = rows_of(RELEASE / name)
    assert_same([row[: len(stored[0])] for row in rows_of(tmp_path / name)], stored)
    sheet = ["--sheet", "plan"] if name.endswith("xlsx") else []
    reopened = cli("plan", RELEASE / name, *command[2:], *sheet, "--json").json
    assert_same(reopened, pinned("answers")[snapshot.STORED_PLAN])


def test_a_scenario_without_a_version_is_version_1(cli, tmp_path):
    stored = RELEASE / "scenarios/scenario.toml"
    (tmp_path / "one.toml").write_text("version = 1\n" + stored.read_text())
    assert load(tmp_path / "one.toml") == load(stored)
    (tmp_path / "later.toml").write_text("version = 2\nnew_key = 1\n" + stored.read_text())
    cli("solve", "later.toml").refused("version 2", "newer blendstaff")
    for version in ("0", '"one"', "1.5", "true"):
        (tmp_path / "odd.toml").write_text(f"version = {version}\n" + stored.read_text())
        cli("solve", "odd.toml").refused("version")
