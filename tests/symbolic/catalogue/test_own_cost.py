import numpy as np
import pytest
import sympy as sp
from scipy import optimize

from blendstaff import InputError, derive, export_solver
from symbolic.theory.symbols import beta, c0, c1, f, m, n, sigma
from tests.sampling import sampled

COSTS = {
    "1.5*c0*m + c1*n + k*n^2": (0.001, lambda m, n, k: 0.6 * m + n / 3 + k * n**2),
    "c0*m + c1*n + k*sqrt(m + n)": (2, lambda m, n, k: 0.4 * m + n / 3 + k * np.sqrt(m + n)),
    "c0*m + c1*n + k*m^1.5": (0.01, lambda m, n, k: 0.4 * m + n / 3 + k * m**1.5),
    "c0*m + k*(m + n)^2 + c1*n*m/50": (
        0.004,
        lambda m, n, k: 0.4 * m + k * (m + n) ** 2 + n * m / 150,
    ),
    "c0*m + c1*n + k*(m + n)": (0.1, lambda m, n, k: 0.4 * m + n / 3 + k * (m + n)),
}


def rate(cost, m, n, load, width=1.0):
    """For uniform noise and σ = n^0.75, by the closed form of the mean shortage."""
    k, staffing = COSTS[cost]
    spread, need = width * n**0.75 + 1e-12, load - m - n
    inside = np.clip(need + spread, 0, 2 * spread) ** 2 / (4 * spread)
    return staffing(m, n, k) + 4 / 3 * np.where(need > spread, need, inside)


def brute_force(cost, loads, width=1.0):
    def total(plan):
        plan = np.maximum(plan, 0)
        return sum(rate(cost, plan[0], n, R, width) for n, R in zip(plan[1:], loads, strict=True))

    levels = np.linspace(0, 1.5 * max(loads), 601)
    tables = [rate(cost, levels[:, None], levels, load, width) for load in loads]
    best = np.argmin(sum(table.min(axis=1) for table in tables))
    start = [levels[best], *(levels[table[best].argmin()] for table in tables)]
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxfev": 20_000}
    found = optimize.minimize(total, start, method="Nelder-Mead", options=options)
    return found.fun, *np.maximum(found.x, 0)


@pytest.mark.parametrize("cost", sampled(COSTS, every=2))
def test_numbers_and_the_exported_solver_match_brute_force(cost):
    k = COSTS[cost][0]
    document = derive(["theorem-2", "lemma-2"], "uniform", cost=cost, at={"k": k})
    for derivation, width in zip(document, (1, 0), strict=True):
        found = [derivation.values[key] for key in ("objective", "fixed", "pool")]
        wanted = brute_force(cost, [100], width)
        assert found[0] == pytest.approx(wanted[0], rel=1e-7)
        assert found[1:] == pytest.approx(wanted[1:], abs=1e-2)
    solver = {}
    exec(export_solver("uniform", "n^0.75", cost=cost), solver)
    plan = solver["solve"]([200, 100], 0.4, 1 / 3, 4 / 3, k=k)
    priced = rate(cost, plan.fixed, np.array(plan.flexible), np.array([200, 100])).sum()
    assert plan.objective == pytest.approx(priced, rel=1e-10)
    assert priced <= brute_force(cost, [200, 100])[0] * (1 + 1e-10)
    assert "omega" not in solver


def test_the_conditions_hold_at_the_optimum():
    cost = "1.5*c0*m + c1*n + k*n^2"
    _, fixed, pool = brute_force(cost, [100])
    document = derive(["theorem-2", "second-derivative", "lemma-2"], "uniform", "n^0.75", cost=cost)
    at = {"c0": 0.4, "c1": 1 / 3, "beta": 4 / 3, "k": 0.001, "m": fixed, "n": pool, "R": 100}
    at["z"] = (100 - fixed - pool) / pool**0.75

    def value(formula):
        return float(formula.subs({s: at[s.name] for s in formula.free_symbols}))

    slopes = [value(document[0].results[key]) for key in ("slope", "slope_m")]
    assert min(fixed, pool) > 1 and slopes == pytest.approx([0, 0], abs=1e-5)
    step, steps = 0.01, np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) * 0.01
    cross = rate(cost, *(steps + np.r_[fixed, pool]).T, 100) @ [1, -1, -1, 1] / (2 * step) ** 2
    density = document[1].results["cross"].replace(f, lambda _: 0.5)
    spread = {sigma(n): n**0.75, sigma(n).diff(n): 0.75 * n**-0.25}
    assert value(density.xreplace(spread)) == pytest.approx(cross, rel=1e-4)
    assert value(document[2].results["blend_pool"]) == pytest.approx((0.6 - 1 / 3) / 0.002)
    assert document[1].results["curvature"].coeff(sp.Symbol("k", positive=True)) == 2


def test_a_hedge_is_given_where_its_limit_exists_and_else_the_reason():
    def hedge(cost):
        return derive("theorem-3", "uniform", cost=cost)[0]

    assert hedge("c0*m + c1*n + k*sqrt(m + n)").results["gamma"] == 1 - 2 * c1 / beta
    assert hedge("c0*m + 2*c1*n^2/(1 + n)").results["gamma"] == 1 - 4 * c1 / beta
    for cost, reason in (("c0*m + k*n^2", "without bound"), ("c0*m + n^k", "needs a number")):
        assert not hedge(cost).results and reason in hedge(cost).steps[0].text


def test_thresholds_carry_over_to_a_linear_cost_only():
    u = sp.Symbol("u", positive=True)
    linear = derive("lemma-5", "uniform", cost=c0 * m + c1 * n + u * (m + n), at={"u": 0.1})[0]
    assert linear.values == pytest.approx(derive("lemma-5", "uniform", at={"c0": 0.5})[0].values)
    assert linear.results["zeta0"].has(u)
    left_out = derive("lemma-5", "uniform", cost="c0*m + c1*n + u*n^2")[0]
    assert not left_out.results and left_out.steps[0].text.startswith("Left out")


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        ("c0*m + abs(n - 3)", "smooth"),
        ("c1*n", "rise with m"),
        ("m + n + beta", "use beta themselves"),
        ("m + n + loads", "uses the name loads"),
        (m + n + sp.Symbol("k=1): import os"), "no plain name"),
        ("m + __import__('os')", "unknown function"),
    ],
)
def test_bad_costs_are_refused(cost, cause):
    with pytest.raises(InputError, match=cause):
        export_solver("uniform", "n^0.75", cost=cost)


def test_the_flag(cli):
    assert "2⋅k⋅n" in cli("derive", "theorem-2", "--cost", "c0*m + c1*n + k*n^2").out
    assert "*, k)" in cli("export", "--noise", "uniform", "--spread", "n", "--cost", "m + k*n").out
