"""The planners' commands. Their flags come from the declared options."""

import argparse
from typing import Any

from blendstaff.flags import flag_of
from blendstaff.io.reading import COLUMN, READING_OPTIONS
from blendstaff.options import Command, Option, options_of
from blendstaff.request.site import SECTIONS
from symbolic.errors import NAMED_ARGUMENT


def _add_flag(group: Any, option: Option) -> None:
    """No flag has a default here, so that one which is not given leaves the site file's value."""
    kind = option.kind
    help = NAMED_ARGUMENT.sub(lambda match: flag_of(match[1]), option.help)
    if option.default is not None and kind.form != "switch":
        help += f" The default is {option.default}."
    shape: dict[str, Any] = {"metavar": kind.placeholder}
    if kind.choices:
        shape = {"choices": kind.choices}
    elif kind.form == "switch":
        shape = {"action": "store_true", "default": None}
    elif kind.form == "list":
        shape["action"] = "append"
        help += " It may be repeated."
    group.add_argument(
        flag_of(option.name), dest=option.name, help=help.replace("%", "%%"), **shape
    )


def _add_options(parser: Any, command: Command, positional: str = "") -> None:
    """A flag for each option that the command takes, but for the one that is `positional`."""
    parser.add_argument("--site", metavar="FILE", help="A site file. A flag overrides its keys.")
    groups = {section.title: options_of(section) for section in SECTIONS}
    groups["Reading the file, where it is ambiguous"] = [
        option for option in READING_OPTIONS if option.kind is not COLUMN
    ]
    groups["Columns, by header or by position; 5+6 adds two up"] = [
        option for option in READING_OPTIONS if option.kind is COLUMN
    ]
    for title, options in groups.items():
        taken = [each for each in options if command in each.commands and each.name != positional]
        group = parser.add_argument_group(title.lower()) if taken else None
        for option in taken:
            _add_flag(group, option)


def _add_outputs(parser: Any, report: bool) -> None:
    parser.add_argument("--out", metavar="PATH", help="Save the result as .csv or .xlsx.")
    if report:
        parser.add_argument("--report", metavar="PATH", help="Write an HTML page with charts.")


def add_planner_arguments(parser: argparse.ArgumentParser, command: Command) -> None:
    """The files, the outputs and the options of one of the planners' commands."""
    if command == "history":
        parser.add_argument(
            "log", metavar="LOG", help="A row for each call, or Asterisk's queue_log."
        )
        _add_outputs(parser, report=False)
    elif command == "fit":
        help = "A record with columns such as scheduled and showed."
        parser.add_argument("attendance", nargs="?", metavar="FILE", help=help)
    else:
        help = "The calls of each interval, as CSV or a workbook."
        parser.add_argument("forecast", nargs="?", metavar="FORECAST", help=help)
        parser.add_argument("--preview", action="store_true", help="Only show how it is read.")
        _add_outputs(parser, report=command != "agents")
    _add_options(parser, command, positional="attendance" if command == "fit" else "")
