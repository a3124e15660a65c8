"""A seeded Hypothesis search for an example that breaks a claim."""

import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from unittest import mock

import hypothesis
import mpmath
from hypothesis import configuration
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

from proofs_check.claims import Check, Claim, Inputs
from proofs_check.ladder import Ladder, climb
from proofs_check.oracle import DIGITS, Oracle
from proofs_check.paper import CLAIMS
from symbolic.precision import SHARED_SETTINGS

Outcome = Check | Ladder

_SHRINK_STEPS = {"property": 150, "order": 3}
_HYPOTHESIS_SETTINGS = threading.RLock()  # they are process-wide, so searches take turns


def _outcome(claim: Claim, inputs: Inputs, digits: int | None = None) -> Outcome | None:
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


class Search:
    """One Hypothesis run. It remembers outcomes, as shrinking repeats many examples."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.checked: list[tuple[Inputs, Outcome]] = []
        self.failures: list[Inputs] = []  # the shrunk one comes last
        self._seen: dict[str, Outcome | None] = {}
        self._shrinks_left = _SHRINK_STEPS[claim.kind]

    def _try(self, inputs: Inputs) -> None:
        key = repr(sorted(inputs.items()))
        if key not in self._seen:
            self._shrinks_left -= bool(self.failures)
            if self._shrinks_left < 0:
                return
            self._seen[key] = fresh = _outcome(self.claim, inputs)
            if fresh is not None and not self.failures:
                self.checked.append((inputs, fresh))
        outcome = self._seen[key]
        hypothesis.assume(outcome is not None)
        if outcome is not None and not outcome.holds:
            self.failures.append(inputs)
            raise _Counterexample

    def run(self, strategies: Mapping[str, Any], examples: int, seed: str) -> None:
        """Check up to so many further `examples`, and shrink one that fails."""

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
        @hypothesis.given(st.integers(0, 9), st.fixed_dictionaries(dict(strategies)))
        def test(salt: int, inputs: Inputs) -> None:
            # Hypothesis opens with its simplest example, which would be one of very few ladders.
            hypothesis.assume(salt or self.claim.kind != "order")
            self._try(inputs)

        with _contained(), suppress(_Counterexample, hypothesis.errors.Unsatisfiable):
            test()
