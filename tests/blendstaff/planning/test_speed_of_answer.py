"""A target for the mean wait of answered callers, in plans and schedules."""

import numpy as np
import pytest

from blendstaff import (
    Costs,
    InputError,
    Period,
    Problem,
    ShowUp,
    Targets,
    agents,
    compare,
    plan,
    schedule,
    solve,
)
from tests.site import BASE, forecast
from tests.witnesses import general_patience_measures, turnout

CALLS = [30, 75]
SITE = BASE | {"max_asa": "12s", "max_fixed": 3}


def speed_of_answer(calls, fixed, invited):
    """In seconds, as a mean over the turnout. The witness counts time in handle times of 240 s."""

    def wait(servers):
        measures = general_patience_measures(calls / 7.5, lambda t: np.exp(-4 * t / 3), servers, 1)
        return 240 * measures[4] / (1 - measures[1])

    return turnout(invited, 0.85, 0.05) @ [wait(fixed + came) for came in range(invited + 1)]


def test_each_pool_is_the_least_that_meets_the_target():
    planned = plan(forecast(CALLS), **SITE)
    for period in planned.periods:
        calls, fixed, invited = period["calls"], period["fixed"], period["invited"]
        assert period["asa_seconds"] == pytest.approx(speed_of_answer(calls, fixed, invited))
        assert period["asa_seconds"] <= 12 < speed_of_answer(calls, fixed, invited - 1)
    scheduled = schedule(forecast(CALLS), **SITE, shift="1h", block="30min", queues="steady")
    assert scheduled.cost == pytest.approx(planned.cost)


@pytest.mark.parametrize("patience", [None, "20s"])
def test_employees_alone_are_the_agents_needed_however_few_the_calls(patience):
    site = {"handle_time": "4min", "patience": patience, "max_asa": "30s"}
    calls = forecast([0, 0.1, 8, 75])
    found = schedule(calls, **site, fixed_wage=24, shift="30min", queues="steady")
    needed = [period["agents"] for period in agents(calls, **site).periods]
    assert [period["fixed"] for period in found.periods] == needed and needed[1] == 1


def test_solve_meets_the_target_as_a_plan_does():
    problem = Problem(
        service_rate=15,
        patience="exponential(rate=20)",
        costs=Costs(24, 28),
        supply=ShowUp(0.85, 0.05),
        periods=[Period(2 * calls, 0.5) for calls in CALLS],
        targets=Targets(max_asa=12 / 3600),
        max_fixed=3,
    )
    solved = solve(problem)
    assert solved.status == "optimal"
    assert solved.cost == pytest.approx(plan(forecast(CALLS), **SITE).cost)
    comparison = compare(problem)
    assert comparison.plans[0].cost == solved.cost
    assert any("fluid" in note and "max_asa" in note for note in comparison.notes)


def test_carried_queues_refuse_the_target_that_they_cannot_measure():
    with pytest.raises(InputError, match="only for steady queues") as refusal:
        schedule(forecast(CALLS), **SITE, shift="1h")
    assert refusal.value.arguments == ["queues", "max_asa"]
