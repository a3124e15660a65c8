"""Findings in words, as Markdown and as an HTML page."""

import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence

from blendstaff.reports.markdown import markdown_table
from blendstaff.reports.pages import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    drawing,
    inline_svg,
    new_figure,
    render_page,
)
from proofs_check.claims import Inputs, Verdict
from proofs_check.ladder import RULE, Ladder
from proofs_check.paper import CLAIMS
from proofs_check.paper.printed import SLIPS
from proofs_check.runner import Finding, as_json
from symbolic.render.escaping import escape_markdown

MEANINGS = (
    "Proved: sympy closed the identity or the sign. Supported: no counterexample was found, which "
    "is no proof. Refuted: a shrunk counterexample, confirmed in mpmath. Inconclusive: none of "
    "these."
)
_MOST_CURVES = 4


def summary(findings: Sequence[Finding]) -> str:
    """The count of each verdict, and of the surprises."""
    counts = Counter(finding.verdict for finding in findings)
    surprises = [finding.id for finding in findings if not finding.as_expected]
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    return f"{tally}; " + (
        f"not as expected: {', '.join(surprises)}." if surprises else "none unexpected."
    )


def _exponents(ladders: Sequence[Ladder]) -> str:
    fitted = [
        (each.fitted - each.claimed, each.fitted, each)
        for each in ladders
        if each.fitted is not None
    ]
    if not fitted:
        return "the gap is too small to resolve, so the bound is not tight"
    _, exponent, closest = max(fitted, key=lambda entry: entry[0])
    loose = sum(not each.tight for each in ladders)
    bound = f"{'o' if closest.strictly else 'O'}(λ^{closest.claimed:.2f})"
    tightness = "" if closest.strictly or not loose else f"; not tight on {loose}"
    return f"closest fit λ^{round(exponent, 2) + 0:.2f} against {bound}{tightness}"


def evidence(finding: Finding) -> str:
    """What the verdict rests on."""
    unit = "ladder" if finding.ladders else "example"
    parts = [f"{finding.examples} {unit}{'s' * (finding.examples > 1)}"] * bool(finding.examples)
    if finding.cases and finding.verdict is not Verdict.REFUTED:
        parts.append(", ".join(f"case {case}: {count}" for case, count in finding.cases.items()))
    parts += [_exponents(finding.ladders)] if finding.ladders else []
    parts += [finding.note] * bool(finding.note)
    parts += [f"expected {finding.expected}"] * (not finding.as_expected)
    return "; ".join(parts) or "by sympy"


def replay_command(id: str, counterexample: Inputs | None) -> str | None:
    """The command that checks a counterexample again."""
    if counterexample is None or id not in CLAIMS:
        return None
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["blendstaff", "verify", id, "--replay", as_json(counterexample)])


def verdicts_markdown(findings: Sequence[Finding]) -> str:
    """The page of verdicts."""
    rows = ([f.id, f.source, f.statement, f.verdict, evidence(f)] for f in findings)
    return "\n\n".join(
        [
            "# Verdicts on the claims of Dong and Ibrahim (2017)",
            f"Written by `blendstaff verify --format md`: {escape_markdown(summary(findings))}",
            MEANINGS,
            escape_markdown(RULE),
            markdown_table(["claim", "source", "statement", "verdict", "evidence"], rows),
        ]
    )


def errata_markdown(findings: Sequence[Finding]) -> str:
    """The page of the paper's errors: each refuted claim beside its correction, then the slips."""
    parts = [
        "# Errata for Dong and Ibrahim (2017)",
        "Written by `blendstaff verify --format errata`. The solvers use the corrected forms. "
        "Each command replays a counterexample in mpmath. For misprinted cells, see "
        "[the tables](tables.md).",
    ]
    for claim in (CLAIMS[f.id] for f in findings if f.verdict is Verdict.REFUTED is f.expected):
        parts += [f"## {claim.source}", f"Refuted: {escape_markdown(claim.statement)}"]
        if claim.correction:
            right = CLAIMS[claim.correction]
            parts.append(f"Instead (`{right.id}`): {escape_markdown(right.statement)}")
        parts.append(f"```text\n{replay_command(claim.id, claim.pinned)}\n```")
    return "\n\n".join([*parts, "## Slips", markdown_table(["place", "correction"], SLIPS)])


@drawing()
def _plot(finding: Finding) -> str:
    from matplotlib.ticker import FuncFormatter, NullLocator

    figure, axes = new_figure(3.3, 2.5)
    for ladder, colour in zip(
        finding.ladders[-_MOST_CURVES:], (BLUE, ORANGE, GREEN, GREY), strict=False
    ):
        points = [(load, gap) for load, gap in zip(ladder.loads, ladder.gaps, strict=True) if gap]
        if not points:
            continue
        label = (
            "too small to fit"
            if ladder.fitted is None
            else f"{ladder.fitted:.2f} against {ladder.claimed:.2f}"
        )
        axes.loglog(*zip(*points, strict=True), "o-", color=colour, markersize=3, label=label)
        height = max(gap / load**ladder.claimed for load, gap in points)
        bound = [height * load**ladder.claimed for load in ladder.loads]
        axes.loglog(ladder.loads, bound, "--", color=colour, linewidth=0.8)
        axes.legend(fontsize=7, frameon=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{value:.0e}".replace("e+0", "e").replace("e-0", "e-"))
        )
        axis.set_minor_locator(NullLocator())
    axes.set_title(f"{finding.id}: {finding.verdict}", fontsize=9, parse_math=False)
    axes.set_xlabel("load", fontsize=9)
    return inline_svg(figure)


def verdicts_html(findings: Sequence[Finding]) -> str:
    """One self-contained page of verdicts, with a log-log plot for each order claim."""

    return render_page(
        "verdicts.html",
        summary=summary(findings),
        meanings=MEANINGS,
        rule=RULE,
        rows=[(f, evidence(f), replay_command(f.id, f.counterexample)) for f in findings],
        plots=[_plot(finding) for finding in findings if finding.ladders],
    )
