"""`blendstaff evaluate`."""

from argparse import Namespace
from dataclasses import asdict

from blendstaff.cli.terminal import figure, note_on_repeat, print_json, print_table, say, warn
from blendstaff.io.scenario import load
from numeric.given_plan import Sizes, evaluate
from numeric.model import Problem
from symbolic.errors import InputError, number


def _sizes(text: str) -> list[float]:
    return [number("--flexible", size) for size in text.split(",")]


def given_pools(arguments: Namespace, problem: Problem) -> Sizes | None:
    """The numbers after each `--flexible`: by the name before them, or else in order."""
    texts = arguments.flexible
    if texts is None:
        return None
    named = [text.rpartition("=") for text in texts if "=" in text]
    if named:
        by_name = {name: _sizes(sizes) for name, _, sizes in named}
        if len(by_name) < len(texts):
            raise InputError("give --flexible NAME=N1,N2 once for each pool, each with its name")
        return by_name
    if len(problem.pools) > 1:
        return [_sizes(text) for text in texts]
    if len(set(texts)) > 1:
        say(f"note: {note_on_repeat('--flexible', texts)}")
    return _sizes(texts[-1])


def run(arguments: Namespace) -> None:
    problem = load(arguments.scenario)
    pools = given_pools(arguments, problem)
    result = evaluate(problem, arguments.fixed, pools, within=arguments.within)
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
