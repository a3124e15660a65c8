import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as symbolic_stats

from numeric.distributions.noise import law_of
from numeric.distributions.precise_noise import PreciseLaw
from symbolic import as_noise
from symbolic.precision import context_for
from tests.witnesses import centred_beta

x = sp.Symbol("x")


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
    (stats.truncate(stats.Normal(), -1, 1), stats.truncnorm(-1, 1)),
    (stats.Mixture([stats.Uniform(a=-1, b=0), stats.Uniform(a=0, b=1)]), stats.uniform(-1, 2)),
    (symbolic_stats.UniformSum("u", 2) - 1, stats.triang(0.5, -1, 2)),
    (symbolic_stats.UniformSum("u", 3) - sp.Rational(3, 2), stats.irwinhall(3, loc=-1.5)),
]


@pytest.mark.parametrize(("spec", "twin"), TWINS, ids=lambda value: str(value)[:30])
def test_every_form_of_noise_matches_scipy(spec, twin):
    noise = as_noise(spec)
    for level in (0.03, 0.25, 0.8):
        z = twin.ppf(level)
        loss = integrate.quad(lambda u, z=z: z - twin.ppf(u), 0, level, epsabs=0, epsrel=1e-9)[0]
        for law in (
            [law_of(noise)] if noise.scipy else [law_of(noise), PreciseLaw(noise, context_for(25))]
        ):
            found = [law.cdf(z), law.pdf(z), law.loss(z), law.quantile(level)]
            assert list(map(float, found)) == pytest.approx([level, twin.pdf(z), loss, z], rel=1e-7)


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
