"""No bound is above the optimum, no advice is dearer than a rival, and wide gaps are reported."""

import math

import pytest

from blendstaff import InputError, schedule
from blendstaff.planning.instance import build_instance
from blendstaff.planning.schedules.duties import allowed_duties
from blendstaff.request.assemble import site_from
from numeric.scheduling.deadline import Deadline
from numeric.scheduling.effort import Effort
from numeric.scheduling.goals import Caps, Goals
from numeric.scheduling.steady import SteadySearch
from tests.bank_monday import CALLS
from tests.blendstaff.planning.schedules.small_sites import LAYOUTS, SmallSite
from tests.site import forecast

ROUNDING = 1e-7
SEEDS = [*range(21), *(pytest.param(seed, marks=pytest.mark.study) for seed in range(21, 300))]
SITE = {"handle_time": "4min", "patience": "3min", "service_level": "80/20", "fixed_wage": 24}
POOL = {"flexible_wage": 22, "show_rate": "85%", "queues": "steady"}


def bound_from_prices(site):
    """The bound of a site too large for its cuts to be checked at every pool."""
    instance = build_instance(site_from("schedule", site.options, site.forecast))
    duties, problem = allowed_duties(instance), instance.problem
    by_day = instance.site.goals.by_day
    goals = Goals.of(problem, instance.calendar.days, Caps.of(problem, duties), by_day)
    effort = Effort(gap=1e-3, rounds=0, nodes=50, table_cells=0)
    search = SteadySearch(duties, goals, effort, Deadline(600))
    search.run()
    return search.lower_bound()


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_sites_agree_with_trying_every_schedule(seed):
    site = SmallSite.drawn(seed)
    try:
        found = schedule(site.forecast, **site.options)
    except InputError as refusal:
        assert "`max_" in str(refusal) or "reliably" in str(refusal)
        assert site.optima(budget=12 * sum(site.calls))["any"] == math.inf
        return
    rivals = {name: other for name, other in found.alternatives.items() if other["cost"]}
    optima = site.optima(budget=max([found.cost, *(other["cost"] for other in rivals.values())]))
    optimum = optima["any"]
    assert found.lower_bound <= optimum * (1 + ROUNDING) <= found.cost * (1 + 2 * ROUNDING)
    assert 0.8 * optimum <= bound_from_prices(site) <= optimum * (1 + ROUNDING)
    assert found.status != "optimal" or found.cost == pytest.approx(optimum, rel=2 * ROUNDING)
    is_wide = found.lower_bound < 0.997 * found.cost
    assert [("gap is" in text) for text in found.warnings if "search" in text] == [True] * is_wide
    assert found.cost <= 1.003 * optimum or is_wide
    assert all(other["missed"] or other["cost"] >= found.cost for other in rivals.values())
    for name in ("fixed_only", "flexible_only"):
        # No bound is given for an alternative, so its search has only an aim.
        cost = found.alternatives[name]["cost"] or math.inf
        assert optima[name] * (1 - ROUNDING) <= cost <= optima[name] * 1.01, name


@pytest.mark.parametrize("show_rate", [0.3, 0.5, 0.7, 0.85, 0.95, 1])
def test_one_interval_of_flexible_workers_is_proved_optimal(show_rate):
    rules = {"shift": "30min", "block": "30min", "max_fixed": 0, "show_rate": show_rate}
    found = schedule([150], interval="30min", **SITE | POOL | rules)
    assert (found.status, found.lower_bound) == ("optimal", found.cost)
    assert show_rate != 0.85 or found.cost == pytest.approx(252.45)


@pytest.mark.parametrize(
    ("more", "feasible"),
    [
        ({}, 7180.80),
        (
            {"max_fixed": 0, "target_over": "day", "show_correlation": 0.05, "forecast_error": 0.1},
            7124.70,
        ),
    ],
)
def test_a_tenth_of_the_bank_is_no_dearer_than_schedules_found_apart(more, feasible):
    calls = forecast([round(calls / 10) for calls in CALLS])
    found = schedule(calls, **SITE | POOL | {"fixed_wage": 30}, shift="8h", block="3h", **more)
    flexible_only = found.alternatives["flexible_only"]["cost"]
    assert 0.997 * found.cost <= found.lower_bound <= found.cost <= flexible_only <= feasible + 0.01


@pytest.mark.parametrize(
    "goals",
    [
        {"service_level": "80/20", "target_over": "day", "max_fixed": 4},
        {"max_occupancy": 0.22, "max_fixed": 0},  # its best days go far past an ample staff
    ],
)
def test_a_pool_that_often_stays_away_together_is_still_solved(goals):
    options = {"handle_time": "4min", "patience": "3min", "fixed_wage": 24} | POOL | goals
    options |= {"shift": "1h", "block": "30min", "show_rate": 0.3, "show_correlation": 0.3}
    site = SmallSite([9, 35], LAYOUTS[0][1], options)
    found = schedule(site.forecast, **options)
    assert found.status == "optimal"
    assert found.cost == pytest.approx(site.optima(budget=found.cost)["any"])


def test_a_pool_that_is_not_worth_booking_changes_nothing_with_carried_queues():
    day = forecast([20, 30, 40, 40, 35, 30, 25, 25, 30, 35, 30, 25, 20, 20, 15, 10])
    alone = schedule(day, **SITE, shift="4h")
    offered = schedule(day, **SITE, shift="4h", flexible_wage=60, show_rate=0.85, block="2h")
    assert alone.cost == offered.cost == offered.alternatives["fixed_only"]["cost"] <= 1248
    assert min(period["service_level"] for period in alone.periods) >= 0.8
    assert "no schedule costs less" not in alone.certainty and "no bound" in alone.certainty


def test_a_gap_that_is_left_open_is_reported():
    # Small pools round the clock leave a gap of over a percent, however far the search gets.
    week = forecast([round(30 + 150 * math.sin(math.pi * i / 24) ** 4) for i in range(168)], 60)
    rules = POOL | {"flexible_wage": 28, "shift": "8h", "block": "3h", "time_limit": "0.001s"}
    found = schedule(week, **SITE, **rules)
    gap = 1 - found.lower_bound / found.cost
    assert gap > 0.003 and found.status == "stopped early"
    assert f"within {gap:.3%} of the best" in found.certainty
    assert any(f"the gap is {gap:.2%}" in warning for warning in found.warnings)
