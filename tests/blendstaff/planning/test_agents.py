import math

import pytest
from scipy import stats

from blendstaff import InputError, Reading, agents, erlang_a, fewest_servers, plan
from blendstaff.io.forecast.totals import HIDDEN_PEAKS
from tests.site import SYNTHETIC
from tests.witnesses import birth_death_measures, general_patience_measures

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


def test_every_figure_of_a_forecast_matches_birth_death_sums():
    calls, starts = [40, 100, 70], ["Mon 09:00", "Mon 09:30", "Tue 09:00"]
    found = agents(
        {"start": starts, "calls": calls, "handle time (s)": [180, 180, 360]},
        patience="2min",
        service_level="90/30",
        max_asa="1min",
        shrinkage="20%",
        fte_hours=30,
    )
    for row, start, count, rate in zip(found.periods, starts, calls, (20, 20, 10), strict=True):
        table = [birth_death_measures(2 * count, rate, 30, n, 1 / 120) for n in range(30)]
        fewest = next(n for n, (_, level, _) in enumerate(table) if level >= 0.9)
        lost, level, busy = table[fewest]
        patience = stats.expon(scale=rate / 30).sf
        waited = general_patience_measures(2 * count / rate, patience, fewest, 1)[4]
        assert row == pytest.approx(
            {
                **{"start": start, "minutes": 30, "calls": count, "handle_seconds": 3600 / rate},
                **{"on_phones": fewest, "agents": math.ceil(1.25 * fewest), "occupancy": busy},
                **{"service_level": level, "abandon_probability": lost},
                "asa_seconds": waited / (1 - lost) * 3600 / rate,
            }
        )
    first, second, third = (row["agents"] for row in found.periods)
    hours = (first + second + third) / 2
    assert (found.hours, found.fte, found.within_seconds) == pytest.approx((hours, hours / 12, 30))
    assert found.totals == [
        {"start": day, "calls": count, "hours": paid, "fte": pytest.approx(paid / 6)}
        for day, count, paid in (("Mon", 140, (first + second) / 2), ("Tue", 70, third / 2))
    ]
    assert found.recommendation == (
        f"You need up to {third} agents ({fewest} on the phones), at Tue 09:00: {hours} hours in "
        f"all, or {hours / 12:.1f} FTE."
    )
    assert found.assumptions == [
        "A call takes 180 to 360 s, and callers hang up after 2 min on average.",
        "Target: 90% answered within 30 s, and an average speed of answer of 1 min, in every "
        "interval.",
        "Agents spend 20.0% of their paid time off the phones.",
        "Shrinkage follows the rule of whole agents: those needed on the phones are divided by "
        "80.0% and rounded up. A plan or a schedule follows the rule of fractional servers, which "
        "may ask for fewer.",
        "A full-time week is 30 hours.",
    ]
    assert f"agents={third}," in repr(found) and found.warnings == []


def test_one_interval_has_the_usual_target_and_says_so():
    found = agents(**HALF_HOUR)
    assert found.recommendation == "You need 14 agents." and "80/20" in found.notes[0]
    assert found.assumptions[0] == "A call takes 3 min, and nobody hangs up (Erlang C)."
    assert len(found.assumptions) == 3 and found.totals[0]["start"] == "day 1"
    for given in ({}, {"calls": 5}, {"forecast": [5], **HALF_HOUR}):
        with pytest.raises(InputError, match="give a forecast, or else"):
            agents(**given)


def test_daily_totals_are_warned_of():
    found = agents(
        SYNTHETIC / "daily_totals.csv", handle_time="3min", reading=Reading(open="09:00-17:00")
    )
    assert found.warnings == [HIDDEN_PEAKS] and HIDDEN_PEAKS in found.notes
