"""`blendstaff history`."""

from argparse import Namespace
from dataclasses import replace

from blendstaff.cli.planners import say_remarks, site_of
from blendstaff.cli.terminal import in_flags, print_json, print_table, progress_bar, say
from blendstaff.io.spreadsheets import rows_under_names, save_tables
from blendstaff.planning.history import History, history_of
from blendstaff.reports.history_tables import estimate_rows, learned_arguments, log_in_words
from blendstaff.shell import command_line, file_argument
from numeric.estimation.estimate import Estimate


def _next_commands(found: History, path: str) -> list[str]:
    learned = learned_arguments(found)
    site = [file_argument(path), "--interval", f"{found.interval_seconds / 60:g}min"]
    if "patience" in learned:
        site += ["--patience", learned["patience"]]
    site += ["--service-level", "80/20"]
    staff = ["--fixed-wage", "24", "--flexible-wage", "28", "--show-rate", "85%"]
    if "forecast_error" in learned:
        staff += ["--forecast-error", learned["forecast_error"]]
    return [
        command_line(["blendstaff", "agents", *site]),
        command_line(["blendstaff", "plan", *site, *staff]),
    ]


def run(arguments: Namespace) -> None:
    site = site_of("history", arguments)
    with progress_bar("reading"):
        found = history_of(arguments.log, site)
    found = replace(found, notes=[in_flags(note, arguments) for note in found.notes])
    say_remarks(found.notes)
    if arguments.out:
        save_tables(arguments.out, {"week": rows_under_names(found.week)})
        say(f"wrote {arguments.out}")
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
