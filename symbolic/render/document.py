"""A set of derivations as terminal text, Markdown, LaTeX or HTML."""

import html
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from symbolic.errors import unknown
from symbolic.precision import SHARED_SETTINGS
from symbolic.render.derivation import Derivation, Formula
from symbolic.render.escaping import escape_latex, escape_markdown
from symbolic.render.prose import prose_html, prose_latex, prose_markdown, prose_text
from symbolic.results import data_frame

if TYPE_CHECKING:
    from pandas import DataFrame

Format = Literal["text", "md", "tex", "html"]

NOTATION = (
    "Results of Dong and Ibrahim (2017), derived by sympy. Of m fixed and an expected n flexible "
    "workers, N = m + n + σ(n)ε show up. R = λ/μ is the load, c₀ and c₁ are the wages, and "
    "β = (h/θ + r)μ is the cost of a unit of unserved load. F and f are the distribution "
    "function and density of ε, and L(z) = E[(z − ε)⁺] is the integral of F."
)
_LATEX_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,graphicx}
\usepackage[margin=25mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\emergencystretch=3em
% A display that shrinks if it is wider than the page.
\newsavebox{\formulabox}
\newcommand{\formula}[1]{\sbox{\formulabox}{$\displaystyle #1$}%
  \[\ifdim\wd\formulabox>\linewidth\resizebox{\linewidth}{!}{\usebox{\formulabox}}%
  \else\usebox{\formulabox}\fi\]}
"""
_SIGN = re.compile(r"(\(|=|approx|quad)\s*-\s*")  # which ziamath would space as a subtraction
_STYLE = """
body { font: 17px/1.55 Georgia, serif; max-width: 48rem; margin: 2rem auto; padding: 0 1rem;
       color: #1c2330; background: #fff }
h1, h2, nav { font-family: system-ui, sans-serif; line-height: 1.3 }
h2 { margin-top: 2.6rem; padding-top: 1rem; border-top: 1px solid #d9dee6; font-size: 1.25rem }
nav { font-size: .9rem; columns: 2 } nav a { display: block; color: #1f5fa8; padding: .15rem 0 }
.source { color: #566070; font-size: .92rem }
.caution { padding: .5rem .8rem; border-left: 4px solid #b3541e; background: #fdf3ec }
.formula { text-align: center; margin: .8rem 0 } .formula svg { max-width: 100%; height: auto }
"""


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(prose_text(text), 96, subsequent_indent=indent, break_on_hyphens=False)


def _typeset(formula: Formula) -> str:
    """Outlines of the glyphs, which need neither a script nor a font on the reader's side."""
    import ziamath

    # Shared glyph symbols would repeat their ids from one formula to the next.
    shared, ziamath.config.svg2 = ziamath.config.svg2, False
    precision, ziamath.config.precision = ziamath.config.precision, 2
    try:
        drawing = ziamath.Latex(
            _SIGN.sub(r"\1{-}", formula.latex.replace("[1.5ex]", "").replace("&", r"& \quad")),
            size=19,
        ).svg()
    finally:
        ziamath.config.svg2, ziamath.config.precision = shared, precision
    drawing = re.sub(r' xmlns(:\w+)?="[^"]*"', "", drawing)
    source = html.escape(formula.latex)
    return f'<div class="formula" role="math" aria-label="{source}">{drawing}</div>'


@dataclass(frozen=True)
class Document:
    """Derivations under one title. Iterate over it, or index it by id or position.

    Attributes:
        title: Names the noise and the spread.
        derivations: In the order that they were asked for.
        notation: The paragraph that defines the symbols.
        notes: What was given and is not used, and names that could be mistaken.
        preliminaries: Sections that stand before the derivations, such as definitions.
        numbered: Whether plain text numbers the steps; not if they carry their own numbers.

    >>> from symbolic import derive_formulas
    >>> document = derive_formulas(["lemma-2", "lemma-4"])
    >>> document
    <Document: Staffing a blended workforce, for any ε; lemma-2, lemma-4>
    >>> document.render("tex").splitlines()[-1][1:]
    'end{document}'
    """

    title: str
    derivations: tuple[Derivation, ...]
    notation: str
    notes: tuple[str, ...] = ()
    preliminaries: tuple[Derivation, ...] = ()
    numbered: bool = True

    def __iter__(self) -> Iterator[Derivation]:
        return iter(self.derivations)

    def __len__(self) -> int:
        return len(self.derivations)

    def __getitem__(self, key: str | int) -> Derivation:
        return self.derivations[key] if isinstance(key, int) else {d.id: d for d in self}[key]

    def render(self, format: Format = "text") -> str:
        """The whole document as "text", "md", "tex" or "html"."""
        writers = {"text": self._text, "md": self._markdown, "tex": self._latex, "html": self._html}
        if format not in writers:
            raise unknown("format", format, writers)
        with SHARED_SETTINGS:
            return "\n\n".join(writers[format]()) + "\n"

    def to_frame(self) -> "DataFrame":
        """The rows of every derivation's `to_frame`."""
        return data_frame([row for derivation in self for row in derivation._rows()])

    def __repr__(self) -> str:
        return f"<Document: {self.title}; {', '.join(d.id for d in self)}>"

    def _repr_markdown_(self) -> str:
        return self.render("md")

    def __str__(self) -> str:
        return self.render()

    @property
    def _sections(self) -> tuple[Derivation, ...]:
        return self.preliminaries + self.derivations

    def _text(self) -> Iterator[str]:
        yield self.title
        yield from map(_paragraph, (self.notation, *self.notes))
        for derivation in self._sections:
            yield f"{derivation.title}\n{'─' * len(derivation.title)}"
            yield from map(_paragraph, filter(None, (derivation.preface, derivation.caution)))
            for number, step in enumerate(derivation.steps, 1):
                label, indent = (f"{number}. ", "   ") if self.numbered else ("", "")
                yield _paragraph(label + step.text, indent)
                yield from (textwrap.indent(str(formula), " " * 6) for formula in step.formulas)

    def _markdown(self) -> Iterator[str]:
        yield from (f"# {escape_markdown(self.title)}", prose_markdown(self.notation))
        yield from (f"> {prose_markdown(note)}" for note in self.notes)
        yield from (derivation.markdown() for derivation in self._sections)

    def _latex(self) -> Iterator[str]:
        yield _LATEX_PREAMBLE + r"\begin{document}"
        yield from (
            rf"{{\raggedright\Large\bfseries {escape_latex(self.title)}\par}}",
            prose_latex(self.notation),
            *map(prose_latex, self.notes),
        )
        for derivation in self._sections:
            yield rf"\section{{{escape_latex(derivation.title)}}}"
            yield rf"{{\small {prose_latex(derivation.preface)}\par}}"
            if derivation.caution:
                yield rf"{{\bfseries {prose_latex(derivation.caution)}\par}}"
            for step in derivation.steps:
                displays = (rf"\formula{{{formula.latex}}}" for formula in step.formulas)
                yield "\n".join([prose_latex(step.text), *displays])
        yield r"\end{document}"

    def _html(self) -> Iterator[str]:
        title = html.escape(self.title)
        links = "".join(
            f'<a href="#{html.escape(d.id)}">{prose_html(d.title)}</a>' for d in self._sections
        )
        yield (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{title}</title><style>{_STYLE}</style></head><body>"
            f"<h1>{title}</h1><p>{prose_html(self.notation)}</p><nav>{links}</nav>"
        )
        yield from (f'<p class="caution">{prose_html(note)}</p>' for note in self.notes)
        for derivation in self._sections:
            yield f'<h2 id="{html.escape(derivation.id)}">{prose_html(derivation.title)}</h2>'
            yield f'<p class="source">{prose_html(derivation.preface)}</p>'
            if derivation.caution:
                yield f'<p class="caution">{prose_html(derivation.caution)}</p>'
            for step in derivation.steps:
                yield "\n".join([f"<p>{prose_html(step.text)}</p>", *map(_typeset, step.formulas)])
        yield "</body></html>"
