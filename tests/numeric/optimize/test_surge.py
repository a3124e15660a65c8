from dataclasses import replace

import numpy as np
import pytest

from blendstaff import (
    Demand,
    InputError,
    ShowUp,
    Targets,
    Theory,
    derive,
    evaluate,
    simulate,
    solve,
)
from tests.witnesses import in_unit, lowest, paper_problem

SEEN = paper_problem([200], flexible=0.45, demand=Demand("0.3*lam", seen=True))


def test_the_reference_values():
    plan = solve(SEEN)
    assert (plan.fixed, plan.pool) == pytest.approx((192.05, 24.29), abs=0.005)
    assert (plan.cost, plan.surge.cost_unseen) == pytest.approx((78.8001, 83.67145), abs=5e-5)
    assert plan.surge.value_of_information == pytest.approx(83.67145 - 78.8001, abs=1e-4)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"spread": "2*sqrt(n)"},
        {"supply": ShowUp(0.8, 0.05)},
        pytest.param({"targets": Targets(max_abandon=0.02)}, marks=pytest.mark.study),
    ],
)
def test_it_matches_many_equally_likely_days(more):
    levels = (np.arange(300) + 0.5) / 300
    days = [
        (rate * (1 + 0.3 * (2 * level - 1)), length / 300)
        for rate, length in ((60, 1), (90, 2))
        for level in levels
    ]
    plain = solve(paper_problem(days, flexible=0.45, **more))
    problem = paper_problem([(60, 1), (90, 2)], flexible=0.45, demand=SEEN.demand, **more)
    plan = solve(problem)
    assert plan.cost == pytest.approx(plain.cost, rel=2e-6)
    assert plan.flexible == pytest.approx(np.reshape(plain.flexible, (2, -1)).mean(axis=1), abs=0.1)
    assert plan.surge.pool(days[-20][0], 1) == pytest.approx(plain.flexible[-20], abs=0.7)
    assert evaluate(problem, plan.fixed).cost == pytest.approx(plan.cost, rel=1e-6)


@pytest.mark.parametrize("method", ["stochastic-fluid", "asymptotic"])
def test_the_fixed_level_is_the_derived_quantile_at_the_effective_wage(method):
    at = {"c0": "1/3", "c1": 0.45, "R": 200, "swing": 60}
    theory, plan = Theory("uniform", "4/3"), solve(SEEN, method)
    level = 200 + 60 * (1 - 2 / 3 / theory.kappa(0.45, 0.25))
    assert derive("seen-demand", "uniform", at=at)[0].values["fixed"] == pytest.approx(level)
    assert plan.fixed == pytest.approx(level, abs=0.02)
    assert plan.surge.pool(250) == pytest.approx(theory.eta(0.45, 0.25) * (250 - level), abs=0.03)


def test_evaluate_and_simulate_follow_the_rule():
    exact = evaluate(SEEN, 180, within=0.02)
    simulated = simulate(SEEN, 180, within=0.02, customers=3_000_000)
    for name in ("cost", "abandon_probability", "service_level", "mean_queue"):
        estimate, low, high = getattr(simulated.periods[0], name)
        assert getattr(exact.periods[0], name) == pytest.approx(estimate, abs=high - low)
    assert "not the one given" in simulate(SEEN, 180, [0], customers=1000).warnings[0]
    assert not simulated.warnings
    assert not evaluate(SEEN, 192.05, [24.29]).warnings
    assert "not the one given" in evaluate(SEEN, 192.05, [0]).warnings[0]
    with pytest.raises(InputError, match="give `flexible`"):
        evaluate(replace(SEEN, demand=None), 180)


def test_scenarios_take_seen(cli, tmp_path):
    text = cli("example").out
    (tmp_path / "seen.toml").write_text(f'{text}\n[demand]\nspread = "0.3*lam"\nseen = true\n')
    assert "seeing demand first is worth" in cli("solve", "seen.toml").out
    assert (
        cli("solve", "seen.toml", "--json", "--certify").json["surge"]["value_of_information"] > 0
    )
    for table in ("seen = true", "seen = true\nspread = 0"):
        (tmp_path / "bad.toml").write_text(f"{text}\n[demand]\n{table}\n")
        cli("solve", "bad.toml").refused("seen needs a spread")


def test_the_rule_for_each_period_is_the_best_pool_at_each_rate():
    problem = paper_problem(
        [60, 100], flexible=0.45, demand=Demand("0.25*lam", [-1, 0, 0, 1], seen=True)
    )
    plan = solve(problem)
    rule, rates = plan.surge, [[45, 60, 75], [75, 100, 125]]
    assert np.array(rule.arrival_rates) == pytest.approx(np.array(rates))
    assert np.array(rule.chances) == pytest.approx(np.tile([0.25, 0.5, 0.25], (2, 1)))
    for rate, pool in zip(np.ravel(rates), np.ravel(rule.pools), strict=True):
        known = paper_problem([rate], flexible=0.45)
        best, _ = lowest(lambda n, known=known: evaluate(known, plan.fixed, [n]).cost, 0, 80, 9)
        assert pool == pytest.approx(best, abs=1e-3)
    assert "invited once demand is seen" in plan.reason
    assert [rule.pool(rate, 1) for rate in (74.1, 125.9)] == [rule.pools[1][0], rule.pools[1][2]]
    for rate in (73.9, 126.1):
        with pytest.raises(InputError, match="from 75 to 125"):
            rule.pool(rate, 1)
    with pytest.raises(InputError, match="period"):
        rule.pool(100, 2)


@pytest.mark.parametrize("time", [1 / 3600, 3600])
def test_the_days_have_the_moments_of_demand_in_any_unit(time):
    plan = solve(in_unit(SEEN, time))
    rates, chances = np.array(plan.surge.arrival_rates[0]) / time, plan.surge.chances[0]
    assert (rates @ chances, (rates - 200) ** 2 @ chances) == pytest.approx((200, 60**2 / 3))
    assert plan.cost == pytest.approx(78.8001, abs=5e-5)


def test_a_proof_for_some_days_is_not_claimed_for_a_density():
    def plan(noise, **options):
        demand = Demand("0.3*lam", noise, seen=True)
        return solve(paper_problem([9], supply=ShowUp(0.8), demand=demand), **options)

    assert (plan([-1, 1]).status, plan("uniform").status) == ("optimal", "best found")
    assert not plan([-1, 1], certify=True).warnings
    assert "the bound holds for the" in plan("uniform", certify=True).warnings[0]
