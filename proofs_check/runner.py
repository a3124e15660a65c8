"""From a claim to its verdict."""

import json
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any
from unittest import mock

import hypothesis
import mpmath
import sympy as sp
from hypothesis import configuration
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

from numeric.model import Supply
from proofs_check.claims import Check, Claim, Inputs, Verdict
from proofs_check.ladder import Ladder, climb
from proofs_check.oracle import DIGITS, Oracle
from proofs_check.paper import CLAIMS
from symbolic.bounded import attempt
from symbolic.precision import SHARED_SETTINGS
from symbolic.results import Result, Row

EXAMPLES_PER_LADDER = 20  # a ladder costs about as much as this many plain examples
_HUNT = 20  # times the examples, for a claim that is expected to fall
_SHRINK_STEPS = {"property": 150, "order": 6}
_MOST_TURNS = 30
_PROOF_SECONDS = 20
_HYPOTHESIS_SETTINGS = threading.RLock()  # they are process-wide, so searches take turns


@dataclass(frozen=True)
class Options:
    """How to check: the budget, the seed, and the user's own noise and spread, if any."""

    examples: int = 60
    seed: int = 0
    noise: Any = None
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

    @property
    def as_expected(self) -> bool:
        """Whether the verdict is the expected one."""
        return self.expected in (None, self.verdict)

    def _rows(self) -> list[Row]:
        names = ("id", "source", "verdict", "expected", "examples", "statement", "note")
        return [{name: getattr(self, name) for name in names}]

    def _headline(self) -> Row:
        return {name: getattr(self, name) for name in ("id", "verdict", "expected")}


def _closes(statement: sp.Basic) -> bool:
    if isinstance(statement, sp.Eq):
        return bool(sp.simplify(statement.lhs - statement.rhs) == 0)
    if isinstance(statement, sp.GreaterThan):
        return bool(sp.factor(statement.lhs - statement.rhs).is_nonnegative)
    return statement is sp.true


def _outcome(claim: Claim, inputs: Inputs, digits: int | None = None) -> Check | Ladder | None:
    # A user's claim may call mpmath's own functions, which know only the process-wide precision.
    foreign = digits and not (claim.id in CLAIMS and CLAIMS[claim.id].function is claim.function)
    with ExitStack() as stack:
        if foreign:
            stack.enter_context(SHARED_SETTINGS)
            stack.enter_context(mpmath.workdps(digits))
        result = claim.function(Oracle(digits), **inputs)
        if result is None or isinstance(result, Check):
            return result
        return climb(result) if claim.kind == "order" else Check(bool(result))


def fails_in_mpmath(claim: Claim, inputs: Inputs) -> bool:
    """Whether `inputs` break the claim at 30 digits."""
    outcome = _outcome(claim, inputs, DIGITS)
    return outcome is not None and not outcome.holds


@contextmanager
def _contained() -> Iterator[None]:
    """Keep Hypothesis out of the current folder, and its draws a function of the seed alone."""
    with _HYPOTHESIS_SETTINGS, ExitStack() as stack:
        stack.callback(
            configuration.set_hypothesis_home_dir,
            getattr(configuration, "__hypothesis_home_directory", None),
        )
        configuration.set_hypothesis_home_dir(stack.enter_context(tempfile.TemporaryDirectory()))
        # Hypothesis mixes in constants from whichever local modules happen to be imported.
        if all(hasattr(providers, name) for name in ("_get_local_constants", "CONSTANTS_CACHE")):
            stack.enter_context(
                mock.patch.object(providers, "_get_local_constants", providers.Constants)
            )
            providers.CONSTANTS_CACHE.cache.clear()
            stack.callback(providers.CONSTANTS_CACHE.cache.clear)
        yield


class _Counterexample(Exception):
    pass


class _Search:
    """One Hypothesis run. It remembers outcomes, as shrinking repeats many examples."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.checked: list[Check | Ladder] = []
        self.failures: list[Inputs] = []  # the shrunk one comes last
        self._seen: dict[str, Check | Ladder | None] = {}
        self._shrinks_left = _SHRINK_STEPS[claim.kind]

    def _try(self, inputs: Inputs) -> None:
        key = repr(sorted(inputs.items()))
        if key not in self._seen:
            self._shrinks_left -= bool(self.failures)
            if self._shrinks_left < 0:
                return
            self._seen[key] = fresh = _outcome(self.claim, inputs)
            if fresh is not None and not self.failures:
                self.checked.append(fresh)
        outcome = self._seen[key]
        hypothesis.assume(outcome is not None)
        if outcome is not None and not outcome.holds:
            self.failures.append(inputs)
            raise _Counterexample

    def run(self, strategies: Mapping[str, Any], examples: int, seed: str) -> None:
        @hypothesis.seed(seed)
        @hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=examples,
            database=None,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            print_blob=False,
            verbosity=hypothesis.Verbosity.quiet,
            suppress_health_check=list(hypothesis.HealthCheck),
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        )
        @hypothesis.given(st.fixed_dictionaries(dict(strategies)))
        def test(inputs: Inputs) -> None:
            self._try(inputs)

        with _contained(), suppress(_Counterexample):
            test()


def _own_inputs(claim: Claim, options: Options) -> tuple[dict[str, Any], str]:
    """The user's values for the claim's arguments, and a note if their spread does not apply."""
    own = {} if options.noise is None else {"noise": options.noise}
    note = ""
    if options.spread is not None and {"spread", "a"} & set(claim.inputs):
        power, slope = Supply(options.spread).scale.growth()
        low, high = claim.powers or (0, 1)
        if "a" in claim.inputs and power == 1:
            own["a"] = round(slope, 12)
        elif "spread" in claim.inputs and low <= power <= high:
            own["spread"] = options.spread
        else:
            note = "the given spread is outside the range tested here, so spreads were drawn"
    return {name: value for name, value in own.items() if name in claim.inputs}, note


def _search(claim: Claim, options: Options, blank: Finding) -> Finding:
    own, note = _own_inputs(claim, options)
    hunting = claim.expected is Verdict.REFUTED
    budget = options.examples * (_HUNT if hunting and not own else 1)
    budget = -(-budget // EXAMPLES_PER_LADDER) if claim.kind == "order" else budget
    search = _Search(claim)
    strategies = {**claim.inputs, **{name: st.just(value) for name, value in own.items()}}
    # A case that no draw has reached earns further draws.
    for turn in range(_MOST_TURNS):
        search.run(strategies, budget, f"{options.seed} {claim.id}" + "+" * turn)
        reached = Counter(c.case for c in search.checked if isinstance(c, Check) and c.case)
        if search.failures or all(reached[case] for case in claim.cases):
            break
    found = replace(
        blank,
        expected=None if hunting and own else claim.expected,
        examples=len(search.checked),
        cases={case: reached[case] for case in claim.cases or sorted(reached)},
        ladders=tuple(each for each in search.checked if isinstance(each, Ladder)),
        note=note,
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
    if missed := [case for case, count in found.cases.items() if not count]:
        return replace(found, note=f"no example reached case {missed[0]}")
    return replace(found, verdict=Verdict.SUPPORTED)


def check(claim: Claim, options: Options) -> Finding:
    """Prove, support or refute one claim."""
    blank = Finding(claim.id, claim.source, claim.statement, Verdict.INCONCLUSIVE, claim.expected)
    if claim.kind == "proof":
        if attempt(_PROOF_SECONDS, lambda: min(map(_closes, claim.function()))):
            return replace(blank, verdict=Verdict.PROVED)
        return replace(blank, note="sympy did not close it")
    try:
        return _search(claim, options, blank)
    except Exception as failure:  # one broken claim must not cost the verdicts on the rest
        return replace(blank, note=f"the check stopped: {type(failure).__name__}: {failure}")


def as_json(inputs: Inputs) -> str:
    """A counterexample on one line."""
    return json.dumps(inputs, default=str, ensure_ascii=False)
