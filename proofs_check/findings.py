"""How a claim is checked, and what is found."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from proofs_check.claims import Inputs, Verdict
from proofs_check.ladder import Ladder
from symbolic.distributions.noise import NoiseLike
from symbolic.results import Result, Row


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


def as_json(inputs: Inputs) -> str:
    """A counterexample on one line."""
    return json.dumps(inputs, default=str, ensure_ascii=False)
