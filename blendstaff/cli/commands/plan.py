"""`blendstaff plan`."""

from argparse import Namespace

from blendstaff.cli.planners import ask


def run(arguments: Namespace) -> None:
    ask("plan", arguments)
