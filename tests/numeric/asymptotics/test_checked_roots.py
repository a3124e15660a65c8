"""Roots of `Theory` and of exported solvers, against closed forms that share no code with them."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from blendstaff import InputError, Theory, derive, export_solver, solve
from numeric.asymptotics.diffusion import steady_blend
from tests.sampling import sampled
from tests.witnesses import lowest, paper_problem


def student(df, scale=1):
    law = stats.t(df, 0, scale)
    return law, lambda z: (df * scale**2 + z**2) / (df - 1) * law.pdf(z)


def normal(sd):
    return stats.norm(0, sd), lambda z: sd * stats.norm.pdf(z / sd)


def uniform(width):
    return stats.uniform(-width, 2 * width), lambda z: max(width**2 - z**2, 0) / (4 * width)


def lognormal(sigma):
    def moment(z):
        score = np.log1p(z) / sigma + sigma / 2 if z > -1 else -np.inf
        return special.ndtr(score) - special.ndtr(score - sigma)

    return stats.lognorm(sigma, -1, np.exp(-(sigma**2) / 2)), moment


# Each noise in scipy, with E[ε; ε > z].
TWINS = {
    "student_t(2)": student(2),
    "student_t(1.5)": student(1.5),
    "student_t(2.5, 1e-6)": student(2.5, 1e-6),
    "normal(1e4)": normal(1e4),
    "uniform(1e-6)": uniform(1e-6),
    "lognormal(2)": lognormal(2),
}


def best_share(noise, wage, a):
    """For β = 1: a worker saves their turnout whenever the pool falls short."""
    law, moment = TWINS[noise]

    def slope(log):
        z = np.expm1(-log) / a
        return (wage - law.cdf(z) if z < 0 else wage - 1 + law.sf(z)) + a * moment(z)

    return np.exp(optimize.brentq(slope, -100, 60, xtol=1e-15, maxiter=900))


def solver_for(noise, backend):
    """γ* and η* as functions of the wage, for β = 1."""
    if backend == "Theory":
        theory = Theory(noise, 1)
        return theory.gamma, theory.eta
    solver = {}
    exec(export_solver(noise, "n/4", backend), solver)
    return lambda wage: solver["gamma"](wage, 1), lambda wage, a: solver["eta"](wage, 1, a)


@pytest.mark.parametrize("backend", ["Theory", "numpy", "mpmath"])
@pytest.mark.parametrize("noise", sampled(TWINS, every=3))
def test_a_root_is_right_or_refused_and_only_an_extreme_one_is_refused(noise, backend):
    gamma, eta = solver_for(noise, backend)
    ordinary = (0.25,) if backend == "mpmath" else (1e-4, 0.25, 0.9)
    for wage in ordinary:
        assert gamma(wage) == pytest.approx(-TWINS[noise][0].ppf(wage), rel=1e-7)
        assert eta(wage, 0.25) == pytest.approx(best_share(noise, wage, 0.25), rel=1e-6)
    slopes = (30,) if backend == "mpmath" else (1e-6, 0.25, 30)
    for wage, a in itertools.product((1e-14, 1e-9, 1 - 1e-4, 1 - 1e-9), slopes):
        try:
            found = eta(wage, a)
        except ValueError as refusal:
            assert any(words in str(refusal) for words in ("enough digits", "too far", "no root"))
        else:
            assert found == pytest.approx(best_share(noise, wage, a), rel=1e-5), (wage, a)


@pytest.mark.parametrize(("df", "wanted"), [(2, 1.0569), (1.5, 0.9960)])
def test_the_share_under_a_heavy_tail_minimises_the_cost(df, wanted):
    def cost(pool):
        short = integrate.quad(stats.t(df).cdf, -np.inf, (1 - pool) / (pool / 4))[0]
        return pool / 3 + 4 / 3 * pool / 4 * short

    noise, (share, kappa) = f"student_t({df})", lowest(cost, 0.5, 2, points=5)
    theory = Theory(noise, beta=4 / 3)
    assert theory.eta(1 / 3, 0.25) == pytest.approx(wanted, abs=5e-5)
    assert theory.eta(1 / 3, 0.25) == pytest.approx(share, rel=1e-4)
    assert theory.kappa(1 / 3, 0.25) == pytest.approx(kappa, rel=1e-7)
    assert derive("lemma-3", noise)[0].values["eta"] == pytest.approx(share, rel=1e-4)
    plan = solve(paper_problem([100], 1, 1 / 3, "n/4", noise), "asymptotic")
    assert plan.pool == pytest.approx(100 * share, rel=1e-4)


def test_digits_under_a_heavy_tail_match_a_closed_form():
    # The L of this noise is (z + √(1 + z²))/2, for which κ is the root of a quadratic.
    wage, beta, a = 0.25, 1, 0.5
    root = np.sqrt(a**2 * beta**2 + 4 * wage * (beta - wage))
    kappa = (2 * wage + a**2 * beta + a * root) / (2 * (1 + a**2))
    found = Theory("student_t(2, sqrt(0.5))", beta, digits=10).kappa(wage, a)
    assert float(found) == pytest.approx(kappa, rel=1e-10)


@pytest.mark.parametrize("backend", ["Theory", "numpy", "mpmath"])
def test_with_atoms_the_share_is_the_cheapest_kink(backend):
    random = np.random.default_rng(0)
    sample = random.lognormal(0, 1, 40)
    sample -= sample.mean()
    _, eta = solver_for(sample, backend)
    for wage, a in zip(random.uniform(0.01, 0.99, 8), 10 ** random.uniform(-3, 2, 8), strict=True):
        turnout = 1 + a * sample
        kinks = 1 / turnout[turnout > 0]
        costs = wage * kinks + np.maximum(1 - np.outer(kinks, turnout), 0).mean(axis=1)
        assert eta(wage, a) == pytest.approx(kinks[costs.argmin()], rel=1e-9)


def test_the_hedge_against_two_heavy_tails():
    law = stats.t(1.5)
    hedge = derive("theorem-6", "student_t(1.5)")[0].values["gamma_3"]
    chance = integrate.quad(lambda x: law.cdf(x - hedge) * law.pdf(x), -np.inf, np.inf)[0]
    assert chance == pytest.approx(1 / 4, abs=1e-7)


def test_the_best_pool_may_be_tiny_beside_the_load_or_lie_at_a_jump():
    def cost(log):
        pool = np.exp(log)
        spread = 1e5 * pool**0.75
        z = (1e9 - pool) / spread
        return (1e-6 - 1) * pool + spread * (stats.norm.pdf(z) - z * stats.norm.sf(z))

    found = Theory("normal(1e5)", 1).best_pool(1e-6, "n^0.75", 1e9)
    assert found == pytest.approx(np.exp(lowest(cost, 5, 15)[0]), rel=1e-5)
    assert Theory("uniform", 1).best_pool(0.25, "2 if n < 12 else n/2", 12) == pytest.approx(12)


@pytest.mark.filterwarnings("ignore:the spread oscillates")
def test_under_a_spread_that_oscillates_no_pool_of_a_fine_scan_is_cheaper():
    def cost(pool, load, wage):
        spread, need = pool * (1.05 + np.sin(pool)) / 5 + 1e-12, load - pool
        inside = np.clip(need + spread, 0, 2 * spread) ** 2 / (4 * spread)
        return wage * pool + np.where(need > spread, need, inside)

    spread, random, solver = "n*(1.05 + sin(n))/5", np.random.default_rng(0), {}
    for load, wage in zip(
        10 ** random.uniform(0, 3, 12), random.uniform(0.1, 0.9, 12), strict=True
    ):
        found = Theory("uniform", 1).best_pool(wage, spread, load)
        scanned = cost(np.linspace(0, 3 * load, 200_000), load, wage).min()
        assert cost(found, load, wage) <= scanned * (1 + 1e-12)
    # The exported search promises only the floor of a valley.
    exec(export_solver("uniform", spread), solver)
    for load in np.linspace(40, 800, 20):
        found = solver["best_pool"](0, load, 1, 0.4, 1)
        beside = cost(found * np.array([1 - 1e-4, 1 + 1e-4]), load, 0.4)
        assert cost(found, load, 0.4) <= beside.min() * (1 + 1e-8)


def test_numbers_outside_a_result_are_refused():
    theory, solver = Theory("normal", 1), {}
    exec(export_solver("uniform", "n^0.75"), solver)
    with pytest.raises(InputError, match="too far out"):
        theory.gamma(1e-14)
    with pytest.raises(InputError, match="load_ratio"):
        theory.nu(0.3, 2, 0.75)
    with pytest.raises(InputError, match="a must be"):
        theory.zeta1(0.9, -1, 1, 1)
    with pytest.raises(InputError, match="load must be"):
        theory.hedged_pool(0.3, "n^0.75", np.array([5, -1]))
    with pytest.raises(InputError, match="above ζ₀"):
        steady_blend(paper_problem().supply.law, 3, c0=0.4, c1=0.1, beta=2, a=0.5)
    for name, given in (("omega", (0.3, 1, -1)), ("nu", (0.3, 1, 2, 0.75)), ("gamma", (-1, -2))):
        with pytest.raises(ValueError, match="must"):
            solver[name](*given)


@pytest.mark.parametrize(("power", "digits"), [(2, None), (8, None), (2, 30)])
def test_a_quantile_at_which_the_density_vanishes_comes_with_its_doubt(power, digits):
    theory = Theory(f"density(x^{power}, -1, 1)", 1, digits)
    with pytest.warns(UserWarning, match="few or no right digits"):
        hedge = theory.gamma(0.5)
    assert abs(hedge) ** (power + 1) < 1e-14  # which is how far F is from 1/2 there


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("digits", [None, 10])
def test_other_quantiles_come_with_none(digits):
    assert Theory("density(x^2, -1, 1)", 1, digits).gamma(0.25) == pytest.approx(0.5 ** (1 / 3))
    assert Theory("normal", 1, digits).gamma(0.999999) == pytest.approx(stats.norm.ppf(1e-6))


def test_a_tail_too_heavy_for_the_loss_still_has_its_hedge():
    theory = Theory(stats.t(1.3), 1)
    assert theory.gamma(0.3) == pytest.approx(stats.t(1.3).isf(0.3))
    for needs_the_loss in (theory.omega, theory.zeta0, theory.eta):
        with pytest.raises(InputError, match="too heavy"):
            needs_the_loss(0.3, 0.25)


def test_a_best_pool_that_is_in_doubt_says_why():
    with pytest.warns(UserWarning, match="a cheaper pool may exist"):
        Theory("uniform", 1).best_pool(0.3, "0.2*n*(1.1 + sin(n))", 1e5)
    with pytest.raises(InputError, match="jump of the spread, at n = 100"):
        Theory("uniform", 1, digits=20).best_pool(0.3, "1 if n < 100 else 30", 100)
