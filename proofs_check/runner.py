"""From a claim to its verdict."""

import json
import os
import sysconfig
import traceback
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from hypothesis import strategies as st

from proofs_check.claims import Check, Claim, Inputs, Verdict
from proofs_check.domain import Fit, fit_to, searched_domain
from proofs_check.identities import why_not_closed
from proofs_check.ladder import Ladder
from proofs_check.prover.unproved import UnprovedStepError
from proofs_check.search import Search, fails_in_mpmath
from proofs_check.theorems import ALL_NEEDS, argument_of, completed, formula_search
from symbolic.distributions.noise import NoiseLike
from symbolic.results import Result, Row

EXAMPLES_PER_LADDER = 30  # a ladder costs about as much as this many plain examples
_HUNT = 20  # times the examples, for a property that is expected to fall
_SECOND_WITNESS = 3  # a proved claim is searched with this many times fewer examples
_MOST_TURNS = 30
_OWN_FOLDERS = (
    *(
        str(Path(__file__).parent.with_name(name)) + os.sep
        for name in ("proofs_check", "numeric", "symbolic")
    ),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<lambdifygenerated",
)


@dataclass(frozen=True)
class Options:
    """How to check: the budget, the seed, and the user's own noise and spread, if any."""

    examples: int = 60
    seed: int = 0
    noise: NoiseLike | None = None
    spread: str | None = None


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """The verdict on one claim.

    Attributes:
        id: The claim's name.
        source: Its place in Dong and Ibrahim (2017).
        statement: What it says.
        verdict: What was found.
        expected: What should have been; None where a user's noise or spread leaves it open.
        examples: How many distinct examples were checked; for an order claim, ladders.
        counterexample: The arguments that break the claim, as `replay` takes them.
        cases: How many examples reached each case.
        ladders: The measurements of an order claim.
        note: How a counterexample was found, or why there is no verdict.
        domain: The range of each argument over the examples that were checked.
        needs: What its proof assumes of the noise and the spread.
        formula_examples: On how many examples its formula was evaluated.
        cross_check: What else was checked, of the solvers. If anything, then `examples`, `cases`,
            `ladders` and `domain` are of that.

    >>> verify("hedge-convex")[0]
    <Finding id=hedge-convex, verdict=proved, expected=proved>
    """

    id: str
    source: str
    statement: str
    verdict: Verdict
    expected: Verdict | None
    examples: int = 0
    counterexample: Inputs | None = None
    cases: Mapping[str, int] = field(default_factory=dict)
    ladders: tuple[Ladder, ...] = ()
    note: str = ""
    domain: str = ""
    needs: tuple[str, ...] = ()
    formula_examples: int = 0
    cross_check: str = ""

    @property
    def as_expected(self) -> bool:
        """Whether the verdict is the expected one."""
        return self.expected in (None, self.verdict)

    def _rows(self) -> list[Row]:
        names = ("id", "source", "verdict", "expected", "examples", "statement", "note", "domain")
        return [{name: getattr(self, name) for name in names}]

    def _headline(self) -> Row:
        return {name: getattr(self, name) for name in ("id", "verdict", "expected")}


def _run_search(claim: Claim, own: Inputs, options: Options) -> Search:
    budget = options.examples
    if claim.argument:
        budget = -(-budget // _SECOND_WITNESS)
    if claim.kind == "order":
        budget = -(-budget // EXAMPLES_PER_LADDER)
    elif claim.expected is Verdict.REFUTED and not own:
        budget *= _HUNT
    search = Search(claim)

    def draw(given: Inputs, examples: int, turn: object) -> None:
        chosen = {name: st.just(value) for name, value in {**given, **own}.items()}
        search.run({**claim.inputs, **chosen}, examples, f"{options.seed} {claim.id} {turn}")

    for corner in claim.corners:
        if not search.failures:
            draw(corner, 1, corner)
    # A case that no draw has reached earns further draws.
    for turn in range(_MOST_TURNS):
        reached = {each.case for _, each in search.checked if isinstance(each, Check)}
        if search.failures or (turn and reached >= set(claim.cases)) or turn > 1 > len(reached):
            break
        draw({}, budget, turn)
    return search


def _searched(claim: Claim, own: Inputs, options: Options, blank: Finding) -> Finding:
    search = _run_search(claim, own, options)
    reached = Counter(c.case for _, c in search.checked if isinstance(c, Check) and c.case)
    ladders = {i: each for i, (_, each) in enumerate(search.checked) if isinstance(each, Ladder)}
    top = min((ladder.loads[-1] for ladder in ladders.values()), default=None)
    found = replace(
        blank,
        examples=len(search.checked),
        cases={case: reached[case] for case in claim.cases or sorted(reached)},
        ladders=tuple(ladders.values()),
        domain=searched_domain([inputs for inputs, _ in search.checked], top),
    )
    if search.failures:
        # Shrinking may end on a tie that only rounding breaks, so fall back on earlier steps.
        steps = list({repr(each): each for each in reversed(search.failures)}.values())
        for inputs in steps[:3] + steps[3:][-1:]:
            if fails_in_mpmath(claim, inputs):
                note = "found by the search"
                return replace(found, verdict=Verdict.REFUTED, counterexample=inputs, note=note)
    if claim.pinned and not own and fails_in_mpmath(claim, claim.pinned):
        return replace(found, verdict=Verdict.REFUTED, counterexample=claim.pinned, note="pinned")
    if search.failures:
        note = "it fails in floats, but mpmath does not confirm that"
        return replace(found, counterexample=search.failures[-1], note=note)
    if not search.checked:
        verdict = Verdict.NOT_APPLICABLE if own else Verdict.INCONCLUSIVE
        return replace(found, verdict=verdict, note="no example met its conditions")
    if unsettled := [i for i, each in ladders.items() if each.verdict is Verdict.INCONCLUSIVE]:
        return replace(found, note=f"not settled for {as_json(search.checked[unsettled[0]][0])}")
    if missed := [case for case, count in found.cases.items() if not count]:
        note = f"no example reached case {missed[0]}"
        # The user's own noise or spread may rule a case out.
        return replace(found, verdict=Verdict.SUPPORTED if own else found.verdict, note=note)
    return replace(found, verdict=Verdict.SUPPORTED)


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
    found = _searched(claim, fit.inputs, options, blank)
    if claim.argument:
        untied = "its proof was not read, as it has no formula to prove; state it with `theorem`"
        found = replace(found, note=_joined(found.note, untied))
    return _for_the_user(found, fit)


def _cross_checked(found: Finding, claim: Claim, fit: Fit, options: Options) -> Finding:
    """A cross-check of the solvers can take a verdict away, but only by a counterexample."""
    if reason := fit.ladder_obstacle or fit.doubt:
        return replace(found, note=_joined(found.note, f"it was not cross-checked, as {reason}"))
    crossed = _searched(
        claim, fit.inputs, options, replace(found, verdict=Verdict.INCONCLUSIVE, note="")
    )
    remark = crossed.note and f"its cross-check ({claim.cross_check.rstrip('.')}): {crossed.note}"
    verdict = crossed.verdict if crossed.counterexample else found.verdict
    return replace(
        crossed, verdict=verdict, cross_check=claim.cross_check, note=_joined(found.note, remark)
    )


def _by_proof(claim: Claim, options: Options, blank: Finding) -> Finding:
    """A proof counts only if the search, which shares nothing with it but the formula, agrees."""
    try:
        needs, gap = tuple(sorted(argument_of(claim).needs)), ""
    except UnprovedStepError as error:
        needs, gap = (), f"its proof fails: {error}"
    formula = formula_search(claim, ALL_NEEDS if gap else needs)
    cross_check = replace(claim, formula=None)
    fit, cross_fit = (
        fit_to(each, options.noise, options.spread) for each in (formula, cross_check)
    )
    if obstacle := fit.obstacle or cross_fit.obstacle or (fit.doubt and cross_fit.ladder_obstacle):
        return _not_applicable(blank, obstacle)
    found = _searched(formula, fit.inputs, options, blank)
    is_proved = found.verdict is Verdict.SUPPORTED and not (gap or fit.doubt)
    found = replace(
        found,
        verdict=Verdict.PROVED if is_proved else found.verdict,
        counterexample=found.counterexample and completed(formula, found.counterexample),
        note=_joined(found.note, gap),
        needs=needs,
        formula_examples=found.examples,
    )
    if claim.inputs and found.verdict in (Verdict.PROVED, Verdict.SUPPORTED):
        found = _cross_checked(found, cross_check, cross_fit, options)
        fit = fit._replace(unused=tuple(name for name in fit.unused if name in cross_fit.unused))
    return _for_the_user(found, fit)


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
            gap = why_not_closed(claim.function)
            return replace(blank, note=gap) if gap else replace(blank, verdict=Verdict.PROVED)
        return (_by_proof if claim.formula else _by_search)(claim, options, blank)
    except Exception as error:  # one broken claim must not cost the verdicts on the rest
        return replace(
            blank, note=f"the check stopped on an error in its code: {_described(error)}"
        )


def as_json(inputs: Inputs) -> str:
    """A counterexample on one line."""
    return json.dumps(inputs, default=str, ensure_ascii=False)
