"""`blendstaff fit`."""

from argparse import Namespace
from dataclasses import replace

from blendstaff.cli.terminal import in_flags, print_json, print_table, say
from blendstaff.io.attendance import fit
from blendstaff.io.reading import Reading
from numeric.estimation.show_up import REGIMES

_ESTIMATES = {
    "show_rate": "show rate",
    "show_correlation": "correlation",
    "a": "a, in standard deviation = a·n^q",
    "q": "q",
}


def run(arguments: Namespace) -> None:
    fitted = fit(arguments.attendance, Reading.from_options(vars(arguments)))
    fitted = replace(fitted, notes=tuple(in_flags(note, arguments) for note in fitted.notes))
    for note in fitted.notes:
        say(f"note: {note}")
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
