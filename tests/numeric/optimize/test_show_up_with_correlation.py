from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from blendstaff import Demand, InputError, ShowUp, Targets, erlang_a, evaluate, plan, solve
from tests.witnesses import paper_problem, turnout

SCORES = np.linspace(-7, 7, 1401)
WEIGHTS = stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum()
DEVIATIONS = {"normal": SCORES, "uniform": 2 * stats.norm.cdf(SCORES) - 1}


def joint(invited, rate, together, correlation):
    """P(the demand has each score, and j come), by conditioning on that score."""
    levels = np.minimum(turnout(invited, rate, together).cumsum()[:-1], 1)
    edges = np.r_[-np.inf, stats.norm.ppf(levels), np.inf]
    given = stats.norm.cdf((edges - correlation * SCORES[:, None]) / np.sqrt(1 - correlation**2))
    return WEIGHTS[:, None] * np.diff(given)


def outcomes(rate, noise, heads):
    """At each score and headcount: the lost calls, and the occupancy."""
    rates = rate * (1 + 0.14 * DEVIATIONS[noise][:, None])
    queue = erlang_a(rates, 1, 3, np.arange(heads))
    return rates * queue.abandon_probability, queue.occupancy


@pytest.mark.parametrize(
    ("correlation", "noise", "targets"),
    [
        (-0.7, "normal", None),
        (0.9, "uniform", None),
        (-0.5, "uniform", Targets(max_abandon=0.06)),
        (0.6, "normal", Targets(max_occupancy=0.6)),
    ],
)
def test_the_plan_matches_enumeration(correlation, noise, targets):
    rates, laws = [11, 5], [joint(k, 0.7, 0.2, correlation) for k in range(36)]
    costs = np.zeros((2, 20, 36))
    for i, rate in enumerate(rates):
        lost, busy = outcomes(rate, noise, 56)
        for m, k in np.ndindex(20, 36):
            mean_lost, mean_busy = (np.vdot(laws[k], f[:, m : m + k + 1]) for f in (lost, busy))
            costs[i, m, k] = m / 3 + 0.3 * 0.7 * k + 4 / 3 * mean_lost
            if targets and (
                mean_lost / rate > (targets.max_abandon or 1)
                or mean_busy > (targets.max_occupancy or 1)
            ):
                costs[i, m, k] = np.inf
    demand = Demand("0.14*lam", noise, correlation=correlation)
    found = solve(paper_problem(rates, supply=ShowUp(0.7, 0.2), demand=demand, targets=targets))
    assert found.cost == pytest.approx(costs.min(axis=2).sum(axis=0).min(), rel=1e-7)
    assert found.status == "optimal" and found.pool > 0


def test_an_occupancy_far_past_the_tables_is_that_of_each_weather():
    demand = Demand("0.14*lam", "normal", correlation=0.9)
    targets = Targets(max_occupancy=0.2)
    problem = paper_problem(
        [4], supply=ShowUp(0.5, 0.6), demand=demand, targets=targets, max_fixed=4
    )
    invited = solve(problem).pool
    _, busy = outcomes(4, "normal", invited + 5)
    means = [np.vdot(joint(k, 0.5, 0.6, 0.9), busy[:, 4 : 5 + k]) for k in (invited, invited - 1)]
    assert invited > 60 and means[0] <= 0.2 < means[1]


def test_a_confidence_counts_the_days_that_are_bad_in_both_ways():
    demand = Demand("0.14*lam", "normal", correlation=-0.8)
    targets = Targets(max_abandon=0.1, confidence=0.9)
    problem = paper_problem([20], supply=ShowUp(0.7, 0.1), demand=demand, max_fixed=10)
    problem = replace(problem, targets=targets)
    invited = solve(problem).pool
    lost, _ = outcomes(20, "normal", invited + 11)
    misses = lost / (20 * (1 + 0.14 * SCORES[:, None])) > 0.1
    chances = [
        np.vdot(joint(k, 0.7, 0.1, -0.8), misses[:, 10 : 11 + k]) for k in (invited, invited - 1)
    ]
    assert chances[0] <= 0.1 < chances[1]
    assert invited > solve(replace(problem, demand=Demand("0.14*lam", "normal"))).pool


@pytest.mark.parametrize("correlation", [-0.99, 0.3])
def test_periods_that_share_a_lattice_are_priced_as_each_would_be_alone(correlation):
    rates, demand = np.linspace(30, 60, 8), Demand("0.14*lam", "normal", correlation=correlation)
    problem = paper_problem(rates, supply=ShowUp(0.8, 0.1), demand=demand)
    law = joint(30, 0.8, 0.1, correlation)
    lost = [np.vdot(law, outcomes(rate, "normal", 51)[0][:, 20:]) / rate for rate in rates[::7]]
    found = evaluate(problem, 20, [30] * 8).periods[::7]
    assert [period.abandon_probability for period in found] == pytest.approx(lost, rel=1e-7)


def test_a_pool_too_large_to_scan_is_refused():
    demand = Demand("0.1*lam", "normal", correlation=0.5)
    with pytest.raises(InputError, match=r"up to 1,000 workers, .* could take 4,000"):
        solve(paper_problem([2000], supply=ShowUp(0.5), demand=demand))


def test_a_planner_gets_the_service_and_the_bad_day_of_the_joint_law():
    found = plan(
        [150],
        **{"interval": "30min", "handle_time": "4min", "patience": "3min", "fixed_wage": 24},
        **{"flexible_wage": 16, "show_rate": 0.7, "show_correlation": 0.1, "abandon_cost": 6},
        forecast_error=0.14,
        correlation=-0.8,
    )
    (row,) = found.periods
    rates = 300 * (1 + 0.14 * SCORES[:, None])
    heads = row["fixed"] + np.arange(row["invited"] + 1)
    levels = erlang_a(rates, 15, 20, heads).service_level(1 / 180)
    law = joint(row["invited"], 0.7, 0.1, -0.8)
    assert row["service_level"] == pytest.approx(np.vdot(law, rates * levels) / 300, abs=1e-7)
    assert law[levels < row["service_level_low"]].sum() == pytest.approx(0.1, abs=0.01)
    assert row["invited"] > 5 and "Fewer workers come on days with more calls" in str(vars(found))
