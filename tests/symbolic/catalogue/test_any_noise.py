"""The noises that researchers try, each against minimisation over its twin in scipy."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import stats as symbolic_stats

from blendstaff import InputError, derive, export_solver
from blendstaff.example_numbers import EXAMPLE
from symbolic.theory import symbols
from tests.sampling import sampled
from tests.witnesses import lowest

S = sp.Symbol("s", positive=True)
LOGNORMAL = stats.lognorm(0.5, -1, np.exp(-1 / 8))
TWINS = {
    "laplace(0.5)": [(1, stats.laplace(0, 0.5))],
    "density(exp(-abs(x)/s), -oo, oo)": [(1, stats.laplace(0, 0.5))],
    "density(exp(-x)/(1 + exp(-x))^2, -inf, inf)": [(1, stats.logistic())],
    "student_t(3, 0.5)": [(1, stats.t(3, 0, 0.5))],
    "student_t(2.5)": [(1, stats.t(2.5))],
    "gamma(2.5, 0.2)": [(1, stats.gamma(2.5, -0.5, 0.2))],
    "density(exp(-x), -1, inf)": [(1, stats.expon(-1))],
    "density(exp(x), -inf, 1)": [(1, stats.weibull_max(1, 1))],
    "lognormal(0.5)": [(1, LOGNORMAL)],
    "density(s - abs(x), -s, s)": [(1, stats.triang(0.5, -0.5, 1))],
    "mixture({normal(0.2) - 0.6: 0.4, laplace(0.1) + 0.4: 0.6})": [
        (0.4, stats.norm(-0.6, 0.2)),
        (0.6, stats.laplace(0.4, 0.1)),
    ],
    "atoms({-1: 0.2, 0: 0.4, 0.5: 0.4})": [
        (weight, stats.uniform(value, 1e-12)) for value, weight in ((-1, 0.2), (0, 0.4), (0.5, 0.4))
    ],
    symbolic_stats.Uniform("X", -S, S): [(1, stats.uniform(-0.5, 1))],
    symbolic_stats.Gamma("X", 2, sp.S.Half) - 1: [(1, stats.gamma(2, -1, 0.5))],
}


def loss_of(twins):
    """E[(z − ε)⁺], from quantiles at levels that crowd towards both tails."""
    t, step = np.linspace(-35, 35, 200_001, retstep=True)
    level = 1 / (1 + np.exp(abs(t)))
    values = np.concatenate([np.where(t < 0, law.ppf(level), law.isf(level)) for _, law in twins])
    weights = np.concatenate([share * level * (1 - level) * step for share, _ in twins])
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    mass, moment = np.r_[0, np.cumsum(weights)], np.r_[0, np.cumsum(weights * values)]
    return lambda z: z * mass[np.searchsorted(values, z)] - moment[np.searchsorted(values, z)]


@pytest.mark.parametrize("noise", sampled(TWINS, every=4), ids=str)
def test_derived_numbers_and_the_exported_solver_match_direct_minimisation(noise):
    loss, has_width = loss_of(TWINS[noise]), "s)" in str(noise) or noise is list(TWINS)[-2]

    def short(need, spread):
        return 4 / 3 * spread * loss(need / spread)

    pool, cost = lowest(lambda n: n / 3 + short(100 - n, n**0.75), 60, 200)
    eta, kappa = lowest(lambda y: y / 3 + short(1 - y, y / 4), 0.5, 2)
    direct = {
        ("theorem-2", "pool"): pool,
        ("lemma-3", "eta"): eta,
        ("lemma-3", "omega"): -lowest(lambda z: (short(z, 1) - 0.4 * z) / 4, -3, 3)[1],
        ("effective-wage", "kappa"): kappa,
        ("theorem-3", "gamma"): lowest(lambda g: g / 3 + short(-g, 1), -3, 3)[0],
    }
    document = derive([id for id, _ in direct], noise, at={"s": 0.5} if has_width else {})
    example = {
        getattr(symbols, key): value for key, value in EXAMPLE.items() if key in vars(symbols)
    } | {S: 0.5}
    for (id, key), value in direct.items():
        assert document[id].values[key] == pytest.approx(value, abs=5e-4, rel=1e-4), (id, key)
        formula = document[id].results.get(key, symbols.x).subs(example)
        if not (formula.free_symbols or formula.has(symbols.Abstract)):
            assert float(formula) == pytest.approx(document[id].values[key], rel=1e-8), (id, key)
    if not has_width:
        solver = {}
        exec(export_solver(noise, "n^0.75"), solver)
        assert solver["solve"]([100], 1, 1 / 3, 4 / 3).objective == pytest.approx(cost, rel=1e-6)
        assert solver["kappa"](1 / 3, 4 / 3, 1 / 4) == pytest.approx(kappa, rel=1e-6)


@pytest.mark.parametrize(
    ("noise", "cause"),
    [
        ("density(1, -oo, oo)", "cannot be normalised"),
        ("density(1/x, 1, inf)", "cannot be normalised"),
        ("density(1/(1 + x^2), -inf, inf)", "no finite mean"),
        ("density(1/(s^2 + x^2), -inf, inf)", "no finite mean"),
        ("density(exp(-x/s), -1, inf)", "mean must be 0"),
        ("density(sqrt(x + 20)*exp(-x^2), -inf, inf)", "negative or undefined"),
        ("density(1, inf, inf)", "lo < hi"),
        ("density(oo*x, -1, 1)", "only be a limit"),
        ("student_t(1)", "no mean"),
        ("atoms({-1: 0.5, 2: 0.5})", "mean must be 0"),
        ("atoms({-1: 0.5, 1: 0.6})", "add up to 1"),
        ("mixture(normal)", "with its weight"),
    ],
)
def test_what_is_no_noise_is_refused_with_its_cause(noise, cause):
    with pytest.raises(InputError, match=cause):
        derive("theorem-3", noise)


def test_a_sympy_variable_is_named_by_its_law():
    assert derive("noise", symbolic_stats.Laplace("X", 0, 1)).title.endswith("ε: Laplace(0, 1)")
