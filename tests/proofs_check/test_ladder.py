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


def verdict_of(gap, exponent, **fields):
    return climb(Growth(gap, exponent, **fields)).verdict


@pytest.mark.parametrize(
    ("floor", "verdict"),
    [(0, "supported"), (8e-7, "supported"), (3e-6, "inconclusive"), (2e-5, "refuted")],
)
def test_a_gap_that_levels_off_refutes_only_well_above_its_error(floor, verdict):
    assert verdict_of(lambda x: x**-0.27 + floor, 0, strictly=True, error=1e-6) == verdict


def test_a_ladder_records_its_errors_and_leaves_unresolved_gaps_out():
    ladder = climb(Growth(lambda x: 1 / x + 1e-7, 0, True, loads=(1e2, 1e4, 1e8), error=1e-6))
    assert ladder.errors == (1e-6, 1e-6, 1e-6)
    assert ladder.gaps == pytest.approx((0.0100001, 0.0001001, 0))


def test_an_error_that_outgrows_the_bound_ends_the_ladder():
    def verdict(power):
        return verdict_of(lambda x: x**power + 1e-14 * x, 0.5, error=lambda x: 1e-12 * x)

    assert [verdict(0.4), verdict(0.8)] == ["supported", "refuted"]


def test_a_gap_that_is_all_error_settles_nothing():
    assert verdict_of(lambda x: x, 0.5, error=lambda x: 2 * x) == "inconclusive"
    assert verdict_of(lambda x: 0, 0, strictly=True, error=0.1) == "inconclusive"
    assert verdict_of(lambda x: 3, 0, limit=3, error=1) == "inconclusive"


def test_growth_that_the_errors_could_explain_refutes_nothing():
    fields = {"loads": (1e7, 1.2e7, 1.4e7, 1.6e7)}
    assert verdict_of(lambda x: x**0.5, 0, **fields) == "refuted"
    assert verdict_of(lambda x: x**0.5, 0, error=200, **fields) == "inconclusive"


@pytest.mark.parametrize("seed", range(20))
def test_the_rounding_of_floats_refutes_no_true_claim(seed):
    draw = random.Random(seed)
    a, b, power = draw.uniform(0.01, 9), draw.uniform(0.01, 9), draw.uniform(0, 0.9)
    difference_of_costs = verdict_of(lambda x: abs((a + b) * x + x**power - a * x - b * x), power)
    distance_to_limit = verdict_of(lambda x: abs((a + 1 / x) * b / a / b - 1), 0, strictly=True)
    assert "refuted" not in (difference_of_costs, distance_to_limit)


@pytest.mark.parametrize("size", [1e-20, 1, 3, 1e20])
def test_rounding_excuses_no_false_claim(size):
    assert verdict_of(lambda x: size * x**0.6, 0.5) == "refuted"
    assert verdict_of(lambda x: size, 0, strictly=True) != "supported"
    assert verdict_of(lambda x: size, 0, strictly=True, error=0) == "refuted"


def test_a_ceiling_settles_a_ratio_that_is_still_rising_and_must_be_kept():
    def gap(x):
        return x**0.5 / (1 + 300 * x**-0.01)

    verdicts = [verdict_of(gap, 0.5, ceiling=ceiling) for ceiling in (1, 0.5)]
    assert verdicts == ["supported", "inconclusive"]
    assert verdict_of(gap, 0.45, ceiling=1) == "refuted"


@pytest.mark.parametrize(
    "fields",
    [
        {"error": -1},
        {"error": lambda x: math.nan},
        {"ceiling": 0},
        {"ceiling": 1, "strictly": True},
        {"ceiling": 1, "limit": 1},
    ],
)
def test_an_error_or_a_ceiling_that_makes_no_sense_stops_the_check(fields):
    claim = of_order("own", "", v=decimals(1, 1))(lambda _, v: Growth(math.sqrt, 0.5, **fields))
    (finding,) = verify(claim)
    assert finding.verdict == "inconclusive" and next(iter(fields)) in finding.note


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


def with_an_error(growth, draw):
    """The same claim, with a stated error that is added to its gap in part or in full."""
    size, share = 10 ** draw.uniform(-12, -7), draw.choice([1, draw.random()])
    power = growth.exponent + draw.choice([0, 0, 0.01])

    def error(x):
        return size * x**power

    return growth._replace(gap=lambda x: growth.gap(x) + share * error(x), error=error)


@pytest.mark.study
def test_a_generated_family_of_true_and_false_claims(generated):
    draw, outcomes, blurred = random.Random(0), Counter(), Counter()
    claims = [drawn_claim(draw) for _ in range(600)]
    for growth, true, kind in claims:
        outcomes[true, kind, str(climb(growth).verdict)] += 1
        blurred[true, str(climb(with_an_error(growth, draw)).verdict)] += 1
    assert blurred[True, "refuted"] == 0
    assert blurred[False, "refuted"] > 0.9 * sum(
        outcomes[False, k, "refuted"] for k in ("by a power", "not at all")
    )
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
        + markdown_table(["the claim is", "its gap differs from the bound", *verdicts], rows)
        + "\n## With an error in the gap\n\nThe same claims, each with a stated error of 1e-12 to "
        "1e-7 times λ^p, or for a third of them λ^(p + 0.01). All or part of it is added to the "
        "gap.\n\n"
        + markdown_table(
            ["the claim is", *verdicts],
            [
                [str(true).lower(), *(str(blurred[true, v]) for v in verdicts)]
                for true in (True, False)
            ],
        ),
    )


def test_a_ceiling_does_not_excuse_steady_growth():
    growth = Growth(
        lambda load: 1e-5 * load, 0.5, ceiling=1, loads=tuple(10.0**k for k in range(2, 9))
    )
    assert climb(growth).verdict == "inconclusive"
