"""`blendstaff simulate`."""

from argparse import Namespace

from blendstaff.cli.commands.evaluate import given_pools
from blendstaff.cli.executors import executor_for
from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar, warn
from blendstaff.io.scenario import load
from numeric.estimation.estimate import Estimate
from numeric.simulation.steady_state import SimulatedPeriod, simulate


def _estimates(period: SimulatedPeriod) -> dict[str, Estimate]:
    return {name: value for name, value in vars(period).items() if isinstance(value, Estimate)}


def run(arguments: Namespace) -> None:
    problem = load(arguments.scenario)
    pools = given_pools(arguments, problem)
    with executor_for(arguments) as executor, progress_bar("simulating") as progress:
        result = simulate(
            problem,
            arguments.fixed,
            pools,
            customers=arguments.customers,
            seed=arguments.seed,
            within=arguments.within,
            warm_up=arguments.warm_up,
            executor=executor,
            progress=progress,
        )
    warn(result.warnings)
    if arguments.json:
        periods = [
            {"name": period.name, **{k: v._asdict() for k, v in _estimates(period).items()}}
            for period in result.periods
        ]
        print_json(
            {
                "customers": result.customers,
                "cost": result.cost._asdict(),
                "periods": periods,
                "warnings": result.warnings,
            }
        )
        return
    rows = [
        [period.name or str(i), name.replace("_", " "), *(figure(v, 5) for v in estimate)]
        for i, period in enumerate(result.periods, 1)
        for name, estimate in _estimates(period).items()
    ]
    rows.append(["all", "cost", *(figure(value, 5) for value in result.cost)])
    print(f"{result.customers:,} customers measured, with 95% intervals\n")
    print_table(["period", "measure", "estimate", "low", "high"], rows, left=2)
