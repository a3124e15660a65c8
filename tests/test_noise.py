import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as symbolic_stats

from numeric.distributions.noise import law_of
from numeric.distributions.precise_noise import PreciseLaw
from symbolic import InputError, as_noise
from symbolic.bounded import attempt
from symbolic.parsing.formula import parse_formula

x = sp.Symbol("x")


def centred_beta(a, b):
    mean = a / (a + b)
    return stats.beta(a, b, loc=-mean / max(mean, 1 - mean), scale=1 / max(mean, 1 - mean))


TWINS = [
    ("uniform", stats.uniform(-1, 2)),
    ("triangular", stats.triang(0.5, -1, 2)),
    ("normal", stats.norm()),
    ("truncnormal(0.4)", stats.truncnorm(-2.5, 2.5, scale=0.4)),
    ("truncnormal(0.002)", stats.norm(scale=0.002)),
    ("beta(2, 5)", centred_beta(2, 5)),
    ("beta(2.5, 3.5)", centred_beta(2.5, 3.5)),
    ("beta(0.5, 0.5)", centred_beta(0.5, 0.5)),
    ("beta(300, 500)", centred_beta(300, 500)),
    ("density(1 - x^2, -1, 1)", centred_beta(2, 2)),
    ("density(max(0, 1 - abs(x)), -3, 3)", stats.triang(0.5, -1, 2)),
    ("density(1 + x if x < 0 else 1 - x, -1, 1)", stats.triang(0.5, -1, 2)),
    (1 - x**2, centred_beta(2, 2)),
    (sp.Piecewise((1, abs(x) < 2), (0, True)), stats.uniform(-2, 4)),
    (symbolic_stats.Exponential("e", 1) - 1, stats.expon(-1)),
    (symbolic_stats.Laplace("l", 0, 1) / 2, stats.laplace(scale=0.5)),
    (stats.t(4), stats.t(4)),
    (stats.t(2.5, scale=0.2), stats.t(2.5, scale=0.2)),
    (stats.Normal(), stats.norm()),
]


@pytest.mark.parametrize(("spec", "twin"), TWINS, ids=lambda value: str(value)[:30])
def test_every_form_of_noise_matches_scipy(spec, twin):
    noise = as_noise(spec)
    for level in (0.03, 0.25, 0.8):
        z = twin.ppf(level)
        loss = integrate.quad(lambda u, z=z: z - twin.ppf(u), 0, level, epsabs=0, epsrel=1e-9)[0]
        with mpmath.workdps(25):
            for law in [law_of(noise)] if noise.scipy else [law_of(noise), PreciseLaw(noise)]:
                found = [law.cdf(z), law.pdf(z), law.loss(z), law.quantile(level)]
                assert list(map(float, found)) == pytest.approx(
                    [level, twin.pdf(z), loss, z], rel=1e-7
                )


@pytest.mark.parametrize(
    "spec",
    [
        [-1, 1, -1, 1],
        symbolic_stats.Rademacher("r"),
        stats.rv_discrete(values=([-1, 1], [0.5, 0.5])),
    ],
)
def test_discrete_noise(spec):
    law = law_of(as_noise(spec))
    assert (law.cdf(0), law.loss(0.5), law.quantile(0.3), law.quantile(0.7)) == (0.5, 0.75, -1, 1)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("density(1 + x, -1, 1)", "mean must be 0"),
        ("density(x, -1, 1)", "negative"),
        ("density(1/x^2, -1, 1)", "no finite integral"),
        ("density(0, -1, 1)", "0 everywhere"),
        ("density(1, 1, -1)", "lo < hi"),
        ("beta(0, 1)", "between"),
        ("beta(2)", "write beta"),
        ("unifrom", "did you mean 'uniform'"),
        ("truncnormal(s)", "unknown name"),
        (stats.norm(0.1), "mean must be 0"),
        (stats.cauchy(), "no finite mean"),
        ([1, 2, 3], "mean must be 0"),
        ([0, np.nan], "finite"),
    ],
)
def test_bad_noise_is_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        as_noise(spec)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "((((9*x)^99)^99)^99)^99",
        "exp(1e100*log(9*x))",
        "exp(exp(exp(9)))",
        "(" * 10_000 + "x" + ")" * 10_000,
        "(" * 900 + "x" + ")" * 900,
        "-" * 1500 + "x",
        "1/0",
        "sqrt(-1)",
        "1e999",
        "x.real",
        "[x for x in ()]",
        "lambda: 1",
        "'text'",
        "True",
        "open('f', 'w')",
        "__import__('os').system('true')",
        "",
    ],
    ids=lambda text: text[:20],
)
def test_formulas_are_arithmetic_within_limits(text):
    with pytest.raises(InputError):
        parse_formula(text, {"x": x})


def test_formulas_keep_their_decimals_and_both_power_signs():
    assert parse_formula("0.1*x^2 + 2*x**0.75", {"x": x}) == x**2 / 10 + 2 * x ** sp.Rational(3, 4)
    assert float(parse_formula("12^0.123456789", {})) == pytest.approx(12**0.123456789)


def test_an_endless_attempt_is_stopped():
    turns = []

    def endless():
        while True:
            turns[:] = [turns[0] + 1 if turns else 0]

    assert attempt(0.05, endless) is None
    before = turns[0]
    assert attempt(5, lambda: sum(range(10**6))) == 499999500000
    assert turns[0] == before
