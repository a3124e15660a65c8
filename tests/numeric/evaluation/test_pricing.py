import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import (
    Costs,
    Demand,
    InputError,
    Period,
    Problem,
    ShowUp,
    Supply,
    Targets,
    compare,
    erlang_a,
    evaluate,
)
from numeric.evaluation.shrinkage import flattery
from tests.witnesses import (
    birth_death_measures,
    chain_outcomes,
    composite_gauss,
    in_unit,
    paper_problem,
    turnout,
)


@pytest.mark.parametrize(
    ("load", "spread", "fixed", "pool"), [(3, "1.5*sqrt(n)", 0.5, 2), (1e6, "0.25*n", 2e5, 9e5)]
)
def test_price_matches_adaptive_quadrature(load, spread, fixed, pool):
    problem = paper_problem([load], spread=spread, noise="normal")
    width = float(problem.supply.scale(pool))
    kinks = [
        (point - fixed - pool) / width
        for point in (0, *(load + np.sqrt(load) * np.arange(-9, 10, 3)))
    ]
    queue = integrate.quad(
        lambda e: (
            stats.norm.pdf(e) * erlang_a(load, 1, 3, max(fixed + pool + width * e, 0)).mean_queue
        ),
        -9,
        9,
        points=kinks,
        epsrel=1e-11,
        limit=300,
    )[0]
    assert evaluate(problem, fixed, [pool]).cost == pytest.approx(
        fixed / 3 + 0.3 * pool + 4 * queue, rel=1e-9
    )


def test_negative_turnout_and_general_service_are_warned_of():
    problem = paper_problem(spread="sqrt(n)", service="lognormal(mean=1, variance=1)")
    first, second = evaluate(problem, 100, [0.25]).warnings
    assert "exponential service" in first and "25.0%" in second
    assert not evaluate(paper_problem(spread="sqrt(n)"), 100, [1]).warnings


# Every headcount and every rate is an atom, so a day is one birth-death chain.
SUPPLIES = {
    "show-up": (ShowUp(0.8, 0.1), 10, dict(enumerate(turnout(10, 0.8, 0.1)))),
    "atoms": (Supply("n/2", [-1, -1, 2]), 8, {4: 2 / 3, 16: 1 / 3}),
}


@pytest.mark.parametrize("supply", SUPPLIES)
@pytest.mark.parametrize("swing", [0, 0.25, 1.5])
def test_every_field_matches_birth_death_sums(supply, swing):
    kind, pool, came = SUPPLIES[supply]
    periods = [Period(30, 2, "long", service_rate=2), Period(0), Period(45, 0.5)]
    demand = Demand(f"{swing}*lam", [-1, -1, 2]) if swing else None
    problem = Problem(3, "exponential(rate=4)", Costs(5, 7, 11, 2), kind, periods, demand)
    priced = evaluate(problem, 6, [pool] * 3, within=0.05)
    for period, found in zip(periods, priced.periods, strict=True):
        rates = np.maximum(period.arrival_rate * (1 + swing * np.array([-1, -1, 2])), 0)
        delayed, lost, late, queue, busy = sum(
            chance / 3 * chain_outcomes(rate, period.service_rate or 3, 4, 6 + heads, 0.05)
            for rate in rates
            for heads, chance in came.items()
        )
        calls = rates.mean() or 1
        figures = dict(vars(found))
        assert figures.pop("name") == period.name
        assert figures == pytest.approx(
            {
                "arrival_rate": period.arrival_rate,
                "length": period.length,
                "flexible": pool,
                "cost": period.length * (5 * 6 + 7 * 8 + 11 * queue + 2 * lost),
                "wait_probability": delayed / calls,
                "abandon_probability": lost / calls,
                "mean_queue": queue,
                "mean_wait_all": queue / calls,
                "occupancy": busy,
                "service_level": 1 - late / calls,
            },
            rel=1e-9,
        )
    assert priced.cost == pytest.approx(sum(period.cost for period in priced.periods))
    assert evaluate(problem, 6, [pool] * 3).periods[0].service_level is None


def test_shrinkage_is_a_fraction_of_each_server_in_every_method():
    halved = paper_problem([40, 20], 1 / 6, 0.2, "0.3*n", shrinkage=0.5)
    whole = paper_problem([40, 20], 1 / 3, 0.4, "0.3*n")
    for shrunk, plain in zip(compare(halved).plans, compare(whole).plans, strict=True):
        assert [shrunk.fixed, *shrunk.flexible] == pytest.approx(
            [2 * level for level in (plain.fixed, *plain.flexible)], rel=1e-5
        )
        assert (shrunk.cost, shrunk.objective) == pytest.approx((plain.cost, plain.objective))


@pytest.mark.parametrize("supply", [Supply("0.25*n"), ShowUp(0.9)])
def test_a_plan_is_told_which_targets_and_limits_it_misses(supply):
    targets = Targets(0.8, 0.02, max_abandon=0.5, max_occupancy=0.94)
    problem = paper_problem([60, 20, 48], supply=supply, targets=targets, max_fixed=39, max_pool=9)
    priced = evaluate(problem, 40, [10, 0, 9])
    assert [period.service_level < 0.8 for period in priced.periods] == [True, False, True]
    assert [period.occupancy > 0.94 for period in priced.periods] == [True, False, False]
    assert priced.warnings == (
        "the plan misses the target service_level in period 1, 3",
        "the plan misses the target max_occupancy in period 1",
        "the plan has more employees than max_fixed = 39",
        "the pool is above max_pool = 9 in period 1",
    )


@pytest.mark.parametrize(("calls", "heads", "within"), [(0.3, 2, 0.1), (0.3, 2, None), (40, 66, 3)])
def test_the_fractional_server_is_compared_with_breaks_at_random(calls, heads, within):
    theta = 0.001 if heads > 2 else 1
    problem = paper_problem([calls], patience=f"exponential(rate={theta})", shrinkage=0.35)
    at_work = np.arange(heads + 1)
    levels = [birth_death_measures(calls, 1, theta, n, within or 1e9)[1] for n in at_work]
    (warning,) = evaluate(problem, heads, [0], within=within).warnings
    assert f"but {stats.binom.pmf(at_work, heads, 0.65) @ levels:.1%} if breaks" in warning
    assert not evaluate(problem, 3 * heads, [0], within=within).warnings


def test_levels_that_are_no_plan_are_refused():
    for fixed, flexible, cause in (
        (1.5, [1], "whole"),
        (1, [1.5], "whole"),
        (1, [1, 1], "each of"),
    ):
        with pytest.raises(InputError, match=cause):
            evaluate(paper_problem(supply=ShowUp(0.5)), fixed, flexible)


@pytest.mark.parametrize("time", [1 / 64, 64])
@pytest.mark.parametrize("noise", ["density(x + 2, -2, 1)", "atoms({-2: 0.2, 0.5: 0.8})"])
def test_turnout_and_demand_together_match_a_fine_grid(noise, time):
    problem = paper_problem([2e4], spread="0.4*n", demand=Demand("0.1*lam", noise))
    supply, by_supply = composite_gauss(-1, 1, 60)
    demand, by_demand = np.array([-2, 0.5]), np.array([0.2, 0.8])
    if "density" in noise:
        demand, weights = composite_gauss(-2, 1, 25)
        by_demand = weights * (demand + 2) / 4.5
    waits = erlang_a(2e4 + 2e3 * demand[:, None], 1, 3, 2e4 + 8e3 * supply).mean_queue
    (period,) = evaluate(in_unit(problem, time), 0, [2e4]).periods
    assert period.mean_queue == pytest.approx(by_demand @ waits @ by_supply / 2, rel=1e-10)


def test_many_periods_priced_together_cost_what_each_does_alone():
    rates, pools = [3, 4e6, 900], [1, 5e6, 100]
    alone = [evaluate(paper_problem([r]), 2, [k]).cost for r, k in zip(rates, pools, strict=True)]
    together = evaluate(paper_problem(rates * 250), 2, pools * 250).periods
    assert [period.cost for period in together] == pytest.approx(alone * 250, rel=1e-12)


def test_the_worst_period_of_a_doubt_is_the_one_named():
    (warning,) = evaluate(
        paper_problem([9, 100, 1], spread="sqrt(n)"), 0, [0.25, 100, 0.64]
    ).warnings
    assert "up to 25.0% in period 1, 3:" in warning
    assert not evaluate(paper_problem([9], spread="n", noise=[-1, 1]), 0, [3]).warnings
    problem = paper_problem([0.01, 0.3, 0.6], shrinkage=0.35)
    for within, words in ((0.1, "answered in time, but"), (None, "answered, but")):
        (warning,) = evaluate(problem, 1, [9, 1, 2], within=within).warnings
        assert "flatters period 2" in warning and words in warning


@pytest.mark.parametrize("heads", [40, 200, 900])
def test_breaks_at_random_are_summed_over_enough_workers(heads):
    load, at_work = 0.5 * heads - heads**0.5 / 4, np.arange(heads + 1)
    problem = paper_problem([load], patience="exponential(rate=0.001)", shrinkage=0.5)
    wanted = stats.binom.pmf(at_work, heads, 0.5) @ erlang_a(load, 1, 0.001, at_work).service_level(
        1
    )
    assert flattery(problem, np.array([heads]), 1).with_breaks == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("noise", ["uniform", "triangular"])
def test_a_huge_queue_with_both_noises_is_priced_as_its_fluid_limit(noise):
    problem = paper_problem([1e9], spread="0.4*n", demand=Demand("0.1*lam", noise))
    # All demand lies within the turnout's range, so E[(Λ − N)⁺] needs only its variance.
    variance = 0.1**2 / (3 if noise == "uniform" else 6)
    short = 1e9 * (0.4**2 + variance) / (4 * 0.4)
    assert evaluate(problem, 0, [1e9]).periods[0].mean_queue == pytest.approx(short / 3, rel=2e-8)


@pytest.mark.parametrize("fixed", [1, 9])
def test_a_nearly_empty_period_under_heavy_tailed_demand_has_nearly_nobody_waiting(fixed):
    demand = Demand("2*lam", "student_t(1.5)")
    problem = paper_problem([6e-9, 7e-9, 8e-9], supply=ShowUp(0.85), demand=demand)
    for period in evaluate(problem, fixed, [0, 0, 0]).periods:
        assert 0 <= period.wait_probability < 1e-3
