"""The command line: the only part of the project that knows flags and terminals."""

from blendstaff.cli.arguments import build_parser as build_parser
from blendstaff.cli.dispatch import main as main
