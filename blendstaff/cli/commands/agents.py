"""`blendstaff agents`."""

from argparse import Namespace

from blendstaff.cli.planners import ask


def run(arguments: Namespace) -> None:
    ask("agents", arguments)
