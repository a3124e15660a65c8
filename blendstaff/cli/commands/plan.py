"""`blendstaff plan`."""

from argparse import Namespace

from blendstaff.cli.planners import print_periods, show_preview, worked_out
from blendstaff.cli.terminal import print_json, print_table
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
    found = worked_out(plan, "planning", plan_sheets, plan_report, arguments)
    if arguments.json:
        derived = {
            name: getattr(found, name) for name in ("recommendation", "kind", "fixed", "pool")
        }
        print_json(derived | vars(found))
    else:
        _print_text(found, bool(arguments.out or arguments.report))
