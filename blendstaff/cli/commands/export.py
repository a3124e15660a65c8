"""`blendstaff export`."""

from argparse import Namespace

from blendstaff.cli.terminal import deliver
from blendstaff.io.outputs import check_outputs
from symbolic.errors import InputError


def _for_a_scenario(arguments: Namespace) -> str:
    for name in ("noise", "spread", "cost"):
        if getattr(arguments, name) is not None:
            raise InputError(
                f"`{name}` does not go with a scenario, which has its own noises, spreads and wages"
            )
    if arguments.backend != "numpy":
        raise InputError(
            f"`backend='{arguments.backend}'` is not supported with a scenario, whose module needs "
            "numpy and scipy"
        )
    from blendstaff.exports import export

    return export(arguments.scenario)


def _for_a_noise(arguments: Namespace) -> str:
    if arguments.noise is None or arguments.spread is None:
        raise InputError("give a scenario file, or both `noise` and `spread`")
    from symbolic.codegen.export import export_solver

    return export_solver(arguments.noise, arguments.spread, arguments.backend, arguments.cost)


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], [arguments.scenario])
    write = _for_a_noise if arguments.scenario is None else _for_a_scenario
    deliver(arguments.out, write(arguments))
