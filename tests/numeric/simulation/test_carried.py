import numpy as np
import pytest

from blendstaff import Costs, Demand, Period, Problem, ShowUp, erlang_a
from numeric.simulation.carried import Calendar, carry_over_effect
from numeric.simulation.kernel import Servers, StaffChange
from tests.witnesses import paper_problem

# Quarter hours, calls of 20 min, patience 10 min, target 1 min; from the forward equations.
CALLS, STAFF = np.array([6, 12, 24, 30, 30, 18, 9, 6]), np.array([11, 20, 36, 44, 44, 28, 16, 11])
CARRIED = np.array([0.999703, 0.999600, 0.999862, 0.997901, 0.969564, 0.896108, 0.846210, 0.834618])


def test_staff_changes_by_hand():
    changes = [StaffChange(2, 2), StaffChange(6, 0), StaffChange(20, 1)]
    servers = Servers(1, changes, np.random.default_rng(0))
    arrivals, services = np.array([0.0, 1, 1.5, 3, 7]), np.array([5.0, 1, 9, 9, 1])
    assert servers.offered_waits(arrivals, services, np.full(5, 100.0)).tolist() == [
        0,
        1,
        1.5,
        2,
        13,
    ]


@pytest.mark.parametrize("shrinkage", [0, 0.5])
def test_a_day_with_drops_in_staff_matches_the_forward_equations(shrinkage):
    days = 12
    periods = [Period(calls / 15, 15, service_rate=1 / 20) for calls in np.tile(CALLS, days)]
    problem = Problem(
        1, "exponential(mean=10)", Costs(1, 1), ShowUp(1), periods, shrinkage=shrinkage
    )
    position, heads = np.arange(8 * days), np.tile(STAFF, days) * (2 if shrinkage else 1)
    calendar = Calendar(position % 8 == 0, position // 8)
    effect, margin = carry_over_effect(
        problem, problem.supply, calendar, heads, 0 * heads, 1, seed=0
    )
    true_effect = CARRIED - erlang_a(CALLS / 15, 1 / 20, 1 / 10, STAFF).service_level(1)
    effect, margin = effect.reshape(days, 8), margin.reshape(days, 8)
    assert effect.mean(axis=0) == pytest.approx(true_effect, abs=0.015)
    errors = (effect - true_effect)[:, 5:] / margin[:, 5:]  # 95% margins are two deviations wide
    assert 0.35 < np.sqrt(np.mean(errors**2)) < 0.7


def test_long_periods_show_no_effect_whatever_the_luck_and_the_patience():
    demand, supply = Demand("0.3*lam", "normal"), ShowUp(0.7, 0.3)
    problem = Problem(1, "weibull(1, 2)", Costs(1, 1), supply, [Period(10, 500)] * 2, demand)
    calendar, steps = Calendar(np.array([True, False]), np.zeros(2, int)), []
    effect, margin = carry_over_effect(
        problem, supply, calendar, np.full(2, 5), np.full(2, 9), 0.1, 1, lambda *s: steps.append(s)
    )
    assert abs(effect).max() < 0.01 and margin.max() < 0.01 and steps[-1][0] == len(steps) - 1


def test_long_periods_of_unlike_lengths_and_staff_each_keep_their_own_calls():
    # Nobody waits, so a period loses all its calls or none, as in the steady state.
    periods = [(2000, 9), (9000, 1), (7000, 2), (10, 1)]
    problem = paper_problem(periods, supply=ShowUp(1), patience="deterministic(1e-9)")
    calendar, heads = Calendar(np.arange(4) == 0, np.zeros(4, int)), np.array([9000, 0, 9000, 0])
    effect, margin = carry_over_effect(problem, problem.supply, calendar, heads, 0 * heads, 1, 0)
    assert np.r_[effect, margin] == pytest.approx(np.zeros(8), abs=1e-9)
