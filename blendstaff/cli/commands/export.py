"""`blendstaff export`."""

from argparse import Namespace

from blendstaff.cli.terminal import deliver
from blendstaff.io.outputs import check_outputs
from symbolic.codegen.export import export_solver


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], [])
    source = export_solver(arguments.noise, arguments.spread, arguments.backend, arguments.cost)
    deliver(arguments.out, source)
