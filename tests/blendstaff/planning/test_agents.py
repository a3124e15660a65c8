import math

import pytest

from blendstaff import InputError, agents, erlang_a, fewest_servers, plan
from tests.witnesses import birth_death_measures

HALF_HOUR = {"calls": 100, "interval": "30min", "handle_time": "3min"}


def erlang_c(load, servers):
    """P(wait), by the textbook sum."""
    top = load**servers / math.factorial(servers) * servers / (servers - load)
    return top / (top + sum(load**k / math.factorial(k) for k in range(servers)))


def test_the_textbook_case(cli):
    flags = ["--calls", 100, "--interval", "30min", "--handle-time", "3min", "--shrinkage", "30%"]
    found = cli("agents", *flags, "--service-level", "80/20", "--json").json
    (period,) = found["periods"]
    assert (period["on_phones"], period["agents"], found["hours"]) == (14, 20, 10)
    assert period["service_level"] == pytest.approx(0.888350, abs=1e-6)


@pytest.mark.parametrize("digits", [None, 30])
def test_erlang_c_is_erlang_a_without_abandonment(digits):
    queue, waits = erlang_a(10, 1, 0, 14, digits), erlang_c(10, 14)
    chances = [waits * (1 - 5 / 7) * (5 / 7) ** k for k in range(400)]
    mean, square = (sum(k**power * p for k, p in enumerate(chances)) for power in (1, 2))
    found = [
        queue.wait_probability,
        queue.mean_queue,
        queue.queue_variance,
        queue.mean_wait_answered,
    ]
    assert list(map(float, found)) == pytest.approx(
        [0.174132, mean, square - mean**2, mean / 10], abs=1e-6
    )
    assert float(queue.service_level(0.5)) == pytest.approx(1 - waits * math.exp(-2), rel=1e-12)
    assert erlang_a(10, 1, [0, 1], [14, 5]).abandon_probability[0] == 0
    with pytest.raises(InputError, match="overloaded"):
        erlang_a(10, 1, [1, 0], 10, digits)


def test_each_target_is_just_met():
    asa = agents(**HALF_HOUR, max_asa="5s").periods[0]["on_phones"]
    assert 180 * erlang_c(10, asa) / (asa - 10) <= 5 < 180 * erlang_c(10, asa - 1) / (asa - 11)
    assert agents(**HALF_HOUR, max_occupancy="60%").periods[0]["on_phones"] == 17
    fewest = agents(**HALF_HOUR, patience="3min", max_abandon="2%").periods[0]["on_phones"]
    lost = [birth_death_measures(10, 1, 1, servers, 0)[0] for servers in (fewest, fewest - 1)]
    assert lost[0] <= 0.02 < lost[1]
    assert fewest_servers([0, 10], 1, 0, max_occupancy=1).tolist() == [0, 11]
    with pytest.raises(InputError, match="nobody hangs up"):
        agents(**HALF_HOUR, max_abandon="2%")


def test_plan_takes_callers_who_never_hang_up():
    site = {"interval": "30min", "handle_time": "3min", "fixed_wage": 24, "flexible_wage": 99}
    assert plan([100], **site, show_rate=1, service_level="80/20").fixed == 14
    costs = {n: (24 * n + 30 * erlang_c(10, n) * 10 / (n - 10)) / 2 for n in range(11, 30)}
    found = plan([100], **site, show_rate=1, waiting_cost=30, patience="never")
    assert (found.fixed, found.cost) == (
        min(costs, key=costs.get),
        pytest.approx(min(costs.values())),
    )
    assert "overloaded" in plan([100], **site, show_rate=1, waiting_cost=0.01).warnings[0]
