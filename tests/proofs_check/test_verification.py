import os
import re
import shlex
from dataclasses import replace

import pytest
import sympy as sp
from scipy import optimize

from blendstaff import Theory
from blendstaff.reports import verdicts
from blendstaff.reports.errata import errata_markdown
from proofs_check import (
    CLAIMS,
    Check,
    Growth,
    Oracle,
    Verdict,
    decimals,
    for_all,
    noises,
    of_order,
    proof,
    replay,
    verify,
)
from proofs_check.paper import errata, printed
from proofs_check.paper.shared import formula_value
from tests.conftest import ROOT
from tests.sampling import sampled


@pytest.mark.study
def test_every_claim_gets_its_expected_verdict(generated, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    findings = verify()
    assert [(f.id, f.verdict, f.note) for f in findings if not f.as_expected] == []
    assert [(f.id, f.note) for f in findings if f.verdict == "proved" and f.note] == []
    assert all(count for f in findings if f.verdict != "refuted" for count in f.cases.values())
    assert not os.listdir()
    tally = [sum(f.verdict == verdict for f in findings) for verdict in list(Verdict)[:3]]
    headline = "{} are proved, {} are supported by search, and {} ".format(*tally)
    assert headline in (ROOT / "README.md").read_text("utf-8")
    # The evidence, in the last column, moves with the version of Hypothesis.
    generated(
        "verdicts.md",
        verdicts.verdicts_markdown(findings),
        lambda page: re.sub(r"[^|]*\|\n", "\n", page),
    )
    assert tally[0] >= 100 and all(f.examples and f.domain for f in findings)
    generated("errata.md", errata_markdown(findings))


def test_every_result_of_the_paper_has_a_claim():
    places = [f"Lemma {i}" for i in range(1, 6)] + [f"Theorem {i}" for i in range(1, 7)]
    places += [f"Lemma EC.{i}" for i in range(1, 12)] + ["Theorem EC.1"]
    sources = " ".join(claim.source for claim in CLAIMS.values())
    assert [place for place in places if not re.search(rf"{place}\b", sources)] == []


@pytest.mark.parametrize("id", [id for id, claim in CLAIMS.items() if claim.expected == "refuted"])
def test_pinned_counterexamples_replay(id):
    assert replay(id, CLAIMS[id].pinned)


@pytest.mark.parametrize("id", ["lemma-5-zeta1-printed", "stochastic-fluid-convex-in-n"])
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.study
def test_the_search_finds_counterexamples_unaided(id, seed):
    (finding,) = verify(replace(CLAIMS[id], pinned=None), seed=seed)
    assert (finding.verdict, finding.note) == ("refuted", "found by the search")


class LargeShare(Theory):
    def eta(self, *arguments):
        return 1.01 * super().eta(*arguments)


class FlippedHedge(Theory):
    def gamma(self, *arguments):
        return -super().gamma(*arguments)


class HighThreshold(Theory):
    def zeta1(self, *arguments):
        return 1.1 * super().zeta1(*arguments)


def oracle_with(wrong_theory):
    class WrongOracle(Oracle):
        def theory(self, noise, beta):
            return wrong_theory(noise, beta, self.digits)

    return WrongOracle


class ImpatientOracle(Oracle):
    def queue(self, load, impatience, *rest):
        return super().queue(load, 1.0001 * impatience, *rest)


@pytest.mark.parametrize(
    ("id", "wrong_oracle"),
    [
        ("lemma-3-b", oracle_with(LargeShare)),
        ("gamma-closed-form", oracle_with(FlippedHedge)),
        ("lemma-5-zeta1", oracle_with(HighThreshold)),
        ("erlang-a-birth-death", ImpatientOracle),
    ],
)
def test_a_claim_is_refuted_by_an_oracle_with_a_wrong_formula(id, wrong_oracle):
    def misled(oracle, *args, **kwargs):
        return CLAIMS[id].function(wrong_oracle(oracle.digits), *args, **kwargs)

    (finding,) = verify(replace(CLAIMS[id], function=misled), examples=30)
    assert (finding.verdict, finding.as_expected) == ("refuted", False)


@pytest.mark.parametrize(
    "id", sampled(["theorem-3-a", "theorem-1-fluid", "lemma-ec2-refined"], every=3)
)
def test_an_exponent_claimed_too_low_is_refuted(id):
    def too_low(*args, **kwargs):
        growth = CLAIMS[id].function(*args, **kwargs)
        return growth._replace(exponent=growth.exponent - 0.25)

    assert verify(replace(CLAIMS[id], function=too_low))[0].verdict == "refuted"


def test_a_covered_load_falls_short_by_exactly_nothing():
    assert Oracle().shortfall("density(0.001 + x^4, -1, 1)", -1.35 * 4370, 4370) == 0


def test_a_users_own_claims():
    x = sp.Symbol("x", real=True)
    claims = [
        for_all("hedge-up", "γ* > 0.", noise=noises(), wage=decimals(0.1, 0.9))(
            lambda oracle, noise, wage: oracle.theory(noise, 1).gamma(wage) > 0
        ),
        for_all("unreached", "", cases=["a", "b"], v=decimals(0, 1))(lambda _, v: Check(True, "a")),
        for_all("floats-only", "", v=decimals(0, 1))(lambda oracle, v: bool(oracle.digits)),
        for_all("broken", "", v=decimals(0, 1))(lambda _, v: 1 / 0),
        of_order("loose", "", v=decimals(1, 2))(
            lambda _, v: Growth(lambda load: v * load**0.2, 0.5)
        ),
        of_order("not-little-o", "", v=decimals(1, 2))(
            lambda _, v: Growth(lambda load: v * load**0.5, 0.5, strictly=True)
        ),
        proof("square", "")(lambda: [x**2 + 2 * x + 1 >= 0]),
        proof("false", "")(lambda: [sp.Eq(x**2, x)]),
    ]
    findings = verify(claims)
    assert [f.verdict[:3] for f in findings] == [
        "ref",
        "inc",
        "inc",
        "inc",
        "sup",
        "ref",
        "pro",
        "inc",
    ]
    assert "not tight" in verdicts.evidence(findings[4])


@pytest.mark.study
def test_the_command_reports_replays_and_repeats(cli, tmp_path):
    arguments = (
        "verify",
        "lemma-5-zeta1",
        "lemma-5-zeta1-printed",
        "theorem-3-b-ii",
        "--examples",
        12,
        "--json",
    )
    claims = cli(*arguments, "--report", "report.html").json["claims"]
    assert [claim["verdict"] for claim in claims] == ["proved", "refuted", "proved"]
    assert (
        cli(*arguments, "--jobs", 2).json["claims"]
        == claims
        != cli(*arguments, "--seed", 1).json["claims"]
    )
    assert cli(*shlex.split(claims[1]["replay"])[1:]).out.endswith("refutes the claim\n")
    page = (tmp_path / "report.html").read_text()
    assert "<svg" in page and not re.search("<script|https?:", page)
    cli("verify", "lema-1").refused("did you mean 'lemma-1'")
    cli("verify", "lemma-1", "--replay", "{}").refused("takes the arguments")


def test_the_command_takes_the_users_noise(cli):
    own = ("--noise", "beta(2, 5)", "--spread", "0.5*n", "--json")
    (claim,) = cli("verify", "lemma-5-zeta1-printed", *own).json["claims"]
    assert (claim["counterexample"]["noise"], claim["expected"]) == ("beta(2, 5)", None)


def test_the_command_fails_on_a_verdict_that_was_not_expected(cli, monkeypatch):
    monkeypatch.setitem(CLAIMS, "lemma-1", replace(CLAIMS["lemma-1"], expected=Verdict.REFUTED))
    assert cli("verify", "lemma-1", "--examples", 2).status == 1


def test_a_verdict_that_was_not_expected_says_so():
    (finding,) = verify(replace(CLAIMS["lemma-1"], expected=Verdict.REFUTED), examples=2)
    assert not finding.as_expected


@pytest.mark.parametrize("power", sampled([0.9, 0.51, 0.97], every=3))
def test_a_true_theorem_is_settled_for_the_users_spread(power):
    (finding,) = verify("theorem-3-b-ii", spread=f"n^{power}", examples=1)
    assert finding.verdict == "proved" and f"q = {power}," in finding.domain
    assert {ladder.claimed for ladder in finding.ladders} == {power}


@pytest.mark.parametrize(
    ("id", "own", "verdict", "note"),
    [
        ("theorem-3-b-i", {"spread": "n^0.9"}, "not applicable", "q from 0 to 0.5"),
        ("theorem-3-b-ii", {"spread": "sqrt(n)"}, "not applicable", "q from 0.5 to 1"),
        ("theorem-3-b-ii", {"spread": "n^0.75*log(1 + n)"}, "not applicable", "has a limit"),
        ("theorem-3-b-ii", {"noise": [-1, 1]}, "not applicable", "a density"),
        ("lemma-3-a", {"spread": "n/4 + sqrt(n)"}, "not applicable", "σ = a·n"),
        ("lemma-3-a", {"spread": "n/4"}, "proved", ""),
        ("lemma-3-a", {"noise": "normal"}, "supported", "ε ≥ −1"),
        ("lemma-ec1-refined", {"noise": "beta(0.5, 0.5)"}, "supported", "a bounded density"),
        ("lemma-ec1-refined", {"noise": "truncnormal(0.01)", "spread": "n/2"}, "supported", ""),
        ("capped-hedges-closed-form", {"spread": "n^0.6"}, "proved", ""),
        (
            "lemma-2-a",
            {"noise": "normal", "spread": "n"},
            "proved",
            "not depend on the noise or spread",
        ),
    ],
)
def test_the_users_noise_and_spread_are_used_or_the_verdict_says_why_not(id, own, verdict, note):
    (finding,) = verify(id, examples=6, **own)
    assert (finding.verdict, finding.as_expected) == (verdict, True)
    assert note in finding.note and bool(note) == bool(finding.note)


def test_each_refuted_claim_is_in_the_errata_once():
    entries = [each.claims for each in errata.ERRORS]
    entries += [claims for *_, claims in (*errata.MISPRINTS, *errata.ARTEFACTS, *errata.REMARKS)]
    named = [id for claims in entries for id in claims if CLAIMS[id].expected == "refuted"]
    assert sorted(named) == sorted(id for id, c in CLAIMS.items() if c.expected == "refuted")


def test_the_figures_in_the_errata():
    law = Oracle().law("uniform")

    def pool(load, sign):
        def excess(n):
            z, slope = (load - n) / n**0.75, 0.75 * n**-0.25
            return (1 + slope * z) * law.cdf(z) - 1 / 4 - sign * slope * law.loss(z)

        return optimize.brentq(excess, load, load + load**0.75)

    assert [round(pool(load, 1)) for load in (100, 1000)] == [114, 1085]
    assert [round(pool(load, -1), 1) for load in (100, 1000)] == [116.9, 1092.1]
    given = {"c0": 1 / 3, "a": 1 / 4, "beta": 4 / 3, "T_H": 1, "T_L": 1}
    assert formula_value(Oracle(), printed.ZETA_1, "uniform", **given) == pytest.approx(1 / 4)
