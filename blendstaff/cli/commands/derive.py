"""`blendstaff derive`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from blendstaff.cli.terminal import deliver, json_text, print_table, warn
from blendstaff.derivations import derive
from blendstaff.flags import flag_of
from blendstaff.io.outputs import check_writable
from symbolic.errors import InputError, quoted
from symbolic.render.derivation import Derivation
from symbolic.render.document import Format
from symbolic.render.prose import prose_text

_FORMATS: dict[str, Format] = {".md": "md", ".tex": "tex", ".html": "html", ".htm": "html"}
_PLAIN_ENDINGS = ("", ".txt", ".text")
_OPTIONS = ("noise", "spread", "demand_noise", "at", "cost", "format", "out", "json")


def document_format(path: str | None) -> Format:
    """By the ending of the file; plain text if there is none."""
    return _FORMATS.get(Path(path or "").suffix.lower(), "text")


def _assignments(text: str | None) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",")] if text else []
    if not all(sign for _, sign, _ in pairs):
        raise InputError(f"--at takes pairs such as c1=0.3,beta=2, not {quoted(text)}")
    values: dict[str, str] = {}
    for name, _, value in pairs:
        if name.strip() in values:
            raise InputError(f"--at gives {quoted(name.strip())} twice")
        values[name.strip()] = value
    return values


def _as_json(derivation: Derivation) -> dict[str, Any]:
    steps = [[formula.latex for formula in step.formulas] for step in derivation.steps]
    return {
        "id": derivation.id,
        "title": derivation.title,
        "source": derivation.source,
        "assumptions": derivation.assumptions,
        "applies": derivation.applies,
        "caution": prose_text(derivation.caution),
        "checks": [
            {
                "assumption": check.assumption,
                "holds": check.holds,
                "reason": prose_text(check.reason),
                "instead": prose_text(check.instead),
            }
            for check in derivation.checks
        ],
        "steps": [
            {"text": prose_text(step.text), "latex": r" \\ ".join(lines)}
            for step, lines in zip(derivation.steps, steps, strict=True)
        ],
        "latex": " \\\\\n".join(line for lines in steps for line in lines),
        "results": {name: str(result) for name, result in derivation.results.items()},
        "values": dict(derivation.values),
    }


def _list(arguments: Namespace) -> None:
    unused = [*arguments.names, *(flag_of(name) for name in _OPTIONS if getattr(arguments, name))]
    warn(f"{each} is not used with --list" for each in unused)
    print_table(["name", "finds", "source"], ([d.id, d.title, d.source] for d in derive()), left=3)


def _format_warnings(arguments: Namespace) -> list[str]:
    if arguments.json:
        return ["--format is not used with --json"] if arguments.format else []
    ending = Path(arguments.out or "").suffix.lower()
    if arguments.format or ending in (*_FORMATS, *_PLAIN_ENDINGS):
        return []
    return [f"the ending {quoted(ending)} names no format, so the file is plain text; see --format"]


def run(arguments: Namespace) -> None:
    if arguments.list:
        _list(arguments)
        return
    if arguments.out:
        check_writable(arguments.out)
    document = derive(
        arguments.names,
        arguments.noise,
        arguments.spread,
        demand_noise=arguments.demand_noise,
        at=_assignments(arguments.at),
        cost=arguments.cost,
    )
    notes = [prose_text(note) for note in document.notes]
    if arguments.json:
        text = json_text({"derivations": list(map(_as_json, document)), "notes": notes})
    else:
        text = document.render(arguments.format or document_format(arguments.out))
    deliver(arguments.out, text)
    warn([*notes, *_format_warnings(arguments)])
