"""`blendstaff export`."""

from argparse import Namespace

from blendstaff.files import deliver
from symbolic.export import export_solver


def run(arguments: Namespace) -> None:
    deliver(arguments.out, export_solver(arguments.noise, arguments.spread, arguments.backend))
