import math
import random
from collections import Counter

import pytest

from blendstaff import Costs, Period, Problem, ShowUp
from blendstaff.reports.markdown import markdown_table
from proofs_check import Growth, decimals, of_order, verify
from proofs_check.ladder import climb


@pytest.mark.parametrize(
    ("gap", "exponent", "strictly", "verdict"),
    [
        (lambda x: x**0.55, 0.5, False, "refuted"),
        (lambda x: x**0.6, 0.5, False, "refuted"),
        (lambda x: x**0.7 + 30 * x**0.5, 0.5, False, "refuted"),
        (lambda x: x**0.5 * math.log(x), 0.5, False, "inconclusive"),
        (lambda x: x**0.5, 0.53, True, "supported"),
        (lambda x: x**0.5 / math.log(math.log(x)), 0.5, True, "inconclusive"),
        (lambda x: 3 * x**0.5 + x**0.4, 0.5, True, "refuted"),
        (lambda x: x**0.5 * (2 + math.sin(math.log(x))), 0.5, False, "inconclusive"),
        (lambda x: 0, 0.5, True, "supported"),
        (lambda x: x**2, 1.9, False, "refuted"),  # overflows on the way up
        (lambda x: (x + x**0.7) - x, 0.5, False, "refuted"),  # before it is lost in rounding
    ],
)
def test_plain_cases(gap, exponent, strictly, verdict):
    claim = of_order("own", "", v=decimals(1, 1))(lambda _, v: Growth(gap, exponent, strictly))
    assert verify(claim)[0].verdict == verdict


def test_a_ladder_ends_where_the_gap_cannot_be_computed_and_then_asks_for_more():
    def within_the_solvers_reach(power):
        def gap(load):
            Problem(1, "exponential(rate=1)", Costs(1, 1), ShowUp(1), [Period(load)])
            return load**power

        return climb(Growth(gap, 0.5))

    assert within_the_solvers_reach(0.5).loads[-1] == 1e8
    verdicts = [within_the_solvers_reach(power).verdict for power in (0.4, 0.5, 0.6, 0.8)]
    assert verdicts == ["supported", "supported", "inconclusive", "refuted"]


def test_a_predicted_limit_must_be_met_and_a_climb_towards_it_refutes_nothing():
    verdicts = [climb(Growth(lambda x: 3 * x**0.5 + 9, 0.5, limit=c)).verdict for c in (3, 3.3)]
    assert verdicts == ["supported", "inconclusive"]
    assert climb(Growth(lambda x: 1e-9 * x**0.52, 0.5, limit=1)).verdict == "inconclusive"


def test_an_upper_bound_alone_refutes_nothing():
    assert climb(Growth(lambda x: x, 0.5, at_least=math.sqrt)).verdict == "inconclusive"


def drawn_claim(draw):
    """A sum of terms c·λ^a·(ln λ)^b·(ln ln λ)^d, whose order is that of the greatest (a, b, d)."""
    exponent, strictly = draw.choice([0, 0.25, 0.5, 0.75]), draw.random() < 0.5
    lead = (
        draw.choice([0, 0, 0, -0.2, -0.05, -0.02, 0.02, 0.05, 0.2]),
        *draw.choice([(0, 0)] * 4 + [(1, 0), (-1, 0), (0, 1), (0, -1)]),
    )
    lower = [
        (lead[0] - draw.choice([0.03, 0.1, 0.3]), draw.choice([0, 1]), 0)
        for _ in range(draw.randrange(3))
    ]
    terms = [(10 ** draw.uniform(-2, 2), *order) for order in (lead, *lower)]

    def gap(x):
        return sum(
            c * x ** (exponent + a) * math.log(x) ** b * math.log(math.log(x)) ** d
            for c, a, b, d in terms
        )

    kind = "by a power" if lead[0] else "by a logarithm" if any(lead) else "not at all"
    return (
        Growth(gap, exponent, strictly),
        lead < (0, 0, 0) if strictly else lead <= (0, 0, 0),
        kind,
    )


@pytest.mark.study
def test_a_generated_family_of_true_and_false_claims(generated):
    draw, outcomes = random.Random(0), Counter()
    for _ in range(600):
        growth, true, kind = drawn_claim(draw)
        outcomes[true, kind, str(climb(growth).verdict)] += 1
    kinds = ("by a power", "not at all", "by a logarithm")
    verdicts = ("supported", "refuted", "inconclusive")
    assert not any(
        outcomes[True, kind, "refuted"] + outcomes[False, kind, "supported"] for kind in kinds
    )
    clear = sum(count for (_, kind, _), count in outcomes.items() if kind in kinds[:2])
    assert (
        sum(outcomes[true, kind, "inconclusive"] for true in (0, 1) for kind in kinds[:2])
        < 0.05 * clear
    )
    rows = [
        ["true" if true else "false", kind, *(str(outcomes[true, kind, v]) for v in verdicts)]
        for true in (True, False)
        for kind in kinds
    ]
    generated(
        "order-test.md",
        "# How well the test of orders does\n\nThe [rule](verdicts.md) on 600 drawn claims that a "
        "gap is O(λ^p) or o(λ^p). Each gap is a sum of one to three terms, with coefficients from "
        "0.01 to 100. The leading term differs from λ^p by a power from ±0.02 to ±0.2, by a "
        "factor of log λ or log log λ, by both, or not at all. `make docs` writes this page.\n\n"
        + markdown_table(["the claim is", "its gap differs from the bound", *verdicts], rows),
    )
