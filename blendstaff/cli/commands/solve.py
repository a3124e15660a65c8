"""`blendstaff solve`."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar, warn
from blendstaff.io.scenario import load
from numeric.model import Problem, ShowUp
from numeric.plans import IfTrue, Plan, Surge
from numeric.solvers import solve

_ASSUMES = (
    ": no plan costs less, given that the customers' cost is convex in\n"
    "         the headcount (checked on a grid) and that quadrature is right to 2e-8"
)
_DAYS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)


def _print_surge(problem: Problem, surge: Surge) -> None:
    rows = []
    for i, period in enumerate(problem.periods):
        for share in _DAYS:
            day = np.searchsorted(np.cumsum(surge.chances[i])[:-1], share)
            rate, pool = surge.arrival_rates[i][day], surge.pools[i][day]
            rows.append(
                [period.name or str(i + 1), f"{share:.0%}", figure(rate, 4), figure(pool, 4)]
            )
    print_table(["period", "quieter days", "rate seen", "pool"], rows)
    if surge.cost_unseen is None or surge.value_of_information is None:
        print("\nNo plan that invites before demand is seen meets the targets.")
    else:
        print(
            f"\nThe exact plan that invites beforehand costs {figure(surge.cost_unseen, 7)}, so "
            f"seeing demand first is worth {figure(surge.value_of_information, 4)} to this plan."
        )


def plan_json(plan: Plan) -> dict[str, Any]:
    """A plan with its derived fields."""
    return {**asdict(plan), "pool": plan.pool, "caps": plan.caps, "kind": plan.kind}


def exit_status(plans: Iterable[Plan]) -> int:
    """1 if any of the plans failed its check, and else 0."""
    return int(any(plan.status == "failed check" for plan in plans))


def _print_periods(problem: Problem, plan: Plan) -> None:
    headings = [
        "invited" if isinstance(pool.supply, ShowUp) else "flexible" for pool in problem.pools
    ]
    if problem.lists_pools:
        headings = [f"{pool.name}\n{unit}" for pool, unit in zip(plan.pools, headings, strict=True)]
    print_table(
        ["period", "arrival rate", "length", *headings, "cap"],
        (
            [
                period.name or str(i + 1),
                figure(period.arrival_rate),
                figure(period.length),
                *(figure(pool.flexible[i]) for pool in plan.pools),
                f"{plan.caps[i]:.1%}",
            ]
            for i, period in enumerate(problem.periods)
        ),
    )


def _print_if_true(truth: IfTrue) -> None:
    cost = figure(truth.cost, 7)
    print(
        f"\nIf the noise is really {truth.noise}, with the same variance, this plan costs {cost}."
    )
    if truth.best_cost is None or truth.regret is None:
        print("No plan then meets the targets.")
    else:
        best, regret = figure(truth.best_cost, 7), figure(truth.regret, 4)
        print(f"The exact optimum under that law costs {best}: a regret of {regret}.")


def _print_plan(problem: Problem, plan: Plan) -> None:
    print(f"{plan.reason}\n")
    print(f"method   {plan.method}: {plan.source}")
    print(f"status   {plan.status}")
    print(f"fixed    {figure(plan.fixed)}")
    print(f"pool     {figure(plan.pool)}{' on average' if plan.surge else ''}")
    own = (
        ""
        if plan.method == "exact"
        else f" (in the method's own model, {figure(plan.objective, 8)})"
    )
    print(f"cost     {figure(plan.cost, 8)}{own}")
    if plan.lower_bound is not None:
        assumes = "" if problem.in_whole_workers else _ASSUMES
        print(f"bound    {figure(plan.lower_bound, 8)}{assumes}")
    if plan.cost_ceiling is not None:
        ceiling = figure(plan.cost_ceiling, 8)
        print(f"ceiling  {ceiling}: it costs no more under any noise of this mean and variance")
    if plan.gap_bound is not None:
        most = figure(plan.gap_bound, 4)
        print(f"gap      at most {most} above the exact optimum, by {plan.gap_reason}")
    elif plan.gap_reason:
        print(f"gap      no bound: {plan.gap_reason}")
    print()
    if plan.surge:
        _print_surge(problem, plan.surge)
    else:
        _print_periods(problem, plan)
    if plan.if_true:
        _print_if_true(plan.if_true)


def run(arguments: Namespace) -> int:
    problem = load(arguments.scenario)
    with progress_bar("solving"):
        plan = solve(
            problem,
            arguments.method,
            arguments.integer,
            order=arguments.order,
            certify=arguments.certify,
            true_noise=arguments.true_noise,
        )
    warn(plan.warnings)
    if plan.if_true:
        warn(f"if {plan.if_true.noise} is true: {warning}" for warning in plan.if_true.warnings)
    if arguments.json:
        print_json(plan_json(plan))
    else:
        _print_plan(problem, plan)
    return exit_status([plan])
