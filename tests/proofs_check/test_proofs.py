"""The paper's proofs, as they are written out, and the bounds that they give."""

import shutil
import subprocess

import pytest
import sympy as sp

from blendstaff import Demand, solve
from proofs_check import CLAIMS, Statement, UnprovedStepError, facts, proof, proofs, system, theorem
from proofs_check.formula_values import value_at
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
    assert [each.id for each in document if each.caution] == []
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


def test_a_relation_without_steps_is_checked_and_typeset_too():
    true, false = (proof("own", "")(lambda k=k: [k * z * w <= z**2 + w**2]) for k in (2, 3))
    document = proofs([true, "lemma-1"])
    assert "2 w z" in document.render("tex") and "lemma-1" in document.notes[0]
    with pytest.raises(UnprovedStepError, match="fails for"):
        proofs(false)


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


@pytest.mark.parametrize(
    ("id", "method", "swing", "reason"),
    [
        ("theorem-ec1-stochastic-fluid", "stochastic-fluid", None, "stochastic-fluid"),
        ("theorem-ec1-fluid", "fluid", None, "fluid optimum"),
        ("gap-hedged", "asymptotic", None, "hedged"),
        ("theorem-5-fluid", "fluid", "0.5*lam^0.6", "fluid optimum"),
        ("theorem-6-b-i", "asymptotic", "0.9*lam^0.9", "6(b.I)"),
        ("theorem-6-b-iii", "asymptotic", "0.5*lam^0.75", "6(b.III)"),
    ],
)
def test_a_plans_gap_bound_is_the_one_that_was_proved(id, method, swing, reason):
    """Against itself as the rival, a plan leaves just the bound between the two sides."""
    loads, lengths = ([4000], [1]) if swing else ([4000, 1500], [1, 2.5])
    costs, spread = {"fixed": 0.9, "flexible": 0.3, "beta": 2}, "0.6*n^0.75"
    rates = {"impatience": 3, "service_rate": 2, "demand": swing and Demand(swing, "uniform")}
    problem = system(costs, "beta(2, 5)", spread, loads, lengths, **rates)
    plan, formula = solve(problem, method), CLAIMS[id].formula
    values = {
        "c0": 0.9,
        "c1": 0.3,
        "beta": 2,
        "v": 3**0.5,
        "R": loads[0],
        "R_i": loads,
        "T_i": lengths,
    }
    for hat in ("", "\N{COMBINING CIRCUMFLEX ACCENT}"):
        values |= {f"m{hat}": plan.fixed, f"n{hat}": plan.pool, f"n{hat}_i": plan.flexible}
    values["s"] = float(problem.demand.scale(2 * loads[0])) / 2 if swing else 0
    example = {"noise": "beta(2, 5)", "demand_noise": "uniform", "spread": spread, "values": values}
    (conclusion,), scope = formula.conclusion, {each: values[each.name] for each in formula.symbols}
    assert reason in plan.gap_reason
    assert value_at(conclusion.gts - conclusion.lts, example, scope) == pytest.approx(
        plan.gap_bound, rel=1e-3
    )
