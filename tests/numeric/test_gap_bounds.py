"""No plan is further from the optimum than its `gap_bound`, and each bound is as stated."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from blendstaff import (
    Costs,
    Demand,
    Period,
    Problem,
    ShowUp,
    Supply,
    Targets,
    compare,
    derive,
    evaluate,
    solve,
)
from numeric.plan_checks import beyond_its_bound, withdrawn
from tests.conftest import ROOT
from tests.sampling import sampled
from tests.witnesses import in_unit, lowest, paper_problem

BETA, K = 4 / 3, 3**0.5 / (1 + 3**0.5)  # of `paper_problem`
METHODS = ("stochastic-fluid", "fluid", "asymptotic")
SKEWED_ATOMS = "atoms({-1: 0.2, 0.25: 0.8})"


def queue_term(problem):
    """Q, from the rates as they were given."""
    theta, costs, total = 1 / problem.patience.mean, problem.costs, 0
    for period in problem.periods:
        mu = period.service_rate or problem.service_rate
        v, beta = math.sqrt(theta / mu), (costs.waiting / theta + costs.abandonment) * mu
        total += period.length * beta * v / (1 + v) * math.sqrt(period.arrival_rate / mu)
    return total


def uniform_loss(z):
    return np.clip(z + 1, 0, 2) ** 2 / 4 + np.maximum(z - 1, 0)


def test_the_reference_bounds():
    table = compare(paper_problem([100], 1, 1 / 3, "sqrt(n)")).to_frame().set_index("method")
    assert table["gap"].round(3).tolist() == [0, 0.374, 1.646, 1.646]
    assert table["gap_bound"].round(2).tolist()[1:] == [8.45, 11.79, 11.79]


def test_the_fluid_bound_takes_each_period_at_its_own_rates():
    periods = [Period(300, 2), Period(0, 5), Period(90, 0.5, service_rate=0.5), Period(40, 3)]
    problem = Problem(
        service_rate=2,
        patience="exponential(rate=0.5)",
        costs=Costs(0.5, 0.7, 1, 1),
        supply=Supply("n/5", "triangular"),
        periods=periods,
        demand=Demand("lam/10"),
        shrinkage=0.2,
    )
    plan, noise = solve(problem, "fluid"), 0
    for period, pool in zip(periods, plan.flexible, strict=True):
        per_worker = 0.8 * (period.service_rate or 2)
        swing = period.arrival_rate / 10 / per_worker
        noise += period.length * 3 * per_worker * (pool / 5 / 6 + swing / 4)
    assert plan.pool > 0 and plan.gap_bound == pytest.approx(queue_term(problem) + noise)


def hedged_excess(need, pool, power=0.75, wage=1 / 3):
    w = 2 * wage / BETA - 1
    k, spread = BETA * uniform_loss(w) - wage * w, need**power
    off, wider = abs(pool - need + w * spread), max(pool**power - spread, 0)
    return BETA * (off + wider / 4) + k**2 * spread**2 / need / (BETA - wage)


@pytest.mark.parametrize("order", [1, 3])
def test_the_bound_of_a_hedged_pool(order):
    problem = paper_problem([(3000, 2), (1000, 3)], 0.3, 1 / 3, "n^0.75")
    plan = solve(problem, "asymptotic", order=order)
    wanted = queue_term(problem) + 2 * hedged_excess(2000, plan.pool)
    assert plan.fixed == 1000 and plan.gap_bound == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("changes", "integer"),
    [
        ({"fixed": 0.34}, False),  # employees could pay once the pool's spread is counted
        ({"spread": "n^0.75 + 3*max(0, 1 - abs(n - 50)/9)"}, False),  # not concave
        ({"noise": SKEWED_ATOMS}, False),
        ({"fixed": 0.36, "demand": Demand("lam^0.75/2")}, False),  # the wages are too close
        ({"spread": "n/4", "noise": SKEWED_ATOMS}, True),  # rounded, so no longer the optimum
        ({"rates": [(1000, 1), (100.5, 3)], "fixed": 0.2}, True),  # its employees are rounded
    ],
    ids=str,
)
def test_a_plan_outside_its_theorem_has_the_bound_of_any_plan(changes, integer):
    given = {"rates": [1000], "fixed": 1, "flexible": 1 / 3, "spread": "n^0.75"}
    problem = paper_problem(**given | changes)
    plan, least = solve(problem, "asymptotic", integer), solve(problem, "fluid").objective
    assert plan.gap_bound == pytest.approx(queue_term(problem) + plan.objective - least)


def joint_excess(load, pool):
    spread, noise = load**0.75, np.linspace(-1, 1, 40_001)
    short = spread * uniform_loss((load - pool + spread / 2 * noise) / spread)
    h = (pool - load) / 3 + BETA * np.trapezoid(short, noise) / 2
    return BETA / 4 * (max(pool**0.75 - spread, 0) + spread / load * h / (BETA - 1 / 3))


@pytest.mark.parametrize(
    ("fixed", "spread", "swing", "excess"),
    [
        (0.3, "n^0.75", "lam/4", lambda pool: 0),
        (1, "n^0.6", "lam/4", lambda pool: BETA / 4 * pool**0.6),
        (1, "n^0.75", "sqrt(lam)", lambda pool: hedged_excess(1e4, pool) + BETA * 100 / 4),
        (1, "n^0.75", "lam^0.75/2", lambda pool: joint_excess(1e4, pool)),
    ],
    ids=["a", "b.I", "b.II", "b.III"],
)
def test_the_bounds_of_theorem_6(fixed, spread, swing, excess):
    problem = paper_problem([(1e4, 2)], fixed, 1 / 3, spread, demand=Demand(swing))
    plan = solve(problem, "asymptotic")
    assert plan.gap_bound == pytest.approx(2 * (BETA * K * 100 + excess(plan.pool)))


@pytest.mark.parametrize("caps", [{}, {"max_pool": 9}, {"max_pool": 9, "max_fixed": 12}], ids=str)
def test_a_fluid_plan_in_invitations_is_held_against_the_least_fluid_cost(caps):
    loads, lengths = np.array([40.5, 22.2, 9.0]), np.array([1, 2, 2.5])
    problem = paper_problem(np.c_[loads, lengths], 0.3, 0.5, supply=ShowUp(0.7), **caps)
    plan, eye = solve(problem, "fluid"), np.eye(3)
    least = optimize.linprog(
        np.r_[0.3 * lengths.sum(), 0.5 * 0.7 * lengths, BETA * lengths],
        -np.c_[np.ones(3), 0.7 * eye, eye],
        -loads,
        bounds=[(0, problem.max_fixed), *[(0, problem.max_pool)] * 3, *[(0, None)] * 3],
    ).fun
    relaxed = 0
    for load, length, invited in zip(loads, lengths, plan.flexible, strict=True):
        short = stats.binom(invited, 0.7).expect(lambda k, u=load - plan.fixed: (u - k).clip(0))
        relaxed += length * (0.3 * plan.fixed + 0.5 * 0.7 * invited + BETA * short)
    assert plan.gap_bound == pytest.approx(queue_term(problem) + relaxed - least)


@pytest.mark.parametrize("spread", sampled(["5*n", "5*n + sqrt(n)", "40*sqrt(n)"], every=2))
def test_the_bound_is_widened_where_the_floor_under_turnout_makes_the_plain_one_false(spread):
    problem = paper_problem([100], 1, 1 / 3, spread)
    plan = solve(problem, "stochastic-fluid")
    _, best = lowest(lambda pool: evaluate(problem, 0, [pool]).cost, 0, 200, points=11)
    assert queue_term(problem) < plan.cost - best < plan.gap_bound and "widened" in plan.gap_reason


def test_the_floor_is_bounded_closely_from_above_at_the_worst_pool():
    plan = solve(paper_problem([(100, 2)], 1, 1 / 3, "40*sqrt(n)"), "stochastic-fluid")
    pools = np.linspace(1e-9, plan.cost / 2 * 3, 10_001)
    worst = 2 * BETA * (40 * pools**0.5 * uniform_loss(-(pools**0.5) / 40)).max()
    assert worst <= plan.gap_bound - (plan.cost - plan.objective) <= 1.1 * worst


def test_the_bound_is_widened_where_the_floor_under_demand_makes_the_plain_one_false():
    demand = Demand("lam", "atoms({-100: 0.5, 100: 0.5})")
    problem = paper_problem([0.01], 0.3, 2, "0", demand=demand)
    comparison = compare(problem, methods=["stochastic-fluid"])
    plan = comparison.plans[1]
    assert queue_term(problem) < plan.cost - plan.objective <= plan.gap_bound
    assert comparison.gaps[1] <= plan.gap_bound


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_follows_a_change_of_units(method):
    problem = paper_problem([(300, 2), (100, 3)], 0.3, 1 / 3, "2*n^0.75")
    usual = solve(problem, method).gap_bound
    assert solve(in_unit(problem, 60, 7), method).gap_bound == pytest.approx(7 * usual, rel=1e-6)


def test_each_value_of_a_seen_demand_counts_as_a_period():
    problem = paper_problem([100], demand=Demand("lam/2", [-1, 1], seen=True))
    wanted = BETA * K * (50**0.5 + 150**0.5) / 2
    assert solve(problem, "stochastic-fluid").gap_bound == pytest.approx(wanted)


@pytest.mark.parametrize("method", METHODS)
def test_without_calls_the_bound_is_0(method):
    assert solve(paper_problem([0, 0], spread="n^0.75"), method).gap_bound == 0


@pytest.mark.parametrize(
    ("method", "changes", "reason"),
    [
        ("exact", {}, ""),
        ("diffusion", {}, "no theorem"),
        ("fluid", {"patience": "lomax(1, 2)"}, "exponential patience"),
        ("stochastic-fluid", {"targets": Targets(max_abandon=0.05)}, "targets"),
        ("stochastic-fluid", {"spread": "0.2*n*(1.05 + sin(n))"}, "valley"),
        ("fluid", {"demand": Demand("lam/5", seen=True)}, "some values of demand"),
        ("fluid", {"spread": "n/4 if n < 110 else exp(2*n)"}, "could not be bounded"),
    ],
    ids=str,
)
def test_a_plan_without_a_bound_says_why(method, changes, reason):
    plan = solve(paper_problem(**{"fixed": 1} | changes), method)
    assert plan.gap_bound is None and reason in plan.gap_reason
    assert bool(plan.gap_reason) == (method != "exact")


def test_a_gap_above_its_bound_fails_the_check():
    exact, fluid = compare(paper_problem(), methods=["fluid"]).plans
    gap = fluid.cost - exact.cost
    assert not beyond_its_bound(replace(fluid, gap_bound=gap), exact)
    false = replace(fluid, gap_bound=0.99 * gap)
    checked = withdrawn(false, beyond_its_bound(false, exact))
    assert (checked.status, checked.gap_bound) == ("failed check", None)
    assert "its bound is" in checked.warnings[0] and "failed" in checked.gap_reason


def test_the_commands_show_the_bound_or_why_there_is_none(cli):
    cli("example", "--out", "scenario.toml")
    bound = BETA * K * (200**0.5 + 100**0.5)
    command = ("solve", "scenario.toml", "--method")
    assert cli(*command, "stochastic-fluid", "--json").json["gap_bound"] == pytest.approx(bound)
    assert f"at most {bound:.2f} above" in cli(*command, "stochastic-fluid").out
    assert "no bound: no theorem" in cli(*command, "diffusion").out
    exact, relaxed, *_ = cli("compare", "scenario.toml", "--json").json["plans"]
    assert exact["gap_bound"] is None and relaxed["gap_bound"] == pytest.approx(bound)
    table = cli("compare", "scenario.toml").out
    assert f"{bound:.2f}" in table and "no gap bound for diffusion" in table


@pytest.mark.parametrize("spread", sampled(["n^0.75", "sqrt(n)"], every=2))
def test_the_derivation_has_the_formulas_and_the_numbers_of_solve(spread):
    at = {"c0": 1, "c1": 1 / 3, "beta": BETA, "mu": 2, "theta": 6, "R": 100}
    (derivation,) = derive("gap-bound", "uniform", spread, at=at)
    problem = paper_problem([100], 1, 1 / 3, spread)
    wanted = {each.replace("-", "_"): solve(problem, each).gap_bound for each in METHODS}
    assert derivation.applies
    assert derivation.values == pytest.approx(wanted | {"queue": BETA * K * 10})
    numbers = at | {"v": 3**0.5, "n": 100, "s": 0}
    for key in ("stochastic_fluid", "fluid"):
        formula = derivation.results[key]
        value = formula.subs({s: numbers.get(s.name, 0) for s in formula.free_symbols})
        assert float(value) == pytest.approx(wanted[key])


@pytest.mark.parametrize(
    ("noise", "spread", "is_claimed"),
    [
        *(("uniform", each, True) for each in ("min(n/4, 9) + 2", "log(1 + n)", "sqrt(n + n^0.3)")),
        *(("uniform", each, False) for each in ("n^1.1/9", "max(n/4, 9)", "sqrt(n)*exp(-n/999)")),
        (SKEWED_ATOMS, "n^0.75", False),
    ],
)
def test_the_derivation_claims_the_hedged_bound_only_on_its_assumptions(noise, spread, is_claimed):
    (derivation,) = derive("gap-bound", noise, spread)
    assert derivation.applies is (True if is_claimed else None) and derivation.values["fluid"] > 0
    assert ("not claimed" in derivation.caution) != is_claimed


SPREADS = (
    *("0", "sqrt(n)", "3*sqrt(n)", "n^0.6", "n^0.75/2", "n^0.75", "n^0.9/3", "n/4", "n", "2*n"),
    *("5*n", "n/5 + sqrt(n)", "min(n/2, 6)", "3", "n^1.1/9"),
)
NOISES = ("uniform", "triangular", "normal", "beta(2, 5)", "beta(5, 2)", SKEWED_ATOMS)
SWINGS = ("sqrt(lam)", "lam^0.6", "lam^0.75/2", "lam/5", "1.5*lam")


def drawn_problem(seed):
    """A problem with exponential patience and no targets, and whether workers are whole."""
    draw = np.random.default_rng([21, seed])

    def between(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    def sometimes(chance):
        return draw.random() < chance

    def one_of(choices):
        return choices[draw.integers(len(choices))]

    mu, waiting, abandonment = between(0.1, 30), between(0.1, 10), between(0.1, 10)
    theta, shows_up = mu * between(0.03, 30), sometimes(0.1)
    beta, load = (waiting / theta + abandonment) * mu, between(0.05, 100 if shows_up else 1e5)
    rates_differ, periods = sometimes(0.1), []
    for place in range(one_of((1, 1, 2, 3, 4))):
        own = mu * between(0.5, 2) if rates_differ else None
        share = 0 if place and sometimes(0.1) else draw.uniform(0.2, 1)
        periods.append(Period(share * load * mu, between(0.1, 10), service_rate=own))
    supply = Supply(one_of(SPREADS), one_of(NOISES))
    if shows_up:
        supply = ShowUp(draw.uniform(0.4, 1), one_of((0, 0.1)))
    demand = None
    if sometimes(0.2):
        noise = one_of(NOISES)
        demand = Demand(one_of(SWINGS), noise, seen="atoms" in noise and sometimes(0.3))
    problem = Problem(
        service_rate=mu,
        patience=f"exponential(rate={theta})",
        costs=Costs(beta * between(0.05, 1.2), beta * between(0.03, 1.2), waiting, abandonment),
        supply=supply,
        periods=periods,
        demand=demand,
        shrinkage=0.3 if sometimes(0.1) else 0,
        max_fixed=int(draw.uniform(0, load)) if sometimes(0.1) else None,
        max_pool=int(draw.uniform(0, load)) if sometimes(0.1) else None,
    )
    return problem, sometimes(0.2)


def shares_of_the_bounds(seed):
    """Each plan's gap over its bound, by method, once the bound is seen to hold."""
    problem, integer = drawn_problem(seed)
    exact, relaxed, *others = compare(problem, integer).plans
    shares, rounding = {}, 1e-8 * exact.cost
    for plan in (relaxed, *others):
        gap = plan.cost - exact.cost
        if plan.gap_bound is None:
            assert plan.status == "stopped early", (seed, plan.gap_reason, plan.warnings)
            continue
        assert gap <= plan.gap_bound + rounding, (seed, plan.method)
        shares[plan.method] = gap / plan.gap_bound
        # Q has room to spare, which could hide a fault in the rest of the bound.
        if plan.method == "asymptotic" and not relaxed.surge:
            rest = plan.gap_bound - max(queue_term(problem), plan.cost - plan.objective)
            assert plan.objective - relaxed.objective <= rest + rounding, (seed, plan.gap_reason)
    if problem.demand is None and (isinstance(problem.supply, ShowUp) or not problem.supply.spread):
        assert relaxed.gap_bound == pytest.approx(queue_term(problem)), seed  # nothing is floored
    return shares


@pytest.mark.parametrize("seed", range(5))
def test_no_gap_exceeds_its_bound(seed):
    assert max(shares_of_the_bounds(seed).values()) <= 1


@pytest.mark.study
def test_no_gap_exceeds_its_bound_on_a_thousand_problems():
    counts, largest = Counter(), Counter()
    for seed in range(1000):
        shares = shares_of_the_bounds(seed)
        counts.update(shares.keys())
        largest |= Counter(shares)
    page = (ROOT / "docs" / "beyond.md").read_text("utf-8")
    for method in METHODS:
        (row,) = re.findall(rf"\| `{method}` \| ([\d,]+) \| ([\d.]+) \|", page)
        stated = [float(cell.replace(",", "")) for cell in row]
        # Rounding decides whether a few of the searches stop early.
        assert stated == pytest.approx([counts[method], largest[method]], rel=0.01), method


@pytest.mark.parametrize("seed", sampled(range(60), every=13))
def test_a_theorem_bounds_the_excess_of_its_plan_without_the_help_of_q(seed):
    draw = np.random.default_rng([6, seed])
    power, noises = draw.choice([0.6, 0.75]), draw.choice(NOISES[:4], 2).tolist()
    demand = Demand(f"lam^{draw.choice([0.4, power, 0.9])}", noises[0]) if seed % 4 else None
    loads = 10 ** draw.uniform(1, 5) * draw.uniform(0.2, 1, 1 if demand else 3)
    wages = draw.uniform(0.5, 1.3), draw.uniform(0.05, 0.7)
    problem = paper_problem(loads, *wages, f"n^{power}/2", noises[1], demand=demand)
    plan, best = solve(problem, "asymptotic"), solve(problem, "stochastic-fluid")
    assert plan.objective - best.objective <= plan.gap_bound - best.gap_bound + 1e-8 * best.cost
