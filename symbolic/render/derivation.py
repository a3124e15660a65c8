"""What a derivation is made of: steps, each a sentence with the formulas that sympy computed."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from symbolic.render.escaping import escape_markdown, math_latex
from symbolic.render.printing import latex, pretty
from symbolic.results import Row, Tabular


@dataclass(frozen=True)
class Formula:
    """`name` = `value`, perhaps only while `between[1]` lies from `between[0]` to `between[2]`."""

    name: str | sp.Expr
    value: sp.Expr
    between: tuple[sp.Expr, sp.Expr, sp.Expr] | None = None
    relation: str = "="
    lead: str = ""  # words in front, such as "if"

    def _parts(self, gap: str) -> list[str | sp.Expr]:
        parts: list[str | sp.Expr] = [self.name, f" {self.relation} ", self.value]
        if self.between:
            low, variable, high = self.between
            parts += [gap, *([low, " ≤ "] if low.is_finite else []), variable]
            parts += [" ≤ ", high] if high.is_finite else []
        return parts

    @property
    def latex(self) -> str:
        """For math mode."""
        gap = r",\quad "
        lead = rf"\text{{{self.lead}}}\quad " if self.lead else ""
        return lead + "".join(
            gap if part is gap else math_latex(part) if isinstance(part, str) else latex(part)
            for part in self._parts(gap)
        )

    def __str__(self) -> str:
        return pretty(f"{self.lead}  " if self.lead else "", *self._parts(",    "))


@dataclass(frozen=True)
class Step:
    """A sentence, and its formulas."""

    text: str
    formulas: tuple[Formula, ...] = ()

    def markdown(self) -> str:
        """With display mathematics between double dollars."""
        displays = (f"$$\n{formula.latex}\n$$" for formula in self.formulas)
        return "\n\n".join([escape_markdown(self.text), *displays])

    _repr_markdown_ = markdown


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
        values: The results as numbers, for one example.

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
        return f"<Derivation {self.id}: {textwrap.shorten(found or self.title, 200)}>"

    @property
    def preface(self) -> str:
        """The source and the assumptions, as a sentence or two."""
        assumed = f" Assumes: {'; '.join(self.assumptions)}." if self.assumptions else ""
        return f"{self.source}.{assumed}"

    def markdown(self) -> str:
        """As a section."""
        head = [f"## {escape_markdown(self.title)}", escape_markdown(self.preface)]
        return "\n\n".join([*head, *(step.markdown() for step in self.steps)])

    _repr_markdown_ = markdown
