"""Several pools, a correlation and the worst case, against minimisation that uses no derivation."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, special, stats

from blendstaff import InputError, derive
from tests.sampling import sampled
from tests.witnesses import lowest

BETA, LOAD = 4 / 3, 100


def normal_shortage(need, spread):
    return need * special.ndtr(need / spread) + spread * stats.norm.pdf(need / spread)


def least(cost, *start):
    options = {"ftol": 1e-15, "gtol": 1e-10}
    return optimize.minimize(cost, start, bounds=[(0, None)] * len(start), options=options)


def at_values(formula, **values):
    return float(formula.subs({each: values[each.name] for each in formula.free_symbols}))


def test_the_reference_values_come_out():
    pools = {"c1": 0.25, "c2": 0.3, "c3": 0.45, "a1": 0.3, "a2": 0.15, "a3": 0.02}
    assert derive("several-pools", "normal", at=pools)[0].values == pytest.approx(
        {"kappa": 0.344245, "pool_1": 38.302, "pool_2": 71.927, "pool_3": 0}, rel=1e-5
    )
    at = {"c0": 1 / 3, "c1": 0.35, "swing": 20, "rho": 0.5}
    found = derive("correlation", "normal", at=at)[0].values
    assert [found[key] for key in ("fixed", "pool", "objective")] == pytest.approx(
        [82.8684, 28.9614, 41.24732], rel=2e-6
    )
    assert derive("worst-case", at={"c0": 1 / 3})[0].values == pytest.approx(
        {"gamma": 0.577350, "zeta0": 0.188996, "kappa": 0.494335}, abs=1e-6
    )


@pytest.mark.parametrize("seed", sampled(range(20), every=10))
def test_normal_pools_are_the_cheapest(seed):
    random = np.random.default_rng(seed)
    wages, slopes = random.uniform(0.2, 0.39, 3).round(3), random.uniform(0.05, 0.8, 3).round(2)
    at = {f"c{j}": wage for j, wage in enumerate(wages, 1)}
    at |= {f"a{j}": slope for j, slope in enumerate(slopes, 1)}
    (found,) = derive("several-pools", "normal(0.5)", at=at)

    def cost(sizes):
        spread = np.linalg.norm(slopes * sizes) / 2 or 1e-9
        return wages @ sizes + BETA * normal_shortage(LOAD - sizes.sum(), spread)

    best, keys = least(cost, 30, 30, 30), ["pool_1", "pool_2", "pool_3"]
    assert LOAD * found.values["kappa"] == pytest.approx(best.fun, rel=1e-7)
    assert [found.values[key] for key in keys] == pytest.approx(best.x, abs=0.02)
    known = at | {"kappa": found.values["kappa"], "beta": BETA, "R": LOAD, "m": 0}
    assert [at_values(found.results[key], **known) for key in keys] == pytest.approx(
        best.x, abs=0.02
    )
    assert at_values(found.results["kappa_condition"], **known) == pytest.approx(0, abs=1e-6)


def test_pools_of_another_law_are_the_cheapest():
    values = derive("several-pools", "uniform", at={"c1": 0.3, "c3": 0.9})[0].values
    second = (np.arange(2000) + 0.5) / 1000 - 1

    def cost(sizes):
        spread = 0.25 * sizes[0]
        scores = (LOAD - sizes.sum() - 0.15 * sizes[1] * second) / spread
        loss = (1 + scores.clip(-1, 1)) ** 2 / 4 + np.maximum(scores - 1, 0)
        return 0.3 * sizes.sum() + BETA * spread * loss.mean()

    best = least(cost, 50, 50)
    assert LOAD * values["kappa"] == pytest.approx(best.fun, rel=1e-6)
    assert [values[f"pool_{j}"] for j in (1, 2, 3)] == pytest.approx([*best.x, 0], abs=0.02)


@pytest.mark.parametrize(
    ("wage", "rho", "has_employees", "has_pool"),
    [(0.41, 0.6, True, True), (0.37, -0.6, True, False), (0.2, -0.3, False, True)],
)
def test_the_plan_for_correlated_normal_noises_is_the_cheapest(wage, rho, has_employees, has_pool):
    at = {"c1": wage, "rho": rho, "swing": 10}
    (found,) = derive("correlation", "normal(0.8)", demand_noise="normal(2)", at=at)

    def cost(plan):
        weights = np.array([20, -0.2 * plan[1]])
        spread = np.sqrt(weights @ [[1, rho], [rho, 1]] @ weights)
        return [0.4, wage] @ plan + BETA * normal_shortage(LOAD - plan.sum(), spread)

    best, values = least(cost, 50, 50), found.values
    assert list(best.x > 0) == [has_employees, has_pool]
    assert values["objective"] == pytest.approx(best.fun, rel=1e-8)
    assert [values["fixed"], values["pool"]] == pytest.approx(best.x, abs=0.02)
    assert (wage < values["threshold"]) == has_pool
    if has_employees:
        known = {"c0": 0.4, "c1": wage, "beta": BETA, "a": 0.25, "s": 10, "rho": rho, "R": LOAD}
        for key in ("threshold", "pool", "fixed"):
            formula = at_values(found.results[key], n=values["pool"], **known)
            assert formula == pytest.approx(values[key], abs=1e-6)


@pytest.mark.parametrize("rho", [0.7, -0.4])
def test_the_threshold_for_any_laws_is_what_a_first_worker_saves_on_drawn_days(rho):
    scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 400_000)
    turnout = 2 * special.ndtr(scores[:, 0]) - 1
    loads = LOAD + 30 * stats.triang(0.5, -1, 2).ppf(special.ndtr(scores[:, 1]))
    is_short = loads > np.quantile(loads, 1 - 0.4 / BETA)
    saved = BETA * np.mean(is_short * (1 + 0.25 * turnout))
    (found,) = derive("correlation", "uniform", demand_noise="triangular", at={"rho": rho})
    assert found.values["threshold"] == pytest.approx(saved, abs=5e-4)


@pytest.mark.parametrize("score", [-2.5, 0.0, 0.7])
def test_the_worst_loss_is_the_largest_over_all_laws_on_a_grid(score):
    points = np.linspace(-8, 8, 801)
    moments = {"A_eq": [points**0, points, points**2], "b_eq": [1, 0, 0.25]}
    largest = -optimize.linprog(-np.maximum(score - points, 0), **moments).fun
    loss = derive("worst-case", "worst_case(0.5)")[0].results["loss"]
    assert at_values(loss, z=score) == pytest.approx(largest, abs=1e-4)


def test_the_worst_case_plans_minimise_the_bound():
    def short(need, spread):
        return BETA * (need + np.hypot(need, spread)) / 2

    share, kappa = lowest(lambda y: y / 3 + short(1 - y, y / 4), 0.5, 2)
    uniform = (np.arange(20_000) + 0.5) / 10_000 - 1
    wanted = {
        "gamma": lowest(lambda g: g / 3 + short(-g, 1), -3, 3)[0],
        "zeta0": -lowest(lambda y: (short(1 - y, y / 4) - 0.4) / y, 0.5, 2)[1],
        "kappa": kappa,
        "kappa_if_true": share / 3 + BETA * np.maximum(1 - share - share * uniform / 4, 0).mean(),
    }
    assert derive("worst-case", "uniform")[0].values == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "given", "reason"),
    [
        ("worst-case", {"noise": "normal(2)"}, "has the variance 4"),
        ("several-pools", {"noise": "uniform", "spread": "n^0.75"}, "not a positive multiple"),
        ("correlation", {"noise": "uniform", "demand_noise": [-1, 1]}, "has atoms"),
    ],
)
def test_an_unmet_assumption_withholds_the_numbers(name, given, reason):
    (found,) = derive(name, **given)
    assert found.applies is False and reason in found.caution and not found.values


def test_each_says_that_it_is_not_the_papers():
    document = derive(["several-pools", "correlation", "worst-case"])
    assert all(each.source.startswith("Beyond the paper") for each in document)


def test_a_correlation_of_one_is_refused():
    with pytest.raises(InputError, match="rho"):
        derive("correlation", "normal", at={"rho": 1})


def test_a_users_symbol_stays_apart_from_the_correlation():
    threshold = derive("correlation", "normal", "rho*n")[0].results["threshold"]
    assert len(threshold.free_symbols - set(sp.symbols("c0 beta", positive=True))) == 2
