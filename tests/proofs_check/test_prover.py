"""The kernel, on the slips that a person makes."""

from dataclasses import replace

import pytest
import sympy as sp

from proofs_check import (
    CLAIMS,
    Argument,
    Statement,
    UnprovedStepError,
    decimals,
    facts,
    for_all,
    noises,
    proof,
    proofs,
    replay,
    theorem,
    verify,
)
from proofs_check.prover.argument import AXIOMS, Fact
from proofs_check.symbols import (
    A,
    E,
    F,
    Finv,
    L,
    N,
    R,
    R_i,
    Ratio,
    Root,
    Total,
    a,
    beta,
    c0,
    c1,
    define,
    delta,
    epsilon,
    f,
    m,
    n,
    plus,
    s,
    sigma,
    u,
    variable,
    w,
    x,
    z,
)
from proofs_check.theorems import formula_search
from symbolic import InputError
from tests.sampling import sampled

HALF = sp.S.Half


def prove(conclusion, *cited, given=()):
    return Argument(Statement("", conclusion, given), lambda p: p.conclude("So.", *cited))


def unevaluated(relation, left, right):
    return relation(left, right, evaluate=False)


ratio = define("r", u / x, of=[u, x])
twice = define("p", Finv(2)), define("q", Finv(2))


@pytest.mark.parametrize(
    ("conclusion", "cited", "given", "cause"),
    [
        (L(z) >= 0, [], [], "does not follow"),
        (L(z) > 0, [facts.centred(z)], [], "does not follow"),
        (L(z) >= 0, [facts.centred(w)], [], "does not follow"),
        (sp.Eq(L(z), L(w)), [], [], "does not follow"),
        ((z - 1) / (z + 1) < 1, [], [z < -2], "does not follow"),
        (sp.Eq(A(R, N), A(R, m)), [], [], "does not follow"),
        (sp.Eq(E(plus(epsilon)), plus(E(epsilon))), [facts.means()], [], "does not follow"),
        (sp.Eq(Total(R_i**2), Total(R_i) ** 2), [], [], "does not follow"),
        (sp.Eq(Total(c0), c0), [], [], "does not follow"),
        (sp.Eq(Ratio(z, z), 1), [], [], "does not follow"),
        (2**z >= 1, [], [], "does not follow"),
        (sp.Max(z, w) >= 0, [], [], "does not follow"),
        # Inside a mean, a noise is the mean's own.
        (
            sp.Implies(sp.Eq(epsilon, delta), sp.Eq(E(plus(epsilon)), E(plus(delta)))),
            [],
            [],
            "not follow",
        ),
        (sp.Implies(epsilon > 0, plus(E(A(R, epsilon))) >= E(A(R, epsilon))), [], [], "undefined"),
        # A term outside its domain means nothing, even if it would cancel.
        (sp.Eq(F(Finv(2)), 2), [facts.quantile(2)], [], "may be undefined"),
        (sp.Eq(F(Finv(z)), z), [facts.quantile(z)], [], "undefined|not follow"),
        (sp.Eq((z**2 - 1) / (z - 1), z + 1), [], [], "may be undefined"),
        (sp.Eq(ratio(z, z), 1), [], [], "may be undefined"),
        (sp.Eq(*twice), [], [], "may be undefined"),
        (unevaluated(sp.Ge, sp.sqrt(z), 0), [], [], "may be undefined"),
        (sp.Implies(1 / z > 0, z > 0), [], [], "may be undefined"),
        (sigma(z) >= 0, [facts.spread(z)], [], "may be undefined"),
        (plus(E(A(R, m + epsilon))) >= E(A(R, m + epsilon)), [], [], "may be undefined"),
        (
            Root(F(x) + 1, x, 0, 1) >= 0,
            [facts.probability(0), facts.probability(1)],
            [],
            "undefined",
        ),
        (sp.Derivative(sp.sqrt(s), s) >= 0, [], [], "undefined|not follow"),
        (Root(x - z, x, 0, 1) >= 0, [], [], "undefined|not follow"),
        (sp.Or(sp.Ne(z, 0), sp.Max(1 / z, (1 + w**2) / z) > 0), [], [], "undefined"),
        # Nor does a fact about such a term say anything.
        (
            c0 <= beta,
            [facts.probability(Finv(c0 / beta)), facts.quantile(c0 / beta)],
            [],
            "not follow",
        ),
        (z >= -1, [facts.bounded_below(z)], [], "does not follow"),
        (z >= 0, [facts.spread(z), facts.loss(u, z), facts.concave(z, 1)], [], "does not follow"),
        (
            sp.Ne(z, 0),
            [facts.centred(1 / z), facts.centred(-1 / z), facts.tangent(1 / z, at=0)],
            [],
            "does not follow",
        ),
        (s > 0, [facts.erlang_b(s, N), facts.queue_variance(s, N)], [], "does not follow"),
        # An empty case proves nothing.
        (F(z) > 9, [], [c0 < beta, beta < c0], "contradict"),
        (c1 >= 2 * c1 + F(z), [facts.probability(z)], [F(z) > 1], "contradict"),
        (sp.Implies(L(z) < 0, z > 9), [facts.centred(z)], [], "contradict"),
        (z > 9, [], [Finv(beta + 1) > 0], "contradict"),
        (z > 9, [], [sp.Eq(x, w), L(x) < L(w)], "contradict"),
    ],
)
def test_what_does_not_follow_is_not_proved(conclusion, cited, given, cause):
    with pytest.raises(UnprovedStepError) as refusal:
        prove(conclusion, *cited, given=given)
    assert any(words in refusal.value.fault for words in cause.split("|"))


@pytest.mark.parametrize(
    ("conclusion", "cited", "given"),
    [
        (2 * z * w <= z**2 + w**2, [], []),
        (sp.Eq(F(Finv(z)), z), [facts.quantile(z)], [z > 0, z < 1]),
        (sp.Eq((z**2 - 1) / (z - 1), z + 1), [], [z < 1]),
        ((z - 1) / (z + 1) > 1, [], [z < -2]),
        (sp.Implies(z > 0, 1 / z > 0), [], []),
        (sp.Eq(L(z), L(w)), [], [sp.Eq(z, w)]),
        (sp.Eq(E(c0 * epsilon + delta + z), z), [facts.means()], []),
        (sp.Eq(Total(c0 * R_i + 1), c0 * Total(R_i) + Total(1)), [], []),
        (sp.Eq(sp.Derivative(z * L(z), z), L(z) + z * F(z)), [], []),
        (sp.Eq(Root(x**2 - 2, x, 0, 2), sp.sqrt(2)), [], []),
        (sp.Eq(abs(z), plus(z) - sp.Min(z, 0)), [], []),
        (sp.Eq(a ** (1 - z) * a**z, a, evaluate=False), [], []),
    ],
)
def test_what_follows_is_proved(conclusion, cited, given):
    assert len(prove(conclusion, *cited, given=given).steps) == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Statement("", R > 0), "had become True"),
        (lambda: Statement("", L(z) == L(z)), "sympy.Eq"),
        (lambda: Statement("", z > 0, given=R < 0), "had become False"),
        (lambda: Statement("", L(z)), "not an equation"),
        (lambda: Statement("", []), "needs a conclusion"),
        (lambda: Statement(z > 0, z > 0), "starts with its words"),
        (lambda: Statement("", z > 0.1), "float"),
        (lambda: Statement("", z < sp.oo + w), "had become|not a term"),
        (lambda: Statement("", sp.Function("g")(z) > 0), "not a term"),
        (lambda: Statement("", E(epsilon**3) >= 1), "may have no mean"),
        (lambda: Statement("", E(epsilon * delta) >= 1), "may have no mean"),
        (lambda: Statement("", sp.Derivative(plus(z), z) > 1), "may have none"),
        (lambda: Statement("", Root(1 / x, x, -1, 1) > 1), "root of a polynomial"),
        (lambda: Statement("", z > 0, given=epsilon > 0), "only inside"),
        (lambda: Statement("", z > 0, given=R_i > 1), "only inside"),
        (lambda: Statement("", z > sp.Symbol("z", positive=True)), "two symbols"),
        (lambda: Statement("", E(abs(sp.Symbol("epsilon"))) <= z), "read as a noise"),
        (lambda: Statement("", Total(variable("R_i")) <= z), "read as a symbol of each period"),
        (lambda: Statement("", define("z", w + 1) <= z), "two symbols"),
        (lambda: Statement("", variable("β") <= beta), "two symbols"),
        (lambda: Statement("", sp.Symbol("k", integer=True) <= z), "no integers"),
        (lambda: Statement("", sp.Derivative(R_i * Total(R_i), R_i) > z), "inside it"),
        (lambda: define("g", sp.Derivative(x * z, x), of=[x]), "variable of a mean"),
        (lambda: define("g", E(plus(epsilon)), of=[epsilon]), "variable of a mean"),
        (lambda: variable("x", per_period=True), "end in _i"),
        (lambda: variable(r"\input{x}"), "a name is"),
        (lambda: prove(z > 0, z > 0), "is no fact"),
        (lambda: prove(z > 0, facts.loss(epsilon, 1)), "cannot vary"),
        (lambda: theorem("t", z > 0), "Statement"),
    ],
)
def test_what_has_no_meaning_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def from_another_proof(p):
    steps = []

    def other(q):
        steps.append(q.show("Assumed.", z > 0))
        q.conclude("So.", *steps)

    Argument(Statement("", z > 0, z > 1), other)
    p.conclude("So.", *steps)


@theorem("circle", Statement("", z > 0))
def circle(p):
    p.conclude("So.", p.use(circle))


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (lambda p: p.show("So.", z**2 + 1 > z), "without a call of `conclude`"),
        (lambda p: p.conclude("So.", Fact("mean 0", p.statement)), "not established"),
        (from_another_proof, "not established"),
        (circle.argument, "circular"),
        (
            lambda p: p.conclude(
                "So.", p.use(theorem("bad", p.statement)(lambda q: q.conclude("So.")))
            ),
            "uses bad",
        ),
        (lambda p: p.conclude("So.", p.use(CLAIMS["lemma-1"])), "not a claim with a proof"),
        (lambda p: p.use(CLAIMS["omega-negative"], {z: 1}), "does not speak of"),
        (lambda p: p.conclude("So.", p.use(CLAIMS["omega-negative"], {a: 0})), "does not follow"),
        (
            lambda p: p.conclude("So.", p.use(CLAIMS["omega-negative"], {c0: z, beta: 1})),
            "does not follow",
        ),
        (lambda p: p.mean(facts.centred(z)), "only the mean of a step"),
        (lambda p: p.mean(p.use(CLAIMS["fluid-cover"])), "only the mean of a step"),
        (lambda p: p.mean(p.show("So.", plus(epsilon) + 1 > epsilon)), "only the mean of a step"),
        (lambda p: p.show("So.", sp.Eq(z, z, evaluate=False)), "same term on both sides"),
        (lambda p: p.conclude(""), "reason in words"),
    ],
)
def test_a_broken_proof_proves_nothing(steps, cause):
    with pytest.raises((UnprovedStepError, InputError), match=cause):
        Argument(Statement("", z > 0), steps)


def test_a_failed_step_shows_a_counterexample_that_is_one():
    with pytest.raises(
        UnprovedStepError, match=r"step 1 .* fails for the noise uniform, z = "
    ) as refusal:
        prove(L(z) <= z + sp.Rational(1, 10), facts.centred(z), given=z > -1)
    score = refusal.value.counterexample["values"]["z"]
    assert -1 < score < 1 and (1 + score) ** 2 / 4 > score + 0.1
    with pytest.raises(UnprovedStepError, match="no counterexample was found, so it may be true"):
        prove(L(z) >= z)


@pytest.mark.parametrize("name", sampled(AXIOMS, every=6))
def test_each_fact_is_true_of_real_noises_and_queues(name):
    _, statement, needs = AXIOMS[name]
    search = formula_search(theorem(name, statement)(None), needs)
    (finding,) = verify(replace(search, formula=None), examples=80)
    assert (finding.verdict, finding.counterexample) == ("supported", None)


@pytest.mark.parametrize(
    "name", [name for name, axiom in AXIOMS.items() if axiom.needs and name != "density"]
)
@pytest.mark.study
def test_a_fact_is_false_without_what_it_needs(name):
    _, statement, needs = AXIOMS[name]
    search = formula_search(theorem(name, statement)(None), needs[:-1])
    assert (
        verify(replace(search, formula=None, argument=None), examples=2000)[0].verdict == "refuted"
    )


GAP = "density(max(abs(x) - 0.5, 0), -1, 1)"


@pytest.mark.parametrize(
    ("id", "own", "lacking"),
    [
        ("lemma-3-eta-side", {"noise": GAP}, "a density without gaps"),
        ("lemma-3-eta-side", {"noise": "density(x^2, -1, 1)"}, None),
        ("gamma-closed-form", {"noise": GAP}, None),
        ("zeta-is-largest", {"noise": [-1, 1]}, "a density"),
        ("kappa-threshold", {"noise": "normal"}, "ε ≥ −1"),
        ("eta-exists", {"noise": "normal(0.01)"}, "ε ≤ 1"),
        ("eta-exists", {"noise": "gamma(3, 0.2)"}, "ε ≤ 1"),
        ("hedge-error", {"spread": "0.1*n^1.2"}, "a concave spread"),
        ("hedge-error", {"spread": "n/(1 + n^2)"}, "a concave spread"),
        ("exact-gap", {"noise": [-1, 1], "spread": "0.1*n^1.2"}, None),
    ],
)
def test_a_claim_inherits_the_needs_of_its_facts(id, own, lacking):
    (finding,) = verify(id, examples=6, **own)
    assert (finding.verdict == "proved") == (lacking is None) and finding.as_expected
    assert lacking is None or (lacking in finding.needs and lacking in finding.note)


def test_sympy_sees_through_a_short_name():
    loss, scaled = define("G", L(z)), define("H", x * L(z), of=[x])
    prove([sp.Eq(loss.diff(z), F(z)), sp.Eq(scaled(z).diff(z), L(z) + z * F(z))])
    prove(sp.Eq((loss**2).diff(z, 2), 2 * F(z) ** 2 + 2 * L(z) * f(z)))
    assert sp.integrate(loss, z) != z * loss
    assert loss.subs(z, w) == loss.xreplace({z: w}) == L(w)
    assert scaled(2).subs(z, w) == scaled(2).xreplace({z: w}) == 2 * L(w)
    assert scaled(x).subs(x, w) == scaled(w) and loss.subs(w, 1) == loss


@pytest.mark.parametrize(
    ("conclusion", "given"),
    [
        (R / (R + sp.exp(-R)) < 1, []),
        (L(R + sp.exp(-R)) > L(R), []),
        (1 / (A(R, N) - R + N) > 0, [N > 0]),
        (sp.sqrt(A(R, N) - plus(R - N)) <= sp.sqrt(R), []),
        (sp.Derivative(n * sp.sqrt(n), n) >= 0, []),
    ],
)
def test_rounding_refutes_no_true_statement(conclusion, given):
    claim = theorem("true", Statement("", conclusion, given))(lambda p: p.conclude("So."))
    (finding,) = verify(claim)
    assert finding.verdict in ("proved", "supported") and "fails for" not in finding.note


@pytest.mark.parametrize("conclusion", [A(R, N) <= plus(R - N) + sp.sqrt(R) / 2, A(0, N) > 0])
def test_a_failed_proof_earns_a_longer_search(conclusion):
    claim = theorem("false", Statement("", conclusion))(lambda p: p.conclude("So."))
    (finding,) = verify(claim, examples=1)
    assert finding.verdict == "refuted" and replay(claim, finding.counterexample)


def test_a_claim_that_no_example_meets_is_neither_proved_nor_typeset_without_a_caution():
    claim = theorem("empty", Statement("", z > 5, [z > 6, L(z) < 0]))(lambda p: p.conclude("So."))
    assert verify(claim)[0].verdict == "inconclusive"
    assert "may say nothing" in proofs(claim)[0].caution


def test_a_relation_without_steps_has_needs_too():
    level = sp.Rational(1, 3)
    crosses = sp.And(F(-1) < level, F(1) > level)
    claim = proof("own", "")(
        lambda: [sp.Implies(crosses, sp.Eq(F(Root(F(x) - level, x, -1, 1)), level))]
    )
    assert (verify(claim)[0].verdict, verify(claim)[0].needs) == ("proved", ("a density",))
    assert verify(claim, noise=[-0.5, 0.5])[0].verdict == "not applicable"


def test_needs_come_from_lemmas_and_from_terms_too():
    moment = Statement("", L(z) >= z * F(z))
    assert Argument(moment, lambda p: p.conclude("So.", p.use(CLAIMS["partial-mean"]))).needs == {
        "a density"
    }
    assert prove(sp.Eq(sp.Derivative(L(z), z), F(z))).needs == {"a density"}
    assert prove(sp.Eq(sp.Derivative(z**2, z), 2 * z)).needs == set()


def test_a_proof_proves_only_its_own_formula():
    true, words = CLAIMS["partial-mean"], "γ* ≥ 0 if c₁ < β/2."

    def searched(**tie):
        return for_all("overstaff", words, noise=noises(), wage=decimals(0.1, 0.2), **tie)(
            lambda oracle, noise, wage: oracle.theory(noise, beta=1).gamma(wage) >= 0
        )

    claims = [
        searched(argument=true.argument),
        searched(argument=true.argument, formula=true.formula),
        replace(true, statement=words),
        replace(true, argument=CLAIMS["lemma-ec3"].argument),
        theorem("overstaff", Statement(words, Finv(c1 / beta) <= 0, c1 < beta / 10))(true.argument),
    ]
    for claim in claims:
        (finding,) = verify(claim, examples=6)
        assert (finding.verdict, finding.as_expected) == (
            "supported",
            False,
        ) and "proof" in finding.note


def test_a_false_theorem_is_refuted_with_an_example_that_replays():
    @theorem("overstaff", Statement("γ* ≥ 0 if c₁ < β/2.", Finv(c1 / beta) <= 0, c1 <= beta / 2))
    def claim(p):
        p.conclude("F(0) is 1/2.", facts.quantile(c1 / beta))

    (finding,) = verify(claim, examples=3000)
    assert finding.verdict == "refuted" and "step 1" in finding.note
    assert replay(claim, finding.counterexample)
    assert not replay(claim, finding.counterexample | {"noise": "uniform"})


def test_an_error_in_a_users_code_is_shown_as_that():
    claims = [
        theorem("typo", Statement("", z > 0))(lambda p: p.conclude("So.", centered(z))),  # noqa: F821
        proof("typo-too", "")(lambda: [centered(z) > 0]),  # noqa: F821
    ]
    for finding in verify(claims):
        assert finding.verdict == "inconclusive"
        assert "NameError: name 'centered'" in finding.note and "of test_prover.py" in finding.note
    with pytest.raises(NameError):
        proofs(claims[0])


@pytest.mark.parametrize(
    ("relation", "note"),
    [
        (z**2 + w**2 >= 2 * z * w, ""),
        (2 * z * w <= z**2 + w**2, ""),
        (z**2 + 1 > z, ""),
        (sp.Eq(sp.sin(z) ** 2 + sp.cos(z) ** 2, 1), ""),
        (sp.Eq(sp.sin(z) ** 2, 1), "not a term"),
        (sp.Eq(sp.sin(2 * z) / sp.sin(z), 2 * sp.cos(z)), "not a term"),
        (2 * z * w < z**2 + w**2, "it fails for"),
        (sp.Eq((z**2 - 1) / (z - 1), z + 1), "may be undefined"),
        (sp.Eq(F(Finv(2)), 2), "does not follow|undefined"),
        (sp.Eq(sp.tan(z) * sp.cos(z), sp.sin(z)), "not a term"),
        (sp.Eq(sp.gamma(z + 1), z * sp.gamma(z)), "not a term"),
        (sp.Eq(sp.gamma(R + 1), R * sp.gamma(R)), ""),
        (sp.Eq(sp.Integral(sp.exp(-R * x), (x, 0, sp.oo)), 1 / R), ""),
        (sp.Eq(sp.Derivative(define("G", plus(z)), z), 0), "may have none"),
        (unevaluated(sp.Ge, E(epsilon**4) ** 2, 0), "may have no mean"),
        (sp.Eq(z * sp.Derivative(sp.log(z) + sp.sin(z), z), 1 + z * sp.cos(z)), "not a term"),
        (sp.Eq(sp.Derivative(sp.sin(z), z), sp.cos(z)), ""),
        (sp.true, "had become True"),
    ],
)
def test_relations_that_need_no_steps(relation, note):
    (finding,) = verify(proof("own", "")(lambda: [relation]))
    assert (finding.verdict == "proved") == (not note)
    assert any(words in finding.note for words in note.split("|"))


@pytest.mark.parametrize(
    "noise", sampled(["density(0.01 + x^4, -1, 1)", "beta(0.5, 0.5)", "normal", GAP], every=4)
)
def test_the_error_of_a_mean_refutes_no_identity_wherever_its_kink_lies(noise):
    statement = Statement("", sp.Eq(50 * E(plus(z - epsilon)), 50 * L(z)))
    claim = theorem("loss", statement)(lambda p: p.conclude("So.", facts.loss(z, 1)))
    wrong = theorem("loss", Statement("", sp.Eq(E(plus(z - epsilon)), L(z) + sp.Rational(1, 100))))(
        None
    )
    examples = [{"noise": noise, "values": {"z": place / 20}} for place in range(-19, 20, 2)]
    examples.append({"noise": noise, "values": {"z": 0.2}})
    assert not any(replay(claim, example) for example in examples)
    assert all(replay(wrong, example) for example in examples[::7])
