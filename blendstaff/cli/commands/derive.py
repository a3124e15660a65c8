"""`blendstaff derive`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from blendstaff.cli.terminal import deliver, json_text, print_table
from blendstaff.derivations import derive
from blendstaff.io.outputs import check_writable
from symbolic.errors import InputError, quoted
from symbolic.render.derivation import Derivation
from symbolic.render.document import Format

_FORMATS: dict[str, Format] = {".md": "md", ".tex": "tex", ".html": "html", ".htm": "html"}


def document_format(path: str | None) -> Format:
    """By the ending of the file; plain text if there is none."""
    return _FORMATS.get(Path(path or "").suffix.lower(), "text")


def _assignments(text: str | None) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",")] if text else []
    if not all(sign for _, sign, _ in pairs):
        raise InputError(f"--at takes pairs such as c1=0.3,beta=2, not {quoted(text)}")
    return {name.strip(): value for name, _, value in pairs}


def _as_json(derivation: Derivation) -> dict[str, Any]:
    steps = [[formula.latex for formula in step.formulas] for step in derivation.steps]
    return {
        "id": derivation.id,
        "title": derivation.title,
        "source": derivation.source,
        "assumptions": derivation.assumptions,
        "steps": [
            {"text": step.text, "latex": r" \\ ".join(lines)}
            for step, lines in zip(derivation.steps, steps, strict=True)
        ],
        "latex": " \\\\\n".join(line for lines in steps for line in lines),
        "results": {name: str(result) for name, result in derivation.results.items()},
        "values": dict(derivation.values),
    }


def run(arguments: Namespace) -> None:
    if arguments.list:
        print_table(
            ["name", "finds", "source"], ([d.id, d.title, d.source] for d in derive()), left=3
        )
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
    if arguments.json:
        text = json_text({"derivations": list(map(_as_json, document))})
    else:
        text = document.render(arguments.format or document_format(arguments.out))
    deliver(arguments.out, text)
