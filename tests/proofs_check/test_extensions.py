"""The claims on several pools, a correlation and the worst case, and a variance in the prover."""

from dataclasses import replace

import pytest

from blendstaff import evaluate, solve
from proofs_check import CLAIMS, Argument, Statement, facts, system, theorem, verify
from proofs_check.formula_values import value_at
from proofs_check.paper import extensions
from proofs_check.symbols import E, delta, epsilon, plus
from symbolic import InputError
from symbolic.theory import correlation, worst_case

FAMILIES = ["worst-case", "correlation", "several-pools"]
COSTS = {"fixed": 0.4, "flexible": 0.3, "beta": 2}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_claims_are_marked_as_our_own(family):
    assert {claim.source for id, claim in CLAIMS.items() if id.startswith(family)} == {"own"}


@pytest.mark.parametrize("id", ["worst-case-bound", "correlation-normal-threshold"])
def test_a_quick_one_is_proved(id):
    assert verify(id, examples=9)[0].verdict == "proved"


def test_a_plans_cost_ceiling_is_the_one_that_was_proved():
    loads, lengths = [400, 150], [1, 2.5]
    rates = {"impatience": 3, "service_rate": 2}
    plan = solve(system(COSTS, "worst_case(0.5)", "n^0.75", loads, lengths, **rates))
    values = {"c0": 0.4, "c1": 0.3, "beta": 2, "v": 3**0.5, "d": 0.5, "m": plan.fixed}
    values |= {"R_i": loads, "T_i": lengths, "n_i": plan.flexible}
    formula = CLAIMS["worst-case-ceiling"].formula
    scope = {each: values[each.name] for each in formula.symbols}
    proved = value_at(formula.conclusion[0].gts, {"spread": "n^0.75", "values": values}, scope)
    assert plan.pool > 0 and plan.cost_ceiling == pytest.approx(proved, rel=1e-7)


def test_the_exact_cost_under_the_worst_case_is_no_ceiling():
    cautious, truth = (
        system(COSTS, noise, "n/2", [1e4]) for noise in ("worst_case", "atoms({-1: 0.5, 1: 0.5})")
    )
    assert evaluate(truth, 0, [1e4]).cost > evaluate(cautious, 0, [1e4]).cost


@pytest.mark.parametrize(
    ("id", "module", "name"),
    [
        ("worst-case-kappa", worst_case, "best_share"),
        ("correlation-threshold", correlation, "threshold"),
    ],
)
@pytest.mark.study
def test_a_derived_formula_that_is_off_is_refuted(monkeypatch, id, module, name):
    wrong = 1.05 * getattr(module, name)()
    monkeypatch.setattr(module, name, lambda: wrong)
    assert verify(id)[0].verdict == "refuted"


@pytest.mark.study
def test_a_ceiling_that_is_three_percent_low_is_refuted(monkeypatch):
    def lowered(other, cautious=extensions._cautious):
        return replace(cautious(other), cost_ceiling=0.97 * cautious(other).cost_ceiling)

    monkeypatch.setattr(extensions, "_cautious", lowered)
    assert verify("worst-case-ceiling-joint")[0].verdict == "refuted"


@theorem("size", Statement("E[ε⁺] ≤ (1 + E[ε²])/4.", 4 * E(plus(epsilon)) <= 1 + E(epsilon**2)))
def size(p):
    each = p.show("A parabola lies above.", 4 * plus(epsilon) <= 1 + 2 * epsilon + epsilon**2)
    p.conclude("Take means.", p.mean(each), facts.means())


def test_a_mean_square_needs_a_finite_variance():
    assert verify(size)[0].needs == ("a finite variance",)
    assert verify(size, noise="student_t(5)", examples=3)[0].verdict == "proved"
    (heavy,) = verify(size, noise="student_t(2)", examples=3)
    assert heavy.verdict != "proved" and "a finite variance" in heavy.note


def test_a_square_that_only_a_step_averages_needs_it_too():
    def steps(p):
        p.mean(p.show("A square.", 2 * epsilon <= 1 + epsilon**2))
        p.conclude("The mean is 0.", facts.means())

    assert Argument(Statement("", E(epsilon) <= 1), steps).needs == {"a finite variance"}


@pytest.mark.parametrize("term", [epsilon**3, epsilon**4, delta**2, delta * epsilon**2])
def test_no_other_power_is_known_to_have_a_mean(term):
    with pytest.raises(InputError, match="may have no mean"):
        Statement("", E(term) >= 1)
