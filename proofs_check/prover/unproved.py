"""Why a proof was not accepted."""

from collections.abc import Iterable
from typing import Any, Literal

from proofs_check.formula_search import counterexample_to, example_text
from proofs_check.prover.language import Statement
from symbolic.caching import cached_property

Cause = Literal["undefined", "open", "too hard"]

_FAULTS = {
    "undefined": "may be undefined: a divisor may be 0, or an argument outside its range",
    "open": "does not follow",
    "too hard": "is too hard for Z3",
}
_ADVICE = {
    "undefined": "an assumption or a fact that rules this out may be missing",
    "open": "it may be true, and need a further fact",
    "too hard": "it may be true; split it into smaller steps",
}


class UnprovedStepError(Exception):
    """A proof that was not accepted. Its text names the step, and a counterexample if one is found.

    Args:
        fault: What is wrong.
        step: What the step says, under the assumptions of the proof.
        needs: What the proof has assumed of the noise and the spread so far.
        advice: What may help if the step is true.

    >>> from proofs_check import Argument, Statement
    >>> from proofs_check.symbols import L, z
    >>> try:
    ...     Argument(Statement("L is positive.", L(z) > 0), lambda p: p.conclude("It is a mean."))
    ... except UnprovedStepError as error:
    ...     print(error.fault, sorted(error.counterexample))
    step 1 ("It is a mean.") does not follow ['noise', 'values']
    """

    def __init__(
        self, fault: str, step: Statement | None = None, needs: Iterable[str] = (), advice: str = ""
    ) -> None:
        super().__init__(fault)
        self.fault, self._step, self._needs, self._advice = fault, step, tuple(needs), advice

    @classmethod
    def at(
        cls, number: int, step: Statement, cause: Cause, needs: Iterable[str]
    ) -> "UnprovedStepError":
        """The error for the step with this `number`."""
        return cls(f'step {number} ("{step.words}") {_FAULTS[cause]}', step, needs, _ADVICE[cause])

    def within(self, lemma: str) -> "UnprovedStepError":
        """The same error, for a proof that uses the one that failed."""
        fault = f"it uses {lemma}, whose proof fails: {self.fault}"
        return UnprovedStepError(fault, self._step, self._needs, self._advice)

    @cached_property
    def counterexample(self) -> dict[str, Any] | None:
        """A noise, a spread and numbers that meet the assumptions and break the step, or None."""
        return counterexample_to(self._step, self._needs) if self._step else None

    def __str__(self) -> str:
        if self.counterexample:
            return f"{self.fault}; it fails for {example_text(self.counterexample)}"
        if self._step:
            return f"{self.fault}; no counterexample was found, so {self._advice}"
        return self.fault
