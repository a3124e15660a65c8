"""Each field of a `Schedule`, from its shifts alone."""

import numpy as np
import pandas
import pytest

from blendstaff import InputError, Reading, assess, plan, schedule
from tests.site import BASE, COSTS, SYNTHETIC, covered, forecast
from tests.witnesses import chain_outcomes, turnout

CALLS = [20, 55, 24, 18]
STEADY = BASE | {"queues": "steady", "shift": "2h", "block": "30min"}


def by_turnout(calls, fixed, invited):
    """The late share, the lost share, the occupancy and the customers' cost, for each turnout."""
    _, lost, late, queue, busy = np.transpose(
        [chain_outcomes(2 * calls, 15, 20, fixed + came, 1 / 120) for came in range(invited + 1)]
    )
    return np.array([late / 2 / calls, lost / 2 / calls, busy, (15 * queue + 6 * lost) / 2])


def test_every_figure_of_a_steady_schedule_matches_birth_death_sums():
    found = schedule(forecast(CALLS), **STEADY, **COSTS, service_level="50/30")
    (fixed, invited), rows = covered(found), found.to_frame()
    for period, case in zip(found.periods, zip(CALLS, fixed, invited, strict=True), strict=True):
        calls, employees, pool = case
        table, chances = by_turnout(*case), turnout(pool, 0.85, 0.05)
        late, lost, busy, customers = table @ chances
        low, high = 1 - table[0, np.searchsorted(chances.cumsum(), [0.1, 0.9])]
        assert period == pytest.approx(
            {
                **{"start": period["start"], "minutes": 30, "calls": calls, "load": calls / 7.5},
                **{"fixed": employees, "invited": pool, "expected_flexible": 0.85 * pool},
                **{"on_phones": employees + 0.85 * pool, "occupancy": busy},
                **{"service_level": 1 - late, "service_level_low": low, "service_level_high": high},
                **{"abandon_probability": lost, "cost": 12 * employees + 11.9 * pool + customers},
            }
        )
    wages = {"fixed_wages": 48 * fixed[0], "flexible_wages": 11.9 * invited.sum()}
    cost = sum(period["cost"] for period in found.periods)
    assert found.cost_parts == pytest.approx(wages | {"customers": cost - sum(wages.values())})
    assert (found.cost, found.lower_bound) == pytest.approx((cost, cost))
    for name in ("service_level", "abandon_probability"):
        wanted = np.average([period[name] for period in found.periods], weights=CALLS)
        assert getattr(found, name) == pytest.approx(wanted)
    assert (found.employees, found.fixed, found.pool) == (fixed[0], fixed[0], invited.max())
    assert (found.status, found.queues, found.bound_model) == ("optimal", "steady", "steady")
    assert (found.within_seconds, found.warnings) == (30, [])
    assert rows.team.fillna(0).tolist() == (rows.kind == "fixed").tolist()
    assert found.recommendation == (
        f"Hire {fixed[0]} employees on 1 shift and book {invited.sum()} flexible blocks, at an "
        f"expected cost of {cost:.2f}."
    )
    assert found.certainty.endswith(f"less than {cost:.2f}, so this one is optimal.")
    costs = [48 * n + sum(by_turnout(calls, n, 0)[3, 0] for calls in CALLS) for n in range(12)]
    enough = next(n for n in range(12) if by_turnout(55, n, 0)[0, 0] <= 0.5)
    alone = enough + np.argmin(costs[enough:])
    assert found.alternatives["fixed_only"] == pytest.approx(
        {
            "cost": costs[alone],
            "extra_cost": costs[alone] - cost,
            "fixed": alone,
            "pool": 0,
            "missed": 0,
        }
    )


def test_carried_figures_are_those_of_assess_and_the_check_gives_them_too():
    site = {"handle_time": "12min", "patience": "3min"}
    rules = site | COSTS | {"fixed_wage": 24, "shift": "1h"}
    carried = schedule(forecast(CALLS), **rules)
    checked = schedule(forecast(CALLS), **rules, queues="steady", check=True)

    def assessed(found):
        staffed = {"calls": CALLS, "staff": covered(found)[0]}
        return assess(staffed, staff_column="staff", interval="30min", **site).to_frame()

    rows, wanted = pandas.DataFrame(carried.periods), assessed(carried)
    for name in wanted.columns.drop("start"):
        assert rows[name].tolist() == pytest.approx(wanted[name].tolist(), abs=1e-5), name
    for band in (rows.service_level_low, rows.service_level_high):
        assert band.tolist() == pytest.approx(rows.service_level.tolist())
    costs = 12 * rows.fixed + 6.75 * rows.calls * rows.abandon_probability
    assert [carried.cost, *rows.cost] == pytest.approx([costs.sum(), *costs])
    assert carried.lower_bound == pytest.approx(checked.cost) and carried.cost < checked.cost
    assert (carried.status, carried.queues) == ("best found", "carried")
    assert "a guide, and no bound" in carried.certainty and "carry over" in carried.assumptions[-1]
    assert carried.recommendation.count("book no flexible workers") == 1
    replayed = [period["replayed_service_level"] for period in checked.periods]
    assert replayed == pytest.approx(assessed(checked).service_level.tolist())
    assert "points from the steady-state" in checked.warnings[0] and not carried.warnings


def test_the_assumptions_read_the_rules_back():
    week = [
        {"start": f"{day} {hour:02}:00", "calls": 9}
        for day in ("Mon", "Tue", "Wed")
        for hour in (9, 10, 11)
    ]
    rules = {"shift": "3h@22", "breaks": "1h@1h-2h", "block": "1h-2h", "work_days": 2}
    goals = {"service_level": "80/20", "max_occupancy": "90%", "target_over": "day"}
    found = schedule(week, **STEADY | rules | goals, time_limit="0.001s")
    assert found.assumptions[1:5] == [
        "An employee works one shift of 3 h at 22 an hour, on 2 days of each week.",
        "A shift of 2 h or more has a paid break of 1 h, between 1 h and 2 h into it.",
        "An employee's breaks are at the same times on each day.",
        "A flexible worker is booked for 1 h to 2 h, and paid 28 an hour only on coming.",
    ]
    assert found.assumptions[6:8] == [
        "Target: 80% answered within 20 s, over each day, on average.",
        "Target: occupancy of at most 90%, in every interval, on average.",
    ]
    assert found.status == "stopped early"


def test_what_was_not_given_is_noted():
    found = schedule(
        SYNTHETIC / "daily_totals.csv",
        **BASE,
        **COSTS,
        queues="steady",
        reading=Reading(open="09:00-17:00"),
    )
    assert {period["minutes"] for period in found.periods} == {30}
    assert {row["minutes"] for row in found.shifts} == {480}
    hourly = schedule(
        SYNTHETIC / "daily_totals.csv",
        **BASE,
        **COSTS,
        queues="steady",
        reading=Reading(open="09:00-17:00"),
        interval="1h",
    )
    assert {period["minutes"] for period in hourly.periods} == {60}
    assert "no `block` was given" in found.notes[0] and "`shift='8h'`" in found.notes[1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"queues": "carry"}, "did you mean 'carried'"),
        ({"target_over": "day"}, "needs `service_level` or `max_abandon`"),
        ({"target_over": "day", "max_abandon": 0.1, "confidence": 0.9}, "and no `confidence`"),
        ({"flexible_wage": None}, "needs a `flexible_wage`"),
        ({"breaks": ["30min@30min-1h", "30min@2h-3h"]}, "nobody would take it"),
        ({"patience": "erlang(3min, stages=2)", "check": True}, "exponential `patience`"),
    ],
)
def test_rules_that_contradict_each_other_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        schedule(forecast(CALLS), **STEADY | COSTS | changes)


def test_a_break_need_fit_only_the_longer_shift():
    rules = {"shift": "2h,30min@90", "breaks": "30min@1h-2h", "block": None}
    found = schedule(forecast(CALLS), **STEADY | COSTS | rules)
    assert {row["breaks"][0]["minutes"] for row in found.shifts if row["minutes"] == 120} == {30}


def test_one_shift_and_single_blocks_have_the_alternatives_of_plan():
    goals = COSTS | {"service_level": "80/20"}
    found, wanted = (
        schedule(forecast(CALLS), **STEADY, **goals),
        plan(forecast(CALLS), **BASE, **goals),
    )
    for name, alternative in wanted.alternatives.items():
        assert found.alternatives[name] == pytest.approx(alternative), name


def test_a_pool_leaves_a_margin_that_holds_the_figure_from_many_more_days():
    rules = STEADY | COSTS | {"queues": "carried"}
    found = schedule(forecast(CALLS), **rules)
    rows = pandas.DataFrame(found.periods)
    turnout = {name: BASE[name] for name in ("handle_time", "patience", "show_rate")}
    closer = assess(
        rows[["start", "calls", "fixed", "invited"]],
        staff_column="fixed",
        invited_column="invited",
        show_correlation=BASE["show_correlation"],
        **turnout,
    ).to_frame()
    assert rows.invited[1] > 0 and 0 < closer.service_level_margin[1] < rows.service_level_margin[1]
    doubt = rows.service_level_margin + closer.service_level_margin + 2e-3
    assert (abs(rows.service_level - closer.service_level) <= doubt).all()
