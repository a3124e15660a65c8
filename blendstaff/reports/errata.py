"""The errata as a page."""

from collections.abc import Iterator, Mapping, Sequence

from blendstaff.reports.markdown import markdown_table
from blendstaff.reports.verdicts import replay_command
from proofs_check.findings import Finding
from proofs_check.paper import CLAIMS, errata
from symbolic.render.escaping import escape_markdown


def _borne_out(claims: Sequence[str], verdicts: Mapping[str, str]) -> str:
    return ", ".join(f"{id} ({verdicts.get(id, 'not checked in this run')})" for id in claims)


def _parts(verdicts: Mapping[str, str]) -> Iterator[str]:
    yield "# Errata for Dong and Ibrahim (2017)"
    yield escape_markdown(errata.PREFACE)
    yield (
        "Written by `blendstaff verify --format errata`. The solvers use the corrected forms. For "
        "cells of the tables that differ from ours, see [the tables](tables.md)."
    )
    yield f"**Symbols.** {escape_markdown(errata.SYMBOLS)}"
    yield "## Errors that change a result"
    for entry in errata.ERRORS:
        yield f"### {entry.place}: {entry.title[0].lower()}{entry.title[1:]}"
        yield f"**Printed.** {escape_markdown(entry.printed)}"
        yield f"**We find.** {escape_markdown(entry.right)}"
        yield f"**What stands.** {escape_markdown(entry.stands)}"
        yield f"**Claims.** {_borne_out(entry.claims, verdicts)}. To replay a counterexample:"
        yield f"```text\n{replay_command(entry.claims[0], CLAIMS[entry.claims[0]].pinned)}\n```"
    for title, notes in (
        ("Misprints that change no result", errata.MISPRINTS),
        ("Perhaps only artefacts of the extraction", errata.ARTEFACTS),
        ("Our own remarks, which are no errors of the paper", errata.REMARKS),
    ):
        rows = [[place, text, _borne_out(claims, verdicts)] for place, text, claims in notes]
        width = 3 if any(row[2] for row in rows) else 2
        yield f"## {title}"
        yield markdown_table(
            ["place", "note", "claims"][:width], (r[:width] for r in rows)
        ).rstrip()


def errata_markdown(findings: Sequence[Finding]) -> str:
    """Errors, misprints and remarks, kept apart, each with the verdicts that bear it out."""
    return "\n\n".join(_parts({finding.id: finding.verdict for finding in findings})) + "\n"
