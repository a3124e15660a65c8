"""`blendstaff history`."""

import shlex
from argparse import Namespace

from blendstaff.cli.planners import announced, options_for, save
from blendstaff.cli.terminal import print_json, print_table, progress_bar
from blendstaff.io.spreadsheets import rows_under_names
from blendstaff.planning.history import History, history
from blendstaff.reports.agent_tables import estimate_rows, learned_arguments, log_in_words
from numeric.estimation.estimate import Estimate


def _next_commands(found: History, path: str) -> list[str]:
    site = f"{shlex.quote(path)} --interval {found.interval_seconds / 60:g}min"
    learned = learned_arguments(found)
    site += f" --patience {learned['patience']}" if "patience" in learned else ""
    wages = "--fixed-wage 24 --flexible-wage 28 --show-rate 85%"
    wages += f" --forecast-error {learned['forecast_error']}" if "forecast_error" in learned else ""
    return [
        f"blendstaff agents {site} --service-level 80/20",
        f"blendstaff plan {site} --service-level 80/20 {wages}",
    ]


def run(arguments: Namespace) -> None:
    options = options_for(history, arguments)
    with progress_bar("reading"):
        found = history(**options)
    found = announced(found, arguments)
    save(arguments.out, lambda: {"week": rows_under_names(found.week)})
    commands = _next_commands(found, arguments.out) if arguments.out else []
    if arguments.json:
        fields = {k: v._asdict() if isinstance(v, Estimate) else v for k, v in vars(found).items()}
        print_json(fields | {"next": commands})
        return
    print(f"{log_in_words(found)}\n")
    header, *rows = estimate_rows(found)
    print_table(header, rows)
    if len(found.patience_laws) > 1:
        print(f"\nThe law of patience that fits best is {found.patience_laws[0]['law']}.")
    if commands:
        print(
            "\nNext, for the agents that you need; or, with your own wages and show rate, a plan:"
        )
        print(*(f"  {command}" for command in commands), sep="\n")
    else:
        print("\nAdd --out week.csv to save the typical week as a forecast.")
