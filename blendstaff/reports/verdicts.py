"""Findings in words, as Markdown and as an HTML page."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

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
from blendstaff.shell import command_line
from proofs_check.claims import Inputs, Verdict
from proofs_check.findings import Finding, as_json
from proofs_check.ladder import RULE, Ladder
from proofs_check.paper import CLAIMS
from proofs_check.theorems import needs_in_words
from symbolic.errors import counted
from symbolic.render.escaping import escape_markdown

MEANINGS = (
    "Proved: each step of a proof of the claim's formula was checked, for any noise that has what "
    "the proof needs, and a search found no counterexample to that formula; many are also "
    "cross-checked against the solvers. Supported: a search found none, which is no proof. "
    "Refuted: a shrunk counterexample, checked again in mpmath; beyond a load of 1e9, by the "
    "large-load model in floats. Not applicable: the claim says nothing of the given noise or "
    "spread. Inconclusive: none of these."
)
SYMBOLS = (
    "The words of a claim take for granted that wages are below β, that a < 1, and that no staff "
    "or load is negative. [The proofs](proofs.md) define their symbols, and give each proved "
    "claim's formula with all that it assumes."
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
    """What the verdict rests on, and where the search has been."""
    searched = counted(finding.examples, "ladder" if finding.ladders else "example")
    parts = []
    if finding.verdict is Verdict.PROVED:
        needs = needs_in_words(finding.needs)
        parts.append(f"a proof that needs {needs}" if needs else "a proof")
    if finding.cross_check:
        parts.append(f"its formula on {counted(finding.formula_examples, 'example')}")
        searched = f"a cross-check on {searched}"
    parts += [f"{searched} with {finding.domain}"] if finding.examples else []
    if len(finding.cases) > 1 and finding.verdict is not Verdict.REFUTED:
        parts.append(", ".join(f"case {case}: {count}" for case, count in finding.cases.items()))
    parts += [_exponents(finding.ladders)] if finding.ladders else []
    if finding.verdict is Verdict.SUPPORTED and any(each.limit for each in finding.ladders):
        parts.append("tends to the predicted constant")
    parts += [finding.note] if finding.note else []
    parts += [] if finding.as_expected else [f"expected {finding.expected}"]
    return "; ".join(parts)


def replay_command(id: str, counterexample: Inputs | None) -> str | None:
    """The command that checks a counterexample again."""
    if counterexample is None or id not in CLAIMS:
        return None
    return command_line(["blendstaff", "verify", id, "--replay", as_json(counterexample)])


def verdicts_markdown(findings: Sequence[Finding]) -> str:
    """The page of verdicts."""
    rows = ([f.id, f.source, f.statement, f.verdict, evidence(f)] for f in findings)
    return "\n\n".join(
        [
            "# Verdicts on the claims of Dong and Ibrahim (2017)",
            f"Written by `blendstaff verify --format md`: {escape_markdown(summary(findings))}",
            MEANINGS,
            SYMBOLS,
            escape_markdown(RULE),
            markdown_table(["claim", "source", "statement", "verdict", "evidence"], rows),
        ]
    )


@drawing()
def _plot(finding: Finding) -> str:

    figure, axes = new_figure(3.3, 2.5)
    for ladder, colour in zip(
        finding.ladders[-_MOST_CURVES:], (BLUE, ORANGE, GREEN, GREY), strict=False
    ):
        resolved = np.flatnonzero(ladder.gaps)
        digits = np.log10(ladder.loads)[resolved]
        ratios = np.log10(np.array(ladder.gaps)[resolved]) - ladder.claimed * digits
        axes.semilogx(digits, ratios, "o-", color=colour, markersize=3)
        if ladder.limit:
            axes.axhline(np.log10(ladder.limit), linestyle="--", color=colour, linewidth=0.8)
    axes.set_xticks([2, 8, 30, 100, 300], ["1e2", "1e8", "1e30", "1e100", "1e300"])
    axes.minorticks_off()
    axes.set_ylabel("log₁₀(gap/bound)", fontsize=9)
    axes.set_title(f"{finding.id}: {finding.verdict}", fontsize=9, parse_math=False)
    shown = f" (the last {_MOST_CURVES} of {len(finding.ladders)} ladders)"
    axes.set_xlabel("load" + (shown if len(finding.ladders) > _MOST_CURVES else ""), fontsize=9)
    return inline_svg(figure)


def verdicts_html(findings: Sequence[Finding]) -> str:
    """One self-contained page of verdicts, with a plot for each order claim."""

    return render_page(
        "verdicts.html",
        summary=summary(findings),
        meanings=MEANINGS,
        rule=RULE,
        rows=[(f, evidence(f), replay_command(f.id, f.counterexample)) for f in findings],
        plots=[_plot(finding) for finding in findings if finding.ladders],
    )
