import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as symbolic_stats

from blendstaff import InputError, Supply
from numeric.distributions.noise import ContinuousLaw, law_of
from numeric.distributions.precise_noise import PreciseLaw, precise_root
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


def test_atoms_by_hand_in_floats_and_in_digits():
    noise = as_noise([-3, -0.5, -0.5, 4])
    for law in (law_of(noise), PreciseLaw(noise, context_for(20))):
        assert (law.cdf(0), law.loss(0.5), law.quantile(0.5)) == (0.75, 3.5 / 4 + 0.5, -0.5)
    assert law.mean(lambda value: value**2) == (9 + 0.5 + 16) / 4


def test_densities_that_are_not_normalised_or_have_long_tails():
    precise = PreciseLaw(as_noise("density(7*(1 - x^2), -1, 1)"), context_for(20))
    assert float(precise.mean(lambda x: x**2)) == pytest.approx(0.2)
    wanted = integrate.quad(stats.t(3).cdf, -np.inf, -40)[0]
    assert law_of(as_noise("student_t(3)")).loss(-40) == pytest.approx(wanted, rel=1e-5)


def test_the_bulk_and_the_smoothness_of_a_law():
    normal = law_of(as_noise("normal"))
    assert normal.bulk == pytest.approx(stats.norm.ppf([1e-13, 1 - 1e-13]), abs=0.01)
    assert normal.smooth_over > 0 and law_of(as_noise("triangular")).smooth_over > 0
    for jumps_at_an_end in ("uniform", "beta(1, 3)", "beta(2.5, 1)"):
        assert law_of(as_noise(jumps_at_an_end)).smooth_over == 0


def test_a_narrow_peak_is_found_in_any_piece():
    def peaked(z):
        return 1 + 1e3 * np.exp(-(((z - 2.47) / 1e-3) ** 2))

    law = ContinuousLaw(lambda _: peaked, np.arange(4.0))
    assert law.cdf(2.0) == pytest.approx(2 / (3 + np.pi**0.5), rel=1e-10)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_derivatives_of_a_scipy_density(scale):
    law, density = law_of(as_noise(stats.norm(0, scale))), sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    for order in (1, 2, 4):
        wanted = float(density.diff(x, order).subs(x, 0.3))
        assert law.pdf(0.3 * scale, order) * scale ** (order + 1) == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize("family", ["normal", "laplace"])
def test_a_noise_of_any_scale_has_its_quantiles(family, scale):
    wanted = {"normal": stats.norm, "laplace": stats.laplace}[family].ppf([0.01, 0.25]) * scale
    found = law_of(as_noise(f"{family}({scale})")).quantile(np.array([0.01, 0.25]))
    assert found == pytest.approx(wanted, rel=1e-9, abs=0)


MP = context_for(50)


@pytest.mark.parametrize(
    ("function", "root", "near"),
    [
        (lambda z: z * z - 2, MP.sqrt(2), 2**0.5),
        (lambda z: z * z - 2 * 10**12, 10**6 * MP.sqrt(2), 2**0.5 * 1e6),
        (lambda z: MP.exp(z) - 3, MP.log(3), 0.001),
        (lambda z: MP.log(z) - 1, +MP.e, 1.5),
        (lambda z: MP.sign(z - MP.pi), +MP.pi, np.pi),
    ],
)
def test_a_precise_root_has_its_digits(function, root, near):
    found = precise_root(MP, function, near, MP.mpf(1e-9), MP.mpf(1e7))
    assert abs(found / root - 1) < 1e-47


def test_a_root_beyond_the_ends_gives_the_nearer_end():
    assert [precise_root(MP, lambda z, at=at: z - at, 1.5, 1, 2) for at in (0, 3)] == [1, 2]


@pytest.mark.parametrize(
    ("shape", "kinks"),
    [
        (lambda z: np.exp(-60 * z * z), []),
        (lambda z: np.where(z < 0.3, 1, 2), [0.3]),
        (lambda z: abs(z + 1) ** 0.5, []),
    ],
)
@pytest.mark.parametrize(("unit", "factor"), [(1, 1), (1e9, 1), (1e-9, 1), (1, 1e12)])
def test_a_density_in_any_unit_and_with_any_factor_matches_scipys_quadrature(
    shape, kinks, unit, factor
):
    def mass(end):
        inside = [kink for kink in kinks if kink < end]
        return integrate.quad(shape, -1, end, points=inside or None, epsabs=1e-13)[0]

    law = ContinuousLaw(lambda _: lambda z: factor * shape(z / unit), unit * np.array([-1, 0.1, 1]))
    for level in (1e-3, 0.3, 0.999):
        assert mass(law.quantile(level) / unit) / mass(1) == pytest.approx(level, rel=1e-7)


@pytest.mark.parametrize("factor", ["1", "1e12", "1e-12"])
def test_an_endless_density_keeps_its_far_tail(factor):
    law = law_of(as_noise(f"density({factor}*exp(-x), -1, oo)"))
    assert 1 - law.cdf(np.array([0, 9, 19.0])) == pytest.approx(np.exp([-1, -10, -20]), rel=1e-5)


@pytest.mark.parametrize("noise", [stats.t(1.05), stats.t(1.2), stats.pareto(1.1, loc=-11)])
def test_a_tail_whose_mean_lies_beyond_quadrature_is_refused(noise):
    with pytest.raises(InputError, match="too heavy"):
        Supply("n/4", noise)


@pytest.mark.parametrize("noise", ["student_t(1.5)", stats.t(1.5)])
def test_a_heavy_tail_that_is_accepted_has_its_mean(noise):
    assert law_of(as_noise(noise)).loss(0.0) == pytest.approx(3 * stats.t(1.5).pdf(0), rel=1e-5)
