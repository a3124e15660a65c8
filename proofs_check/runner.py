"""From a claim to its verdict."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp
from hypothesis import strategies as st

from proofs_check.argument import Argument, UnprovedStepError
from proofs_check.claims import Check, Claim, Inputs, Verdict
from proofs_check.domain import fit_to, searched_domain
from proofs_check.ladder import Ladder
from proofs_check.search import Search, fails_in_mpmath
from symbolic.bounded import attempt
from symbolic.distributions.noise import NoiseLike
from symbolic.results import Result, Row

EXAMPLES_PER_LADDER = 30  # a ladder costs about as much as this many plain examples
_HUNT = 20  # times the examples, for a property that is expected to fall
_SECOND_WITNESS = 2  # a proved claim is searched with this many times fewer examples
_MOST_TURNS = 30
_PROOF_SECONDS = 20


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

    @property
    def as_expected(self) -> bool:
        """Whether the verdict is the expected one."""
        return self.expected in (None, self.verdict)

    def _rows(self) -> list[Row]:
        names = ("id", "source", "verdict", "expected", "examples", "statement", "note", "domain")
        return [{name: getattr(self, name) for name in names}]

    def _headline(self) -> Row:
        return {name: getattr(self, name) for name in ("id", "verdict", "expected")}


def _closes(statement: sp.Basic) -> bool:
    if isinstance(statement, sp.Eq):
        return bool(sp.simplify(statement.lhs - statement.rhs) == 0)
    if isinstance(statement, sp.GreaterThan):
        return bool(sp.factor(statement.lhs - statement.rhs).is_nonnegative)
    return statement is sp.true


def _run_search(claim: Claim, own: Inputs, options: Options) -> Search:
    budget = options.examples
    if claim.kind == "order":
        budget = -(-budget // EXAMPLES_PER_LADDER)
    elif claim.argument:
        budget = -(-budget // _SECOND_WITNESS)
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
        note = "it fails in floats, but mpmath does not confirm that"
        return replace(found, counterexample=steps[0], note=note)
    if claim.pinned and not own and fails_in_mpmath(claim, claim.pinned):
        return replace(found, verdict=Verdict.REFUTED, counterexample=claim.pinned, note="pinned")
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


def _with_proof(claim: Claim, found: Finding) -> Finding:
    """A proof counts only if the search, which shares nothing with it, agrees."""
    if claim.argument is None or found.verdict is not Verdict.SUPPORTED:
        return found
    try:
        Argument(claim.argument)
    except UnprovedStepError as gap:
        return replace(found, note=f"its proof fails: {gap}")
    return replace(found, verdict=Verdict.PROVED)


def check(claim: Claim, options: Options) -> Finding:
    """Prove, support or refute one claim."""
    blank = Finding(claim.id, claim.source, claim.statement, Verdict.INCONCLUSIVE, claim.expected)
    if claim.kind == "proof":
        if attempt(_PROOF_SECONDS, lambda: min(map(_closes, claim.function()))):
            return replace(blank, verdict=Verdict.PROVED)
        return replace(blank, note="sympy did not close it")
    fit = fit_to(claim, options.noise, options.spread)
    if fit.obstacle:
        return replace(blank, verdict=Verdict.NOT_APPLICABLE, expected=None, note=fit.obstacle)
    try:
        found = _searched(claim, fit.inputs, options, blank)
        found = found if fit.doubt else _with_proof(claim, found)
    except Exception as failure:  # one broken claim must not cost the verdicts on the rest
        found = replace(blank, note=f"the check stopped: {type(failure).__name__}: {failure}")
    # A printed error may be harmless for the user's noise, and their limit may set in too late.
    unsure = (
        found.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE)
        and "stopped" not in found.note
    )
    is_open = fit.doubt or (fit.inputs and (claim.expected is Verdict.REFUTED or unsure))
    note = "; ".join(filter(None, [found.note, fit.doubt, fit.unused]))
    return replace(found, expected=None if is_open else claim.expected, note=note)


def as_json(inputs: Inputs) -> str:
    """A counterexample on one line."""
    return json.dumps(inputs, default=str, ensure_ascii=False)
