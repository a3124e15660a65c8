"""`blendstaff compare`."""

from argparse import Namespace

from blendstaff.cli.commands.solve import exit_status, plan_json
from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar, warn
from blendstaff.io.scenario import load
from numeric.plans import Plan
from numeric.solvers import METHODS, PAPER_METHODS, compare

_MOST_POOLS = 6


def _pools(plan: Plan) -> str:
    if len(plan.flexible) > _MOST_POOLS:
        return f"up to {figure(plan.pool, 5)}"
    return ", ".join(figure(size, 5) for size in plan.flexible)


def run(arguments: Namespace) -> int:
    problem = load(arguments.scenario)
    methods = PAPER_METHODS if arguments.json and not arguments.methods else METHODS
    if arguments.methods not in (None, "all"):
        methods = tuple(name.strip() for name in arguments.methods.split(","))
    with progress_bar("solving"):
        comparison = compare(problem, arguments.integer, methods)
    best, plans = comparison.plans[0], list(zip(comparison.plans, comparison.gaps, strict=True))
    shares = [gap / best.cost if best.cost else 0.0 for _, gap in plans]
    warn(
        warning if warning in best.warnings else f"{plan.method}: {warning}"
        for plan in comparison.plans
        for warning in plan.warnings
    )
    if arguments.json:
        listed = [
            {**plan_json(plan), "gap": gap, "relative_gap": share}
            for (plan, gap), share in zip(plans, shares, strict=True)
        ]
        print_json({"plans": listed, "reason": best.reason, "notes": comparison.notes})
        return exit_status(comparison.plans)
    print_table(
        ["method", "fixed", "flexible", "exact cost", "gap", "gap %"],
        (
            [
                plan.method,
                figure(plan.fixed, 5),
                _pools(plan),
                figure(plan.cost, 7),
                figure(gap, 4),
                f"{share:.3%}",
            ]
            for (plan, gap), share in zip(plans, shares, strict=True)
        ),
    )
    print("", best.reason, *(f"Note: {note}." for note in comparison.notes), sep="\n")
    return exit_status(comparison.plans)
