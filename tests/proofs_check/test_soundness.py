"""Generated false statements and broken proofs, of which none may be proved."""

import random
from dataclasses import replace
from itertools import count, islice

import pytest
import sympy as sp

from proofs_check import CLAIMS, Argument, Statement, UnprovedStepError, facts, verify
from proofs_check.formula_search import counterexample_to
from proofs_check.paper import THEOREMS
from proofs_check.symbols import (
    E,
    F,
    Finv,
    L,
    R_i,
    Ratio,
    Root,
    Total,
    define,
    epsilon,
    plus,
    s,
    w,
    x,
    z,
)
from proofs_check.theorems import ALL_NEEDS
from symbolic import InputError
from tests.sampling import sampled

RELATIONS = (sp.Lt, sp.Le, sp.Eq, sp.Ge, sp.Gt)
GRID = [sp.Rational(i, 4) for i in (-8, -4, -2, 0, 1, 2, 4, 8)]


def is_proved(statement, steps):
    try:
        Argument(statement, steps)
    except (UnprovedStepError, InputError):
        return False
    return True


def drawn_term(draw, depth):
    if not depth:
        return draw.choice([z, z, w, s, sp.S(1), sp.S(2), sp.S.Half])
    x, y = drawn_term(draw, depth - 1), drawn_term(draw, draw.randrange(depth))
    forms = [
        lambda: x + y, lambda: x - y, lambda: x * y, lambda: x / y, lambda: F(x), lambda: L(x),
        lambda: Finv(x), lambda: F(Finv(x)), lambda: plus(x), lambda: sp.sqrt(x),
        lambda: Ratio(x, y),
    ]  # fmt: skip
    return draw.choice(forms)()


def for_uniform_noise(term, point):
    """Its exact value by the closed forms of ε on [−1, 1]; NaN where it has none."""
    if not term.args:
        return point.get(term, term)
    x, *rest = arguments = [for_uniform_noise(part, point) for part in term.args]
    if not all(each.is_real for each in arguments):
        return sp.nan
    inside = min(max(x, -1), 1)
    closed = {
        F: lambda: sp.S(1 + inside) / 2,
        L: lambda: sp.S(1 + inside) ** 2 / 4 + max(x - 1, 0),
        Finv: lambda: 2 * x - 1 if 0 < x < 1 else sp.nan,
        Ratio: lambda: x / rest[0] if rest[0] != 0 else sp.S(0),
    }
    return closed.get(term.func, lambda: term.func(*arguments))()


def holds_at(relation, point):
    left, right = (for_uniform_noise(side, point) for side in relation.args)
    return bool(left.is_real and right.is_real and relation.func(left, right))


def every_fact_about(*relations):
    calls = sorted(sp.Tuple(*relations).atoms(F, L, Finv), key=str)
    cited = [facts.bounded_above()]
    for at in dict.fromkeys(call.args[0] for call in calls):
        cited += [
            facts.probability(at),
            facts.centred(at),
            facts.quantile(at),
            facts.bounded_below(at),
        ]
        cited += [facts.strictly_centred(at), facts.tangent(at, at=0), facts.rises_strictly(0, at)]
    return cited


def nearly_true_statement(draw):
    """One that holds at most points of a grid, but is false or undefined at another."""
    points = [
        {z: draw.choice(GRID), w: draw.choice(GRID), s: draw.choice(GRID[3:])} for _ in range(24)
    ]
    while True:
        try:
            term = drawn_term(draw, 2)
            other = draw.choice([sp.S(0), sp.S(1), *term.args, drawn_term(draw, 1)])
            conclusion = draw.choice(RELATIONS)(term, other, evaluate=False)
            given = draw.choice(RELATIONS)(
                draw.choice([z, w]), drawn_term(draw, draw.randrange(2)), evaluate=False
            )
            statement = Statement("", conclusion, [given] if draw.random() < 0.5 else [])
        except (InputError, TypeError, ValueError):  # such as the root of −1
            continue
        met = [point for point in points if all(holds_at(each, point) for each in statement.given)]
        if len(met) / 3 < sum(holds_at(conclusion, point) for point in met) < len(met):
            return statement


@pytest.mark.parametrize("seed", sampled(range(15), every=15))
def test_no_drawn_false_statement_is_proved_with_every_fact(seed):
    draw = random.Random(seed)
    for _ in range(20):
        statement = nearly_true_statement(draw)
        cited = every_fact_about(*statement.given, *statement.conclusion)
        assert not is_proved(statement, lambda p, cited=cited: p.conclude("So.", *cited)), statement


def with_sums_and_roots(draw):
    """A relation between a term under a binder, and the same term with the binder misplaced."""
    noise, average = draw.choice([(epsilon, E), (R_i, Total)])
    outer = draw.choice(
        [plus, abs, L, F, lambda t: 2 * t + w, lambda t: s * t, lambda t: sp.Min(t, w)]
    )
    inner = draw.choice([noise, z - noise, s * noise + w, plus(noise - z)])
    named = define("g", outer(x) + z, of=[x])
    smooth = draw.choice([L(z), z * L(z), L(w * z), z**3, z / w, F(z) * w])
    pairs = [
        (average(outer(inner)), outer(average(inner))),
        (average(named(inner)), named(average(inner))),
        (average(outer(inner) + z), average(outer(inner)) + z),
        (Root(smooth - w, z, -1, 2), draw.choice([sp.S(-1), sp.S(2), w])),
        (sp.Derivative(define("h", smooth), z), draw.choice([sp.S(0), F(z), smooth.diff(w)])),
    ]
    return Statement("", draw.choice(RELATIONS)(*draw.choice(pairs), evaluate=False))


@pytest.mark.parametrize("seed", sampled(range(10), every=10))
def test_no_false_statement_about_sums_roots_or_derivatives_is_proved(seed):
    draw = random.Random(seed)
    drawn = (with_sums_and_roots(draw) for _ in count())
    for statement in islice((each for each in drawn if counterexample_to(each, ALL_NEEDS)), 10):
        cited = [facts.means(), facts.centred(z), facts.probability(z), facts.density(z)]
        assert not is_proved(statement, lambda p, cited=cited: p.conclude("So.", *cited)), statement


def slips(statement):
    """It without one assumption, or with its first conclusion reversed, or shifted a little."""
    words, (first, *others), given = statement.words, statement.conclusion, statement.given
    for place in range(len(given)):
        yield Statement(words, statement.conclusion, given[:place] + given[place + 1 :])
    changes = [sp.Not(first)]
    if isinstance(first, sp.Le | sp.Ge):
        changes.append(sp.Le(first.lts + sp.Rational(1, 10), first.gts, evaluate=False))
    if isinstance(first, sp.Eq):
        changes.append(sp.Eq(first.lhs + sp.Rational(1, 10), first.rhs, evaluate=False))
    for changed in changes:
        yield Statement(words, [changed, *others], given)


@pytest.mark.parametrize("id", sampled(THEOREMS[::3], every=100))
def test_no_theorem_is_proved_once_a_slip_makes_it_false(id):
    claim = CLAIMS[id]
    false = [each for each in slips(claim.formula) if counterexample_to(each, ALL_NEEDS)]
    assert false and not any(is_proved(each, claim.argument) for each in false)


@pytest.mark.parametrize("id", sampled(THEOREMS, every=1000))
def test_no_proof_proves_the_opposite_of_its_claim(id):
    formula = CLAIMS[id].formula
    opposite = Statement(formula.words, sp.Not(formula.conclusion[0]), formula.given)
    assert not is_proved(opposite, CLAIMS[id].argument)


def tightened(id, old, new):
    formula = CLAIMS[id].formula
    return Statement(
        formula.words, [each.replace(old, new) for each in formula.conclusion], formula.given
    )


def without(id, place):
    formula = CLAIMS[id].formula
    return Statement(
        formula.words, formula.conclusion, formula.given[:place] + formula.given[place + 1 :]
    )


def is_k(term):
    return getattr(term, "name", "") == "K"


SLIPS = [
    ("lemma-ec2-upper", lambda id: tightened(id, is_k, lambda k: k / 2)),
    (
        "lemma-ec2-lower",
        lambda id: tightened(id, lambda t: getattr(t, "name", "") == "D", lambda _: 0),
    ),
    ("theorem-1-stochastic-fluid", lambda id: without(id, 0)),
    ("theorem-ec1-fluid", lambda id: without(id, 0)),
    ("lemma-ec3", lambda id: tightened(id, lambda t: t == L(0), lambda t: t * sp.Rational(9, 10))),
    ("lost-times-idle", lambda id: tightened(id, is_k, lambda k: k * sp.Rational(3, 4))),
    ("lemma-3-a", lambda id: without(id, 3)),
    ("lemma-5-c", lambda id: without(id, 4)),
    ("statics-gamma-c1", lambda id: without(id, 0)),
]


@pytest.mark.parametrize("slip", SLIPS, ids=lambda slip: slip[0])
@pytest.mark.study
def test_the_search_refutes_a_theorem_with_a_slip_and_its_proof_fails(slip):
    id, altered = slip
    (finding,) = verify(replace(CLAIMS[id], formula=altered(id)), examples=900)
    assert finding.verdict == "refuted" and "its proof fails" in finding.note
