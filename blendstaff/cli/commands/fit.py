"""`blendstaff fit`."""

from argparse import Namespace
from dataclasses import replace

from blendstaff.cli.planners import say_remarks, site_of
from blendstaff.cli.terminal import in_flags, print_json, print_table
from blendstaff.io.attendance import fit
from numeric.estimation.show_up import REGIMES
from symbolic.errors import InputError

_ESTIMATES = {
    "show_rate": "show rate",
    "show_correlation": "correlation",
    "a": "a, in standard deviation = a·n^q",
    "q": "q",
}


def run(arguments: Namespace) -> None:
    site = site_of("fit", arguments)
    records = [pool.attendance for pool in site.pools if pool.attendance is not None]
    if len(records) != 1:
        raise InputError("give one record of attendance, as a file or in the site file")
    fitted = fit(records[0], site.reading)
    notes = tuple(in_flags(note, arguments) for note in (*site.notes, *fitted.notes))
    fitted = replace(fitted, notes=notes)
    say_remarks(notes)
    estimates = {name: getattr(fitted, name) for name in _ESTIMATES}
    if arguments.json:
        named = {name: value and value._asdict() for name, value in estimates.items()}
        print_json(vars(fitted) | named | {"explanation": REGIMES[fitted.regime]})
        return
    print(f"{fitted.records:,} records, with 95% intervals\n")
    rows = (
        [_ESTIMATES[name], *(f"{v:.4f}" for v in value)]
        for name, value in estimates.items()
        if value
    )
    print_table(["", "estimate", "low", "high"], rows)
    print(f"\nRegime: {REGIMES[fitted.regime]}.")
