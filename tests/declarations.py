"""The files that are written from the declared options: the functions' stub, and their page."""

import inspect
import subprocess
import sys

from blendstaff.flags import flag_of
from blendstaff.io.reading import READING_OPTIONS
from blendstaff.options import options_of
from blendstaff.planning import functions
from blendstaff.reports.markdown import markdown_table
from blendstaff.request.site import SECTIONS
from tests.conftest import ROOT

_IMPORTS = """\
# Written by `make docs` from the declared options. `help()` on each function explains them.

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal

from blendstaff.io.cells import Table
from blendstaff.io.files import FilePath
from blendstaff.io.reading import Reading
from blendstaff.io.units import Time
from blendstaff.planning.preview import Preview
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.assessment import Assessment
from blendstaff.planning.results.schedule import Schedule
from blendstaff.planning.results.staffing_plan import StaffingPlan
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from symbolic.inputs import Number
"""


def _parameter(parameter):
    return f"{parameter.name}: {parameter.annotation} = {parameter.default!r},"


def stub():
    """`functions.pyi`."""
    lines = [_IMPORTS]
    for name in ("agents", "plan", "schedule", "assess", "preview"):
        function = getattr(functions, name)
        signature, summary = inspect.signature(function), function.__doc__.splitlines()[0]
        forecast, *others = map(_parameter, signature.parameters.values())
        arguments = " ".join([forecast, "*,", *others])
        lines.append(f'def {name}({arguments}) -> {signature.return_annotation}: """{summary}"""')
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "functions.pyi"]
    return subprocess.check_output(command, input="\n".join(lines), cwd=ROOT, encoding="utf-8")


def _table(options):
    rows = []
    for option in options:
        meaning = option.help.replace("`", "")
        if option.kind.choices:
            meaning += f" One of: {', '.join(option.kind.choices)}."
        if option.default is not None and option.kind.form != "switch":
            meaning += f" The default is {option.default}."
        commands = ", ".join(each for each in option.commands if each != "preview")
        rows.append([option.name, flag_of(option.name), commands, meaning])
    return markdown_table(["Key", "Flag", "Commands", "Meaning"], rows)


def options_page():
    """`docs/options.md`."""
    parts = [
        "# Options",
        "Each option of the planners' commands is a flag, a Python argument and a key of "
        "[a site file](formats.md#site-files). Times name their unit, as in `4min`, and shares are "
        "written `0.85` or `85%`. An option that is given and has no effect is named in a note.",
    ]
    for section in SECTIONS:
        parts += [f"## {section.title}", _table(options_of(section))]
    parts += [
        "## Reading a file",
        "These settle what [a file](formats.md#forecasts) leaves ambiguous. In Python they are the "
        "fields of a `Reading`.",
        _table(READING_OPTIONS),
    ]
    return "\n\n".join(part.strip() for part in parts) + "\n"
