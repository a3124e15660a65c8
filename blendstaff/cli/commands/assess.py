"""`blendstaff assess`."""

from argparse import Namespace

from blendstaff.cli.planners import print_periods, show_preview, worked_out
from blendstaff.cli.terminal import print_json
from blendstaff.planning.roster import assess
from blendstaff.reports.plan_page import assessment_report
from blendstaff.reports.plan_tables import assessment_sheets, period_rows


def run(arguments: Namespace) -> None:
    if arguments.preview:
        show_preview(arguments)
        return
    found = worked_out(assess, "assessing", assessment_sheets, assessment_report, arguments)
    if arguments.json:
        print_json({"summary": found.summary} | vars(found))
        return
    if not (arguments.out or arguments.report):
        print_periods(found.periods, period_rows)
    print(found.summary)
