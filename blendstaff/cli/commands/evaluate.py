"""`blendstaff evaluate`."""

from argparse import Namespace
from dataclasses import asdict

from blendstaff.cli.terminal import figure, print_json, print_table, warn
from blendstaff.io.scenario import load
from numeric.given_plan import evaluate
from symbolic.errors import number


def given_pools(arguments: Namespace) -> list[float] | None:
    """The numbers after `--flexible`."""
    if arguments.flexible is None:
        return None
    return [number("--flexible", pool) for pool in arguments.flexible.split(",")]


def run(arguments: Namespace) -> None:
    problem = load(arguments.scenario)
    result = evaluate(problem, arguments.fixed, given_pools(arguments), within=arguments.within)
    warn(result.warnings)
    if arguments.json:
        print_json(asdict(result))
        return
    names = ["flexible", "cost", "wait_probability", "abandon_probability", "mean_queue"]
    names += ["mean_wait_all", "occupancy", "service_level"]
    names = [name for name in names if getattr(result.periods[0], name) is not None]
    print(f"cost  {figure(result.cost, 8)}\n")
    print_table(
        ["period", *(name.replace("_", "\n", 1).replace("_", " ") for name in names)],
        (
            [period.name or str(i), *(figure(getattr(period, name), 5) for name in names)]
            for i, period in enumerate(result.periods, 1)
        ),
    )
