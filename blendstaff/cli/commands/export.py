"""`blendstaff export`."""

from argparse import Namespace

from blendstaff.io.files import deliver
from symbolic.codegen.export import export_solver


def run(arguments: Namespace) -> None:
    deliver(arguments.out, export_solver(arguments.noise, arguments.spread, arguments.backend))
