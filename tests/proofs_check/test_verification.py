import os
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from blendstaff import Theory
from blendstaff.reports import verdicts
from numeric.asymptotics import prescriptions
from numeric.distributions import noise as laws
from numeric.optimize import continuous
from numeric.queueing import erlang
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
from proofs_check.paper import printed
from symbolic.theory import conditions, hedges, thresholds
from tests.conftest import ROOT


def test_every_claim_gets_its_expected_verdict(generated, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    findings = verify()
    assert [(f.id, f.verdict, f.note) for f in findings if not f.as_expected] == []
    assert all(count for f in findings if f.verdict == "supported" for count in f.cases.values())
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
    generated("errata.md", verdicts.errata_markdown(findings))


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
def test_the_search_finds_counterexamples_unaided(id, seed):
    (finding,) = verify(replace(CLAIMS[id], pinned=None), seed=seed)
    assert (finding.verdict, finding.note) == ("refuted", "found by the search")


def altered(owner, name, change):
    """A fault that passes the result of a function through `change`."""

    def plant(monkeypatch):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, **kwargs: change(original(*args, **kwargs)))

    return plant


def replaced(owner, name, value):
    return lambda monkeypatch: monkeypatch.setattr(owner, name, value)


def hedge_by_the_root(self, flexible_wage, spread, load, order=1):
    return load + self.gamma(flexible_wage) * np.sqrt(np.asarray(load, float))


FAULTS = {
    "flipped sign in ω": (altered(thresholds, "omega", lambda w: -w), "omega-negative"),
    "ω against the paper": (altered(thresholds, "omega", lambda w: -w), "lemma-3-omega"),
    "hedge of the wrong order": (
        replaced(Theory, "hedged_pool", hedge_by_the_root),
        "theorem-3-b-ii",
    ),
    "flipped hedge": (altered(hedges, "gamma_star", lambda g: -g), "gamma-closed-form"),
    "biased Erlang-A": (
        altered(erlang, "lower_tail", lambda tail: tail._replace(excess=tail.excess * 1.000001)),
        "erlang-a-birth-death",
    ),
    "printed ζ₁": (replaced(thresholds, "zeta1", lambda: printed.ZETA_1), "lemma-5-zeta1"),
    "flipped ν": (
        altered(hedges, "two_period_hedges", lambda r: (r[0], -r[1])),
        "capped-hedges-closed-form",
    ),
    "η* off by 1%": (altered(Theory, "eta", lambda eta: 1.01 * eta), "lemma-3-b"),
    "κ off by 20%": (altered(Theory, "kappa", lambda kappa: 1.2 * kappa), "effective-wage"),
    "printed curvature": (
        replaced(conditions, "curvature", lambda: conditions.in_terms_of_score(printed.CURVATURE)),
        "ec3-second-derivative",
    ),
    "series without its last term": (
        altered(hedges, "hedge_series", lambda terms: (*terms[:-1], sp.S(0))),
        "hedge-series-order",
    ),
    "biased loss function": (
        altered(laws.ContinuousLaw, "loss", lambda loss: 1.02 * loss),
        "lemma-5-zeta1",
    ),
    "fluid plan without fixed staff": (
        replaced(prescriptions, "_base_level", lambda *_: 0.0),
        "lemma-4-i-b",
    ),
    "search that stays at m = 0": (
        replaced(continuous, "_first_levels", lambda _: np.zeros(1)),
        "lemma-3-a",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_planted_faults_are_caught(monkeypatch, fault):
    plant, id = FAULTS[fault]
    assert verify(id)[0].as_expected
    plant(monkeypatch)
    (finding,) = verify(id)
    assert not finding.as_expected
    assert "stopped" not in finding.note


@pytest.mark.parametrize("id", ["theorem-1-fluid", "lemma-ec2-refined", "theorem-3-a"])
def test_an_exponent_claimed_too_low_is_refuted(id):
    def too_low(*args, **kwargs):
        growth = CLAIMS[id].function(*args, **kwargs)
        return growth._replace(exponent=growth.exponent - 0.25)

    assert verify(replace(CLAIMS[id], function=too_low))[0].verdict == "refuted"


def test_a_gap_that_is_still_slowing_down_refutes_nothing():
    # σ is under 4√λ even at the top rung, where the exponent is 0.51 on its way down to 0.4.
    costs = {"fixed": 0.6, "flexible": 0.27, "beta": 1.0}
    example = {"noise": "density(0.1 + x^6, -1, 1)", "spread": "0.6*n^0.6", "impatience": 1.0}
    assert not replay("theorem-1-refined", example | {"costs": costs})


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


def test_the_command_reports_replays_and_repeats(cli, tmp_path):
    arguments = (
        "verify",
        "lemma-5-zeta1",
        "lemma-5-zeta1-printed",
        "theorem-3-b-ii",
        "--examples",
        40,
        "--json",
    )
    claims = cli(*arguments, "--report", "report.html").json["claims"]
    assert [claim["verdict"] for claim in claims] == ["supported", "refuted", "supported"]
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


def test_the_users_noise_and_an_unexpected_verdict(cli, monkeypatch):
    own = ("--noise", "beta(2, 5)", "--spread", "0.5*n^0.7", "--json")
    (claim,) = cli("verify", "lemma-5-zeta1-printed", *own).json["claims"]
    assert (claim["counterexample"]["noise"], claim["expected"]) == ("beta(2, 5)", None)
    monkeypatch.setitem(CLAIMS, "lemma-1", replace(CLAIMS["lemma-1"], expected=Verdict.PROVED))
    assert cli("verify", "lemma-1", "--examples", 2).status == 1
