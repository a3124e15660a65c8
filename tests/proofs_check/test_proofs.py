"""The paper's proofs, as they are written out, and the bounds that they give."""

import shutil
import subprocess

import pytest
import sympy as sp

from proofs_check import CLAIMS, Statement, facts, proofs, theorem
from proofs_check.symbols import F, L, define, variable, w, z


def compiled(document, folder):
    """The LaTeX source, which must compile if pdflatex is installed."""
    source = document.render("tex")
    if shutil.which("pdflatex"):
        (folder / "p.tex").write_text(source)
        command = ["pdflatex", "-halt-on-error", "p.tex"]
        subprocess.run(
            command, check=True, capture_output=True, stdin=subprocess.DEVNULL, cwd=folder
        )
    return source


@pytest.mark.study
def test_every_proof_is_checked_and_can_be_read(generated, tmp_path):
    document = proofs()
    generated("proofs.md", document.render("md"))
    ids = [each.id for each in document]
    assert set(ids) == {id for id, claim in CLAIMS.items() if claim.expected == "proved"}
    assert "?" not in compiled(document, tmp_path)
    for place, derivation in enumerate(document):
        for step in derivation.steps:
            assert not [id for id in ids[place:] if f"`{id}`" in step.text]
            shown = [
                each for line in step.formulas for each in (line, *getattr(line, "others", ()))
            ]
            assert all(sp.latex(each.name) != sp.latex(each.value) for each in shown)


def test_the_command_writes_proofs_with_the_facts_that_they_cite(cli):
    page = cli("verify", "omega-negative", "--format", "proof").out
    assert "partial-mean" in page and "A continuous F takes each level" in page
    assert "Erlang B" not in page
    cli("verify", "lemma-1", "--proofs", "p.md").refused("has no proof")


def test_a_users_proof_is_typeset_whole_and_their_text_stays_text(tmp_path):
    step, text = variable("ĥ", positive=True), r"<script>\input{x} $ 50% _a_"
    rise = define("Δ", L(z + step) - L(z), meaning=text)
    nested = sp.Or(sp.And(rise >= 0, F(z) >= 0), sp.Implies(w > 0, z > 0))

    @theorem(text, Statement(text, [rise >= step * F(z), nested]), source=text)
    def claim(p):
        tangent = p.show(text, rise >= step * F(z), facts.tangent(z + step, at=z))
        p.conclude(text, tangent, facts.probability(z))

    document = proofs([claim])
    source = compiled(document, tmp_path)
    assert r"{\hat h} > 0" in source and r"\wedge" in source and r"\input{x}" not in source
    assert "<script>" not in document.render("html") + document.render("md").replace(r"\<", "")
