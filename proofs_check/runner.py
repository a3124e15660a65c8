"""From a claim to its verdict."""

import os
import sysconfig
import traceback
from dataclasses import replace
from pathlib import Path

from proofs_check.claims import Claim, Verdict
from proofs_check.domain import Fit, fit_to, unmet_needs
from proofs_check.findings import Finding, Options
from proofs_check.formula_search import counterexample_to
from proofs_check.identities import needs_to_close
from proofs_check.prover.unproved import UnprovedStepError
from proofs_check.searched import searched
from proofs_check.theorems import ALL_NEEDS, argument_of, as_inputs, completed, formula_search

_OWN_FOLDERS = (
    *(
        str(Path(__file__).parent.with_name(name)) + os.sep
        for name in ("proofs_check", "numeric", "symbolic")
    ),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<lambdifygenerated",
)


def _joined(*notes: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, notes)))


def _not_applicable(blank: Finding, obstacle: str) -> Finding:
    return replace(blank, verdict=Verdict.NOT_APPLICABLE, expected=None, note=obstacle)


def _for_the_user(found: Finding, fit: Fit) -> Finding:
    """A printed error may be harmless for the user's noise, and their limit may set in too late."""
    unsure = found.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE)
    is_open = fit.doubt or (fit.inputs and (found.expected is Verdict.REFUTED or unsure))
    unused = f"it does not depend on the {' or '.join(fit.unused)}" if fit.unused else ""
    note = _joined(found.note, fit.doubt, unused)
    return replace(found, expected=None if is_open else found.expected, note=note)


def _by_search(claim: Claim, options: Options, blank: Finding) -> Finding:
    fit = fit_to(claim, options.noise, options.spread)
    if obstacle := fit.obstacle or fit.ladder_obstacle:
        return _not_applicable(blank, obstacle)
    found = searched(claim, fit.inputs, options, blank)
    if claim.argument:
        untied = "its proof was not read, as it has no formula to prove; state it with `theorem`"
        found = replace(found, note=_joined(found.note, untied))
    return _for_the_user(found, fit)


def _cross_checked(found: Finding, claim: Claim, fit: Fit, options: Options) -> Finding:
    """A cross-check of the solvers can take a verdict away, but only by a counterexample."""
    if reason := fit.ladder_obstacle or fit.doubt:
        return replace(found, note=_joined(found.note, f"it was not cross-checked, as {reason}"))
    crossed = searched(
        claim, fit.inputs, options, replace(found, verdict=Verdict.INCONCLUSIVE, note="")
    )
    remark = crossed.note and f"its cross-check ({claim.cross_check.rstrip('.')}): {crossed.note}"
    verdict = crossed.verdict if crossed.counterexample else found.verdict
    return replace(
        crossed, verdict=verdict, cross_check=claim.cross_check, note=_joined(found.note, remark)
    )


def _with_failed_proof(claim: Claim, options: Options, blank: Finding, gap: str) -> Finding:
    """Its needs are unknown, so only the user's noise, or one that meets all, can refute it."""
    assert claim.formula
    formula = replace(formula_search(claim, ALL_NEEDS), needs=())
    fit = fit_to(formula, options.noise, options.spread)
    if fit.obstacle:
        return _not_applicable(blank, fit.obstacle)
    example = None if fit.inputs else counterexample_to(claim.formula, ALL_NEEDS)
    found = searched(
        replace(formula, pinned=example and as_inputs(formula, example)), fit.inputs, options, blank
    )
    found = replace(
        found,
        counterexample=found.counterexample and completed(formula, found.counterexample),
        note=_joined("" if found.note == "pinned" else found.note, f"its proof fails: {gap}"),
        formula_examples=found.examples,
    )
    return _for_the_user(found, fit)


def _by_proof(claim: Claim, options: Options, blank: Finding) -> Finding:
    """A proof counts only if the search, which shares nothing with it but the formula, agrees."""
    try:
        needs = tuple(sorted(argument_of(claim).needs))
    except UnprovedStepError as gap:
        return _with_failed_proof(claim, options, blank, str(gap))
    formula, cross_check = formula_search(claim, needs), replace(claim, formula=None)
    fit = fit_to(formula, options.noise, options.spread)
    cross_fit = fit_to(cross_check, options.noise, options.spread)
    if obstacle := fit.obstacle or cross_fit.obstacle or (fit.doubt and cross_fit.ladder_obstacle):
        return _not_applicable(blank, obstacle)
    found = searched(formula, fit.inputs, options, blank)
    found = replace(found, needs=needs, formula_examples=found.examples)
    if found.counterexample:
        disagree = "" if fit.doubt else "yet its proof was accepted: one of the two is at fault"
        example = completed(formula, found.counterexample)
        found = replace(found, counterexample=example, note=_joined(found.note, disagree))
    elif found.verdict is Verdict.SUPPORTED:
        found = found if fit.doubt else replace(found, verdict=Verdict.PROVED)
        if claim.inputs:
            found = _cross_checked(found, cross_check, cross_fit, options)
            fit = fit._replace(
                unused=tuple(each for each in fit.unused if each in cross_fit.unused)
            )
    return _for_the_user(found, fit)


def _without_steps(claim: Claim, options: Options, blank: Finding) -> Finding:
    relations = list(claim.function())
    try:
        needs = tuple(sorted({need for relation in relations for need in needs_to_close(relation)}))
    except UnprovedStepError as gap:
        return replace(blank, note=str(gap))
    if not relations:
        return replace(blank, note="it states nothing")
    if options.noise is not None and (unmet := unmet_needs(options.noise, needs)):
        return _not_applicable(replace(blank, needs=needs), f"it assumes {' and '.join(unmet)}")
    return replace(blank, verdict=Verdict.PROVED, needs=needs)


def _described(error: Exception) -> str:
    """An error, and the last line outside this package and its libraries that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [frame for frame in frames if not frame.filename.startswith(_OWN_FOLDERS)]
    place = f" (line {foreign[-1].lineno} of {Path(foreign[-1].filename).name})" if foreign else ""
    return f"{type(error).__name__}: {error}{place}"


def check(claim: Claim, options: Options) -> Finding:
    """Prove, support or refute one claim."""
    blank = Finding(claim.id, claim.source, claim.statement, Verdict.INCONCLUSIVE, claim.expected)
    try:
        if claim.kind == "proof":
            return _without_steps(claim, options, blank)
        return (_by_proof if claim.formula else _by_search)(claim, options, blank)
    except Exception as error:  # one broken claim must not cost the verdicts on the rest
        return replace(
            blank, note=f"the check stopped on an error in its code: {_described(error)}"
        )
