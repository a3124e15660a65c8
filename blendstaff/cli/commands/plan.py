"""`blendstaff plan`."""

from argparse import Namespace

from blendstaff.cli.planners import (
    announced,
    options_for,
    print_periods,
    save,
    save_report,
    show_preview,
)
from blendstaff.cli.terminal import print_json, print_table, progress_bar
from blendstaff.planning.planner import plan
from blendstaff.planning.remarks import ONE_LEVEL
from blendstaff.planning.staffing_plan import StaffingPlan
from blendstaff.reports.plan_page import plan_report
from blendstaff.reports.plan_tables import (
    alternative_rows,
    period_rows,
    plan_sheets,
    service_in_words,
)


def _print_text(found: StaffingPlan, saved: bool) -> None:
    if not saved:
        print_periods(found.periods, period_rows)
    print(f"{found.recommendation}\n{service_in_words(found)}\n")
    header, *rows = alternative_rows(found)
    print_table(header, rows)
    print(f"\n{found.sensitivity}\n{ONE_LEVEL}")
    if "misleading" in found.periods[0] and not any(p["misleading"] for p in found.periods):
        print("With queues carried over, no interval's figure misleads.")


def run(arguments: Namespace) -> None:
    if arguments.preview:
        show_preview(arguments)
        return
    options = options_for(plan, arguments)
    with progress_bar("planning") as progress:
        found = plan(**options, progress=progress)
    found = announced(found, arguments)
    save(arguments.out, lambda: plan_sheets(found))
    save_report(arguments.report, lambda: plan_report(found))
    if arguments.json:
        derived = {
            name: getattr(found, name) for name in ("recommendation", "kind", "fixed", "pool")
        }
        print_json(derived | vars(found))
    else:
        _print_text(found, bool(arguments.out or arguments.report))
