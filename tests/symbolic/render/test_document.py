import re
import shutil
import subprocess

import pytest

from blendstaff import derive
from symbolic.render.prose import prose_html, prose_latex, prose_markdown
from tests.noises import HOSTILE


@pytest.mark.parametrize("noise", [None, "uniform", "triangular", "normal"])
def test_generated_derivations_are_current(cli, generated, noise):
    page = cli("derive", "--format", "md", *(["--noise", noise] if noise else [])).out
    generated(f"derivations/{noise or 'any-noise'}.md", page)


def test_html_is_typeset_self_contained_and_escaped(cli, tmp_path):
    assert cli("derive", "theorem-3", "--noise", HOSTILE, "--out", "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert page.count("<svg") >= 6
    assert not re.search(r"<script|https?:|src=", page)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("noise", [HOSTILE, "beta(2.5, 3.5)", "truncnormal(s)"])
def test_latex_compiles(cli, tmp_path, noise):
    assert cli("derive", "--noise", noise, "--spread", "a*n^q", "--out", "page.tex").status == 0
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "page.tex"],
        check=True,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert "Overfull" not in (tmp_path / "page.log").read_text("latin-1")


def test_variables_in_prose_are_set_as_mathematics_and_words_are_not():
    text = "Case a, by Theorem 3(b.II) and (EC.4): a pool n = R + γσ(R) falls with "
    text += "a and β (see V(x, y))."
    assert prose_latex(text) == (
        r"Case a, by Theorem 3(b.II) and (EC.4): a pool \(n = R + \gamma \sigma(R)\) falls with "
        r"\(a\) and \(\beta \) (see \(V(x, y)\))."
    )
    assert (
        prose_html("if m < R_H <em>") == "if <var>m</var> &lt; <var>R</var><sub>H</sub> &lt;em&gt;"
    )
    assert prose_markdown("the $x$ of m") == r"the \$x\$ of $m$"


def test_pieces_are_cases_and_derivatives_are_fractions():
    source = derive("theorem-2", "triangular").render("tex")
    assert source.count(r"\begin{cases}") == 1 and r"\frac{\partial \bar\Pi}{\partial n}" in source


@pytest.mark.parametrize("spread", ["0.4*n", "2 * n**0.75", "min(0.25*n, 4e1)", "1e-3*n^0.9"])
def test_a_users_formula_is_shown_as_typed(spread):
    document = derive(["theorem-2", "theorem-3", "lemma-3"], "uniform", spread)
    in_latex = spread.replace("^", r"\textasciicircum{}")
    assert document.title.endswith(spread) and f"σ = {spread}" in " ".join(str(document).split())
    assert f"`{spread}`" in document.render("md")
    assert rf"\texttt{{{in_latex}}}" in document.render("tex")
    assert not re.search(r"\d\^\{\\ast\}", document.render("md") + document.render("tex"))


SUFFIXES = "cal bar hat dot ddot prime prm abs bm bold norm avg mag vec tilde scr frak rm check"


def test_a_users_symbol_is_shown_as_typed():
    names = [
        *(f"lo{suffix}" for suffix in SUFFIXES.split()),
        "kHat",
        "hbar",
        "ell",
        "Alpha",
        "wage2",
    ]
    document = derive("objective", cost=f"c0*m + c1*n + n^2*({' + '.join(names)})")
    formula = document[0].steps[0].formulas[0]
    assert set(re.findall(r"\\operatorname\{(\w+)\}", formula.latex)) == set(names)
    assert set(re.findall(r"\w+", str(formula))) >= set(names)
    worked = derive("lemma-2", cost="c0*m + local*n + tau*n^2", at={"local": 0.1, "tau": 1e-5})
    assert "<code>local</code> = 0.1" in worked.render("html").replace("  ", " ")
    assert r"\tau" in worked.render("md") and "`1e-05`" in worked.render("md")
