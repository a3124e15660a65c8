import shutil
import subprocess
from dataclasses import replace

import pytest
import sympy as sp

from proofs_check import CLAIMS, Oracle, proofs, verify
from proofs_check.argument import Argument, UnprovedStepError, equal
from proofs_check.paper.proofs import any_spread, facts, linear_spread
from proofs_check.paper.shared import formula_value
from symbolic.theory import symbols
from symbolic.theory.symbols import F, Finv, L, a, beta, c0, w, z


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (lambda p: p.conclude("", L(z) >= 0), "does not follow"),
        (lambda p: p.conclude("", L(z) > 0, facts.centred(z)), "does not follow"),
        (lambda p: p.conclude("", L(z) >= 0, facts.centred(w)), "does not follow"),
        (lambda p: p.conclude("", equal(L(z), L(w))), "does not follow"),
        (lambda p: p.conclude("", (z - 1) / (z + 1) < 1), "divide by 0"),
        (lambda p: (p.assume("", z < -2), p.conclude("", (z - 1) / (z + 1) < 1)), "not follow"),
        (
            lambda p: p.conclude(
                "", c0 <= beta, facts.probability(z), facts.centred(Finv(c0 / beta))
            ),
            "divide by 0",
        ),
        (lambda p: (p.assume("", c0 < beta, beta < c0), p.conclude("", F(z) > 9)), "consistent"),
        (lambda p: p.show("", equal(z, z)), "concludes nothing"),
        # An earlier result gives nothing where its assumptions, or its symbols' signs, do not hold.
        (
            lambda p: p.conclude(
                "",
                2 * L(z / 2) <= L(z),
                p.use(
                    any_spread.shortage_rises_in_spread,
                    {any_spread.NEED: z, any_spread.NARROW: 2, any_spread.WIDE: 1},
                ),
            ),
            "not follow",
        ),
        (
            lambda p: (
                p.assume("", c0 < beta),
                p.conclude("", z > 0, p.use(linear_spread.omega_negative, {a: 0})),
            ),
            "not follow",
        ),
    ],
)
def test_what_does_not_follow_is_not_proved(proof, cause):
    with pytest.raises(UnprovedStepError, match=cause):
        Argument(proof)


@pytest.mark.parametrize("noise", ["uniform", "beta(2, 5)", "beta(0.5, 0.5)"])
def test_each_fact_is_true_of_real_noises(noise):
    def holds(relation, **values):
        sides = {side for r in relation.atoms(sp.core.relational.Relational) for side in r.args}
        found = {
            side: sp.Float(round(float(formula_value(Oracle(), side, noise, **values)), 11))
            for side in sides
        }
        return relation.xreplace(found) == sp.true

    stated = [facts.density(z), facts.probability(z), facts.centred(z), facts.two_sided()]
    stated += [facts.rises(z, w), facts.rises_strictly(z, w), facts.tangent(z, w)]
    stated += [facts.bounded(Finv(symbols.p))]
    for fact in stated:
        for first, second in ((-1.5, 0.2), (-0.3, 0.6), (0.6, -0.2), (0.2, 1.5), (1.5, 0.0)):
            assert holds(fact.relation, z=first, w=second, p=0.01), fact.name
    assert {fact.name for fact in stated} | {"σ is concave"} == set(facts.MEANINGS)


def test_a_claim_whose_proof_fails_is_only_supported():
    claim = replace(CLAIMS["omega-negative"], argument=lambda p: p.conclude("So.", L(z) < 0))
    (finding,) = verify(claim, examples=2)
    assert (finding.verdict, finding.as_expected) == ("supported", False)
    assert "step 1 does not follow" in finding.note


def test_the_proofs_can_be_read(cli, generated, tmp_path):
    document = proofs()
    generated("proofs.md", document.render("md"))
    ids = {each.id for each in document}
    assert ids == {id for id, claim in CLAIMS.items() if claim.expected == "proved"}
    assert "[partial-mean]" in cli("verify", "omega-negative", "--format", "proof").out
    cli("verify", "lemma-1", "--proofs", "p.md").refused("has no proof")
    if shutil.which("pdflatex"):
        (tmp_path / "p.tex").write_text(document.render("tex"))
        subprocess.run(
            ["pdflatex", "-halt-on-error", "p.tex"],
            check=True,
            capture_output=True,
            stdin=subprocess.DEVNULL,
        )
