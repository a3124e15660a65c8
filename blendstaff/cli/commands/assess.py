"""`blendstaff assess`."""

from argparse import Namespace

from blendstaff.cli.planners import (
    announced,
    options_for,
    print_periods,
    save,
    save_report,
    show_preview,
)
from blendstaff.cli.terminal import print_json, progress_bar
from blendstaff.planning.roster import assess
from blendstaff.reports.plan_page import assessment_report
from blendstaff.reports.plan_tables import assessment_sheets, period_rows


def run(arguments: Namespace) -> None:
    if arguments.preview:
        show_preview(arguments)
        return
    options = options_for(assess, arguments)
    with progress_bar("assessing") as progress:
        found = assess(**options, progress=progress)
    found = announced(found, arguments)
    save(arguments.out, lambda: assessment_sheets(found))
    save_report(arguments.report, lambda: assessment_report(found))
    if arguments.json:
        print_json({"summary": found.summary} | vars(found))
        return
    if not (arguments.out or arguments.report):
        print_periods(found.periods, period_rows)
    print(found.summary)
