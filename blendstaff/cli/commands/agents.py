"""`blendstaff agents`."""

from argparse import Namespace

from blendstaff.cli.planners import announced, options_for, print_periods, save, show_preview
from blendstaff.cli.terminal import print_json, print_table
from blendstaff.planning.agents import agents
from blendstaff.reports.agent_tables import agent_rows, agent_sheets, total_rows


def run(arguments: Namespace) -> None:
    if arguments.preview:
        show_preview(arguments)
        return
    found = announced(agents(**options_for(agents, arguments)), arguments)
    save(arguments.out, lambda: agent_sheets(found))
    if arguments.json:
        print_json({"recommendation": found.recommendation} | vars(found))
        return
    if not arguments.out:
        print_periods(found.periods, agent_rows)
    if len(found.totals) > 1:
        header, *rows = total_rows(found.totals)
        print_table(header, rows)
        print()
    print(found.recommendation, *found.assumptions, sep="\n")
