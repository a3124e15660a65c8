"""What a derivation is made of: steps, each a sentence with the formulas that sympy computed."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import sympy as sp

from symbolic.render.escaping import escape_markdown, math_latex
from symbolic.render.printing import latex, pretty
from symbolic.render.prose import prose_markdown
from symbolic.results import Row, Tabular

Part: TypeAlias = str | sp.Expr


class Branch(NamedTuple):
    """The `value` of a formula while `variable` lies above `low`, and up to `high`."""

    value: sp.Expr
    low: sp.Expr
    variable: sp.Expr
    high: sp.Expr
    closed_below: bool = False  # then it holds at `low`, and not at `high`

    def range(self) -> list[Part]:
        """The inequality, without an infinite end."""
        above, below = (" ≤ ", " < ") if self.closed_below else (" < ", " ≤ ")
        start = [self.low, above] if self.low.is_finite else []
        return [*start, self.variable, *([below, self.high] if self.high.is_finite else [])]


def _latex_of(parts: Sequence[Part]) -> str:
    return "".join(math_latex(part) if isinstance(part, str) else latex(part) for part in parts)


@dataclass(frozen=True)
class Formula:
    """`name` = `value`. A value in `branches` is set as cases."""

    name: Part
    value: sp.Expr
    branches: tuple[Branch, ...] = ()
    relation: str = "="
    lead: str = ""  # words in front, such as "if"

    @classmethod
    def by_cases(cls, name: Part, branches: Sequence[Branch]) -> "Formula":
        """The formula with these `branches`, which rise and adjoin."""
        *inner, last = branches
        pairs = [
            (b.value, b.variable < b.high if b.closed_below else b.variable <= b.high)
            for b in inner
        ]
        return cls(name, sp.Piecewise(*pairs, (last.value, True)), tuple(branches) if inner else ())

    @property
    def between(self) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
        """If it has branches, the range that they cover: low, variable and high."""
        if not self.branches:
            return None
        return self.branches[0].low, self.branches[0].variable, self.branches[-1].high

    @property
    def latex(self) -> str:
        """For math mode."""
        lead = rf"\text{{{self.lead}}}\quad " if self.lead else ""
        head = lead + " ".join(_latex_of([self.name, f" {self.relation}"]).split()) + " "
        if not self.branches:
            return head + latex(self.value)
        rows = (rf"\displaystyle {latex(b.value)} & {_latex_of(b.range())}" for b in self.branches)
        return head + r"\begin{cases} " + r" \\[1.5ex] ".join(rows) + r" \end{cases}"

    def __str__(self) -> str:
        head = (f"{self.lead}  " if self.lead else "", self.name, f" {self.relation} ")
        if not self.branches:
            return pretty(*head, self.value)
        return pretty(*head, cases=[[b.value, "   for ", *b.range()] for b in self.branches])


@dataclass(frozen=True)
class Line(Formula):
    """A formula, and `others` that are typeset beside it."""

    others: tuple[Formula, ...] = ()

    @property
    def latex(self) -> str:
        """For math mode."""
        joints = (r"\quad " if other.lead else r",\qquad " for other in self.others)
        rest = (joint + other.latex for joint, other in zip(joints, self.others, strict=True))
        return super().latex + "".join(rest)

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *map(str, self.others)])


@dataclass(frozen=True)
class Step:
    """A sentence, and its formulas."""

    text: str
    formulas: tuple[Formula, ...] = ()

    def markdown(self) -> str:
        """With display mathematics between double dollars."""
        displays = (f"$$\n{formula.latex}\n$$" for formula in self.formulas)
        return "\n\n".join([prose_markdown(self.text), *displays])

    _repr_markdown_ = markdown


class Check(NamedTuple):
    """An assumption, held against the given noise, spread, cost and numbers.

    Attributes:
        assumption: As the derivation lists it.
        holds: None if that is open, as it is for an abstract noise or spread.
        reason: Why it fails, or why it is open although something was given.
        instead: What applies where it fails.
    """

    assumption: str
    holds: bool | None
    reason: str = ""
    instead: str = ""


@dataclass(frozen=True, repr=False)
class Derivation(Tabular):
    """One result, worked out. It renders itself in Jupyter.

    Attributes:
        id: Its name in the catalogue.
        title: What it finds.
        source: Its place in Dong and Ibrahim (2017).
        assumptions: What it needs.
        steps: The argument.
        results: The final sympy expressions by name: closed forms where there are any.
        values: The results as numbers, for one example; none unless it `applies`.
        checks: Each assumption, held against what was given.

    >>> from symbolic import derive_formulas
    >>> derive_formulas("lemma-4")[0]
    <Derivation lemma-4: threshold = T_H*c1/(T_H + T_L)>
    """

    id: str
    title: str
    source: str
    assumptions: tuple[str, ...]
    steps: tuple[Step, ...]
    results: Mapping[str, sp.Expr] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()

    @property
    def applies(self) -> bool | None:
        """False if an assumption fails, True if all hold, and None if that is open."""
        findings = {check.holds for check in self.checks}
        return False if False in findings else True if findings == {True} else None

    @property
    def caution(self) -> str:
        """Why it does not apply and what does, or what is in doubt; empty if all is well."""
        failed = [check for check in self.checks if check.holds is False]
        if not failed:
            return " ".join(f"Caution: {check.reason}." for check in self.checks if check.reason)
        sentences = ["This result does not apply here."]
        sentences += [f"It assumes that {each.assumption}, but {each.reason}." for each in failed]
        advice = dict.fromkeys(check.instead for check in failed if check.instead)
        return " ".join([*sentences, *(f"Instead, {each}." for each in advice)])

    def _rows(self) -> list[Row]:
        return [
            {
                "id": self.id,
                "name": name,
                "formula": self.results.get(name),
                "value": self.values.get(name),
            }
            for name in {**self.results, **self.values}
        ]

    def __repr__(self) -> str:
        found = "; ".join(f"{name} = {result}" for name, result in self.results.items())
        name = f"{self.id} (does not apply)" if self.applies is False else self.id
        return f"<Derivation {name}: {textwrap.shorten(found or self.title, 200)}>"

    @property
    def preface(self) -> str:
        """The source and the assumptions, as a sentence or two."""
        assumed = f" Assumes: {'; '.join(self.assumptions)}." if self.assumptions else ""
        return f"{self.source}.{assumed}"

    def markdown(self) -> str:
        """As a section."""
        head = [f"## {escape_markdown(self.title)}", prose_markdown(self.preface)]
        head += [f"> {prose_markdown(self.caution)}"] if self.caution else []
        return "\n\n".join([*head, *(step.markdown() for step in self.steps)])

    _repr_markdown_ = markdown
