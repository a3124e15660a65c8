"""`blendstaff compare`."""

from argparse import Namespace
from collections.abc import Iterable

from blendstaff.cli.commands.solve import exit_status, plan_json
from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar, warn
from blendstaff.io.scenario import load
from numeric.plans import Plan, PlannedPool
from numeric.solvers import METHODS, PAPER_METHODS, compare

_MOST_PERIODS = 6


def _sizes(pool: PlannedPool) -> str:
    if len(pool.flexible) > _MOST_PERIODS:
        return f"up to {figure(max(pool.flexible), 5)}"
    return ", ".join(figure(size, 5) for size in pool.flexible)


def _notes_on_bounds(plans: Iterable[Plan]) -> list[str]:
    """A note for each reason why approximate plans have no bound."""
    methods: dict[str, list[str]] = {}
    for plan in plans:
        if plan.gap_bound is None and plan.gap_reason:
            methods.setdefault(plan.gap_reason, []).append(plan.method)
    return [f"no gap bound for {', '.join(names)}: {why}" for why, names in methods.items()]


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
        [
            "method",
            "fixed",
            *(pool.name for pool in best.pools),
            "exact cost",
            "gap",
            "gap %",
            "gap bound",
        ],
        (
            [
                plan.method,
                figure(plan.fixed, 5),
                *map(_sizes, plan.pools),
                figure(plan.cost, 7),
                figure(gap, 4),
                f"{share:.3%}",
                "" if plan.gap_bound is None else figure(plan.gap_bound, 4),
            ]
            for (plan, gap), share in zip(plans, shares, strict=True)
        ),
    )
    notes = [*comparison.notes, *_notes_on_bounds(comparison.plans)]
    print("", best.reason, *(f"Note: {note}." for note in notes), sep="\n")
    return exit_status(comparison.plans)
