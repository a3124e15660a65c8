"""`blendstaff schedule`."""

from argparse import Namespace

from blendstaff.cli.planners import print_periods, show_preview, worked_out
from blendstaff.cli.terminal import print_json, print_table
from blendstaff.planning.scheduling import schedule
from blendstaff.reports.plan_page import schedule_report
from blendstaff.reports.plan_tables import (
    alternative_rows,
    schedule_sheets,
    service_in_words,
    shift_rows,
)


def run(arguments: Namespace) -> None:
    if arguments.preview:
        show_preview(arguments)
        return
    found = worked_out(schedule, "scheduling", schedule_sheets, schedule_report, arguments)
    if arguments.json:
        print_json({"recommendation": found.recommendation} | vars(found))
        return
    if not (arguments.out or arguments.report):
        print_periods(found.shifts, shift_rows)
    print(f"{found.recommendation}\n{service_in_words(found)}\n")
    header, *rows = alternative_rows(found)
    print_table(header, rows)
    print(f"\n{found.certainty}")
