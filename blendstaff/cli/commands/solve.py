"""`blendstaff solve`."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar, warn
from blendstaff.io.scenario import load
from numeric.model import ShowUp
from numeric.plans import Plan
from numeric.solvers import solve


def plan_json(plan: Plan) -> dict[str, Any]:
    """A plan with its derived fields."""
    return {**asdict(plan), "pool": plan.pool, "caps": plan.caps, "kind": plan.kind}


def run(arguments: Namespace) -> None:
    problem = load(arguments.scenario)
    with progress_bar("solving"):
        plan = solve(problem, arguments.method, arguments.integer, order=arguments.order)
    warn(plan.warnings)
    if arguments.json:
        print_json(plan_json(plan))
        return
    print(f"{plan.reason}\n")
    print(f"method   {plan.method}: {plan.source}")
    print(f"status   {plan.status}")
    print(f"fixed    {figure(plan.fixed)}")
    print(f"pool     {figure(plan.pool)}")
    own = (
        ""
        if plan.method == "exact"
        else f" (in the method's own model, {figure(plan.objective, 8)})"
    )
    print(f"cost     {figure(plan.cost, 8)}{own}\n")
    flexible = "invited" if isinstance(problem.supply, ShowUp) else "flexible"
    rows = zip(problem.periods, plan.flexible, plan.caps, strict=True)
    print_table(
        ["period", "arrival rate", "length", flexible, "cap"],
        (
            [
                period.name or str(i),
                *map(figure, (period.arrival_rate, period.length, size)),
                f"{cap:.1%}",
            ]
            for i, (period, size, cap) in enumerate(rows, 1)
        ),
    )
