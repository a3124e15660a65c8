from functools import cache

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from blendstaff import (
    Costs,
    Demand,
    Period,
    Problem,
    Reading,
    ShowUp,
    Targets,
    assess,
    erlang_a,
    plan,
    solve,
)
from tests import bank_monday
from tests.sampling import sampled
from tests.site import BASE, COSTS, WEEK, forecast
from tests.witnesses import birth_death_measures, turnout


@cache
def measures(calls):
    """Abandonment, service level and occupancy of a half hour, for 0 to 99 workers."""
    return np.array([birth_death_measures(2 * calls, 15, 20, n, 20 / 3600) for n in range(100)]).T


def enumerated(calls, options, levels=range(26)):
    """The cost of the best plan at each fixed level, by trying every pool."""
    rate, wage = options["show_rate"], options["flexible_wage"]
    lost = options.get("abandon_cost", 0) + options.get("waiting_cost", 0) / 20
    pools = [
        turnout(k, rate, options["show_correlation"])
        for k in range(options.get("max_pool", 70) + 1)
    ]

    def period(count, fixed):
        abandon, level, occupancy = measures(count)
        slack = [level - 0.8] * ("service_level" in options)
        slack += [
            options[name] - table
            for name, table in (("max_abandon", abandon), ("max_occupancy", occupancy))
            if name in options
        ]
        if "confidence" in options:
            slack = [(table >= 0) - options["confidence"] for table in slack]
        return min(
            (
                12 * fixed
                + wage * rate * k / 2
                + lost * count * chances @ abandon[fixed : fixed + k + 1]
                for k, chances in enumerate(pools)
                if all(chances @ table[fixed : fixed + k + 1] >= -1e-12 for table in slack)
            ),
            default=np.inf,
        )

    return [sum(period(count, fixed) for count in calls) for fixed in levels]


GOALS = [
    COSTS,
    {"service_level": "80/20"},
    COSTS | {"max_abandon": 0.02},
    {"max_occupancy": 0.7},
    {"service_level": "80/20", "max_occupancy": 0.85, "confidence": 0.9},
    {"service_level": "80/20", "max_pool": 4},
    COSTS | {"max_pool": 3},
]


@pytest.mark.parametrize("goal", sampled(GOALS, every=2), ids=lambda goal: "+".join(goal))
@given(
    st.lists(st.sampled_from([0, 3, 20, 41, 66, 90]), min_size=2, max_size=5),
    st.integers(15, 45),
    st.sampled_from([0, 0.05, 0.2]),
)
def test_plans_match_full_enumeration(goal, calls, wage, correlation):
    options = BASE | goal | {"flexible_wage": wage, "show_correlation": correlation}
    staffed, costs = plan(forecast(calls), **options), enumerated(calls, options)
    assert staffed.cost == pytest.approx(min(costs), rel=1e-10)
    assert sum(period["cost"] for period in staffed.periods) == pytest.approx(staffed.cost)
    assert (staffed.alternatives["flexible_only"]["cost"] or 0) == pytest.approx(
        costs[0] if costs[0] < np.inf else 0
    )
    assert staffed.alternatives["fixed_only"]["cost"] == pytest.approx(
        min(enumerated(calls, options | {"max_pool": 0}))
    )
    assert all(period["invited"] == 0 for period in staffed.periods if not period["calls"])


def test_a_real_day_comes_out_to_the_cent():
    staffed = plan(forecast(bank_monday.CALLS), **BASE, service_level="80/20")
    assert (staffed.fixed, round(staffed.cost, 2)) == (83, 71_442.00)


def test_reported_service_matches_birth_death_sums():
    for period in plan(forecast([20, 90]), **BASE, **COSTS).periods:
        fixed, chances = period["fixed"], turnout(period["invited"], 0.85, 0.05)
        tables = measures(period["calls"])[:, fixed : fixed + chances.size]
        found = [period[name] for name in ("abandon_probability", "service_level", "occupancy")]
        assert found == pytest.approx(tables @ chances)
        assert period["service_level_low"] == pytest.approx(
            tables[1, np.searchsorted(chances.cumsum(), 0.1)]
        )


@pytest.mark.parametrize("goal", [COSTS, {"service_level": "80/20"}])
@pytest.mark.parametrize("wage", [10, 28, 300])
def test_the_answer_changes_at_the_break_even_wages(goal, wage):
    options = BASE | goal | {"flexible_wage": wage}
    wages = plan(WEEK, **options).break_even
    below, above = wages["flexible_only_below"], wages["fixed_only_from"]
    kinds = [
        plan(WEEK, **options | {"flexible_wage": w}).kind
        for w in (below - 0.01, below + 0.01, above - 0.01, above + 0.01)
    ]
    assert kinds == ["flexible", "blended", "blended", "fixed"]


def test_ignoring_no_shows_is_priced_at_the_true_turnout():
    calls = [20, 90]
    naive = plan(forecast(calls), **BASE | COSTS | {"show_rate": 1})
    cost = 0
    for period in naive.periods:
        fixed, invited, count = period["fixed"], period["invited"], period["calls"]
        lost = turnout(invited, 0.85, 0.05) @ measures(count)[0, fixed : fixed + invited + 1]
        cost += 12 * fixed + 14 * 0.85 * invited + 6.75 * count * lost
    assert plan(forecast(calls), **BASE, **COSTS).alternatives["ignoring_no_shows"][
        "cost"
    ] == pytest.approx(cost)


@pytest.mark.parametrize(("calls", "error"), [(4, 0.1), (900, 0.1), (900, 0.4), (60, 0.001)])
def test_forecast_error_matches_quadrature(calls, error):
    options = BASE | {
        "max_pool": 0,
        "forecast_error": error,
        "interval": "30min",
        "service_level": "80/20",
    }
    (period,) = plan(forecast([calls]), **options).periods
    rates = stats.norm(2 * calls, 2 * calls * error)

    def level(rate, servers):
        return erlang_a(rate, 15, 20, servers).service_level(20 / 3600)

    span = max(rates.ppf(1e-14), 0), rates.isf(1e-14)
    answered = integrate.quad(lambda r: r * level(r, period["fixed"]) * rates.pdf(r), *span)[0]
    assert period["service_level"] == pytest.approx(
        answered / integrate.quad(lambda r: r * rates.pdf(r), *span)[0], abs=1e-6
    )
    sure = plan(forecast([calls]), **options, confidence="90%").fixed
    assert level(rates.ppf(0.9), sure - 1) < 0.8 <= level(rates.ppf(0.9), sure)


def test_shrinkage_gives_each_worker_a_fraction_of_a_server():
    staffed = plan(forecast([600, 600]), **BASE, service_level="80/20", shrinkage="30%", max_pool=0)
    needed = optimize.brentq(
        lambda n: erlang_a(1200, 15, 20, n).service_level(20 / 3600) - 0.8, 50, 120
    )
    assert staffed.fixed == np.ceil(needed / 0.7)
    assert staffed.periods[0]["on_phones"] == pytest.approx(0.7 * staffed.fixed)


def test_shifts_are_planned_apart():
    calls = [20, 41, 90, 66]
    staffed = plan(forecast(calls), **BASE, **COSTS, shifts="09:00-22:00,22:00-09:00")
    assert staffed.cost == pytest.approx(
        sum(min(enumerated(part, BASE | COSTS)) for part in (calls[:2], calls[2:]))
    )
    assert staffed.periods[0]["fixed"] < staffed.periods[2]["fixed"]


def test_the_replay_agrees_in_steady_state_and_flags_a_carried_queue():
    steady = plan(forecast([240] * 4, 120), **BASE, service_level="80/20", check=True)
    assert all(
        abs(p["replayed_service_level"] - p["service_level"]) < 0.025 for p in steady.periods[1:]
    )
    assert not steady.warnings
    spike = plan(
        forecast([200, 200, 200, 20, 20, 20], 5),
        **BASE | {"flexible_wage": 20},
        service_level="80/20",
        check=True,
    )
    after = spike.periods[3]
    assert after["misleading"] and after["replayed_service_level"] < after["service_level"] - 0.1
    assert after["start"] in spike.warnings[0]


def test_a_drop_in_staff_does_not_stall_the_queue():
    calls = [5, 8, 15, 35, 60, 80, 85, 85, 80, 70, 55, 40, 30, 25, 20, 20]
    options = BASE | {"handle_time": "20min", "patience": "5min", "show_rate": 1}
    rows = plan(forecast(calls, 15), **options, service_level="80/20", check=True).to_frame()
    # By the forward equations, the day's service level is 90.5%.
    assert np.average(rows.replayed_service_level, weights=calls) == pytest.approx(0.905, abs=0.015)
    assert (rows.service_level - rows.replayed_service_level)[11] < 0.1


def test_plan_takes_its_turnout_from_attendance(cli):
    cli("example", "attendance", "--out", "a.csv")
    fitted = cli("fit", "a.csv", "--json").json
    turnout = {name: fitted[name]["estimate"] for name in ("show_rate", "show_correlation")}
    blank = dict.fromkeys(turnout)
    assert (
        plan(WEEK, **BASE | COSTS | blank, attendance="a.csv").cost
        == plan(WEEK, **BASE | COSTS | turnout).cost
    )


@pytest.mark.parametrize(
    "patience", ["exponential(mean={})", "weibull(mean={}, shape=2)", "lognormal(mean={0}, sd={0})"]
)
def test_plan_and_solve_are_one_model(patience):
    calls, options = [20, 90, 41], {"max_abandon": 0.04, "shrinkage": 0.2, "forecast_error": 0.1}
    staffed = plan(
        forecast(calls), **BASE | COSTS | options | {"patience": patience.format("3min")}
    )
    problem = Problem(
        15,
        patience.format(0.05),
        Costs(24, 28, 15, 6),
        ShowUp(0.85, 0.05),
        [Period(2 * count, 0.5) for count in calls],
        Demand("0.1*lam", "normal"),
        targets=Targets(max_abandon=0.04),
        shrinkage=0.2,
    )
    solved = solve(problem)
    assert (solved.fixed, solved.flexible) == (
        staffed.fixed,
        tuple(p["invited"] for p in staffed.periods),
    )
    assert solved.cost == pytest.approx(staffed.cost, rel=1e-9)


def test_general_patience_may_be_a_scipy_law_in_seconds():
    named, given = (
        plan(forecast([20, 90]), **BASE | COSTS | {"patience": patience})
        for patience in ("erlang(3min, stages=2)", stats.gamma(2, scale=90))
    )
    assert named.cost == pytest.approx(given.cost, rel=1e-8)
    assert "3 min on average, and half of them by 151 s" in named.assumptions[0]


def test_every_figure_of_a_plan_matches_enumeration():
    calls, options = [20, 90, 0, 66], BASE | COSTS | {"service_level": "80/20"}
    staffed, by_level = plan(forecast(calls), **options), enumerated(calls, options)
    (shift,), rows = staffed.shifts, staffed.to_frame()
    levels, costs = zip(*shift["cost_curve"], strict=True)
    assert costs == pytest.approx([by_level[level] for level in levels])
    assert (levels[0], staffed.fixed, shift["cost"]) == (0, np.argmin(by_level), staffed.cost)
    assert levels[-1] > staffed.alternatives["fixed_only"]["fixed"]
    assert (staffed.pool, staffed.within_seconds) == (rows.invited.max(), 20)
    assert rows.load.tolist() == pytest.approx([count * 4 / 30 for count in calls])
    assert (rows.minutes.tolist(), rows.calls.tolist()) == ([30] * 4, calls)
    assert rows.on_phones.tolist() == pytest.approx(staffed.fixed + 0.85 * rows.invited)
    assert staffed.cost_parts == pytest.approx(
        {
            "fixed_wages": 24 * 2 * staffed.fixed,
            "flexible_wages": 14 * 0.85 * rows.invited.sum(),
            "customers": 6.75 * rows.calls @ rows.abandon_probability,
        }
    )
    for name in ("service_level", "abandon_probability"):
        assert getattr(staffed, name) == pytest.approx(np.average(rows[name], weights=calls))
    for row in staffed.periods:
        good_day = row["fixed"] + np.searchsorted(turnout(row["invited"], 0.85, 0.05).cumsum(), 0.9)
        assert row["service_level_high"] == pytest.approx(measures(row["calls"])[1, good_day])
    naive = plan(forecast(calls), **options | {"show_rate": 1})
    missed = sum(
        turnout(row["invited"], 0.85, 0.05)
        @ measures(row["calls"])[1, naive.fixed :][: row["invited"] + 1]
        < 0.8
        for row in naive.periods
    )
    other = staffed.alternatives["ignoring_no_shows"]
    assert (other["fixed"], other["pool"], other["missed"]) == (
        naive.fixed,
        naive.pool,
        missed,
    ) and missed
    assert other["extra_cost"] == pytest.approx(other["cost"] - staffed.cost)


def test_an_alternative_that_cannot_meet_the_targets_has_no_cost():
    staffed = plan(forecast([3, 90]), **BASE, service_level="80/20", max_pool=6)
    nothing = dict.fromkeys(["cost", "extra_cost", "fixed", "pool"])
    assert staffed.alternatives["flexible_only"] == nothing | {"missed": 1}
    assert staffed.break_even["flexible_only_below"] is None and not staffed.cost_parts["customers"]


def test_the_band_under_forecast_error_matches_drawn_days():
    (row, _) = plan(forecast([300, 20]), **BASE, **COSTS, forecast_error="10%").periods
    random = np.random.default_rng(0)
    heads = row["fixed"] + random.choice(
        row["invited"] + 1, 50_000, p=turnout(row["invited"], 0.85, 0.05)
    )
    days = erlang_a(random.normal(600, 60, heads.size), 15, 20, heads).service_level(20 / 3600)
    band = [row["service_level_low"], row["service_level_high"]]
    assert [np.mean(days < level) for level in band] == pytest.approx([0.1, 0.9], abs=0.01)


def test_a_data_frame_is_a_forecast():
    rows = forecast([20, 90])
    frame, cost = pandas.DataFrame(rows), plan(rows, **BASE, **COSTS).cost
    for table in (frame, frame.set_index("start"), frame.set_index("start").calls):
        assert plan(table, **BASE, **COSTS).cost == cost


@pytest.mark.parametrize("shifts", ["08:00-08:30,08:30-09:00", "08:00-09:00,09:00-12:00"])
def test_break_even_wages_are_true_of_plans_with_shifts(shifts):
    def at(wage):
        return plan(
            forecast([100, 100, 100, 20]), **BASE | {"flexible_wage": wage}, **COSTS, shifts=shifts
        )

    staffed = at(28)
    below, above = staffed.break_even.values()
    kinds = [at(wage).kind for wage in (below - 0.01, below + 0.01, above - 0.01, above + 0.01)]
    assert kinds == ["flexible", "blended", "blended", "fixed"]
    uncovered = "12:00" not in shifts
    assert ("nobody working outside" in staffed.sensitivity) == uncovered
    assert any("no shift covers 2 intervals" in each for each in staffed.warnings) == uncovered


def test_the_alternatives_for_shifts_add_up_those_of_each_shift():
    calls, options = [20, 41, 90, 66], BASE | COSTS
    staffed = plan(forecast(calls), **options, shifts="08:00-09:00,09:00-10:00")
    alone = [enumerated(part, options | {"max_pool": 0}) for part in (calls[:2], calls[2:])]
    pools = [
        turnout(k, 0.85, 0.05) @ measures(90)[0, : k + 1] * 607.5 + 11.9 * k for k in range(40)
    ]
    wanted = {
        "fixed_only": (sum(map(min, alone)), np.argmin(alone[1]), 0),
        "flexible_only": (enumerated(calls, options, [0])[0], 0, np.argmin(pools)),
    }
    for name, (cost, fixed, pool) in wanted.items():
        figures = {"cost": cost, "extra_cost": cost - staffed.cost, "fixed": fixed, "pool": pool}
        assert staffed.alternatives[name] == pytest.approx(figures | {"missed": 0})
    rows = staffed.to_frame()
    assert rows.expected_flexible.tolist() == pytest.approx(0.85 * rows.invited)
    costs = 12 * rows.fixed + 11.9 * rows.invited + 6.75 * rows.calls * rows.abandon_probability
    assert rows.cost.tolist() == pytest.approx(costs)
    assert [shift["shift"] for shift in staffed.shifts] == ["08:00-09:00", "09:00-10:00"]


def test_the_cost_curve_runs_past_the_best_level_but_not_past_the_cap():
    def last_level(**more):
        staffed = plan(forecast([20, 20]), **BASE, **COSTS, **more)
        return staffed.fixed, staffed.shifts[0]["cost_curve"][-1][0]

    assert (last_level(), last_level(max_fixed=2)) == ((4, 6), (2, 2))


def test_the_check_is_what_assess_says_of_the_plans_staff():
    rows = plan(forecast([20, 90, 20]), **BASE, **COSTS, check=True).to_frame()
    site = {name: value for name, value in BASE.items() if "wage" not in name}
    roster = rows[["start", "calls", "fixed", "invited"]]
    wanted = assess(roster, staff_column="fixed", invited_column="invited", **site).to_frame()
    assert rows.replayed_service_level.tolist() == pytest.approx(wanted.service_level)
    assert rows.replay_margin.tolist() == pytest.approx(wanted.service_level_margin)
    assert rows.invited[0] == 0 < rows.replay_margin[1]


def test_the_reading_settles_an_ambiguous_table():
    table, reading = (
        {"start": ["09:00", "09:30"], "a": [5, 6], "b": [7, 8]},
        Reading(calls_column="b"),
    )
    assert plan(table, **BASE, **COSTS, reading=reading).periods[0]["calls"] == 7
    found = assess(table | {"n": [1, 1]}, staff_column="n", handle_time="1min", reading=reading)
    assert found.periods[0]["calls"] == 7
