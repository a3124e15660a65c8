import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from blendstaff import compare, load
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


def in_shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script],
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pages_with("console")
def test_commands_run_and_print_the_lines_shown(page, cli):
    transcript, pattern = "".join(blocks(page, "console")), r"^\$ ((?:.*\\\n)*.*)\n"
    output = variables = ""
    for command in re.findall(pattern, transcript, re.MULTILINE):
        if re.match(r"\w+=", command):
            variables += f"{command}\n"
        elif command.startswith("blendstaff ") and page.name != "README.md":
            # A cold start takes a second, so the shell only splits these into their words.
            words = in_shell(f"{variables}printf '%s\\0' {command}").split("\0")[1:-1]
            outcome = cli(*words)
            assert outcome.status == 0, outcome.err
            output += outcome.out
        else:
            output += in_shell(variables + command)
    printed = (line.split() for line in output.splitlines())
    for line in filter(str.strip, re.sub(pattern, "", transcript, flags=re.MULTILINE).splitlines()):
        assert line.split() in printed, line


@pages_with("pycon")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.toml")), ids=lambda path: path.name
)
def test_example_scenarios_blend(path):
    comparison = compare(load(path))
    assert comparison.plans[0].kind == "blended" and min(comparison.gaps[1:]) > 0


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"(?<!\\)\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
