import numpy as np
import pytest

from blendstaff import InputError, assess
from numeric.queueing.time_varying import VaryingQueue
from tests.witnesses import birth_death_measures

CALLS, STAFF = np.array([20, 40, 15]), np.array([16, 19, 8])
ROSTER = {"start": ["09:00", "09:10", "09:20"], "calls": CALLS, "staff": STAFF, "pool": [0, 2, 0]}
SITE = {"staff_column": "staff", "handle_time": "5min", "patience": "6min"}


def test_every_figure_matches_the_forward_equations_and_birth_death_sums():
    found, tens = assess(ROSTER, **SITE, service_level="80/30"), np.full(3, 10.0)
    in_minutes = VaryingQueue(
        CALLS[None] / 10, STAFF[None], tens / 50, tens, STAFF == 16, 1 / 6, 0.5
    )
    late, waiting, busy = in_minutes.flows()[:, 0]
    lost, level, _ = np.transpose(
        [
            birth_death_measures(c / 10, 1 / 5, 1 / 6, n, 0.5)
            for c, n in zip(CALLS, STAFF, strict=True)
        ]
    )
    rows = found.to_frame()
    for name, values in {
        **{"minutes": tens, "calls": CALLS, "load": CALLS / 2, "fixed": STAFF, "on_phones": STAFF},
        **{"invited": 0, "expected_flexible": 0, "service_level_margin": 0},
        "service_level": 1 - late / CALLS,
        "abandon_probability": waiting / 6 / CALLS,
        "occupancy": busy / 10 / STAFF,
        "steady_service_level": level,
        "steady_abandon_probability": lost,
    }.items():
        assert rows[name].to_numpy() == pytest.approx(values, abs=1e-6), name
    totals = [1 - late.sum() / 75, waiting.sum() / 6 / 75, level @ CALLS / 75]
    assert [
        found.service_level,
        found.abandon_probability,
        found.steady_service_level,
    ] == pytest.approx(totals)
    assert found.summary == (
        "With queues carried over, {:.1%} of calls are answered within 30 s, and {:.1%} of callers "
        "hang up. The steady state would say {:.1%}.".format(*totals)
    )
    assert (late / CALLS > 0.2).tolist() == [False, False, True]
    assert found.warnings == ["the service level is below the target in 1 interval: 09:20"]
    assert found.assumptions[0].startswith("A call takes 5 min") and "pool" in " ".join(found.notes)
    assert found.assumptions[1].endswith("take their call with them.") and "intervals=3" in repr(
        found
    )


def test_the_assumptions_name_the_luck():
    pool = {"invited_column": "pool", "show_rate": 0.75, "shrinkage": 0.2}
    found = assess(ROSTER, **SITE, **pool)
    start, pool, staff = (found.periods[1][k] for k in ("start", "expected_flexible", "on_phones"))
    assert (start, pool, staff) == ("09:10", 1.5, pytest.approx(0.8 * 20.5)) and not found.warnings
    assert "75.0% of invited" in found.assumptions[1] and "400 drawn days" in found.assumptions[-1]
    assert "invited" not in " ".join(assess(ROSTER, **SITE, shrinkage=0.2).assumptions)


@pytest.mark.parametrize(
    ("changes", "more", "cause"),
    [
        ({"staff": [3, 2.5, 3]}, {}, "not 2.5 at 09:10"),
        ({"staff": [3, 3, 1e6]}, {}, "up to 200,000"),
        ({}, {"show_rate": 0.8}, "`invited_column`"),
        ({}, {"attendance": {"scheduled": [5], "showed": [4]}}, "`invited_column`"),
        ({}, {"patience": "erlang(3min, stages=2)"}, "exponential `patience`"),
    ],
)
def test_what_is_no_roster_is_refused(changes, more, cause):
    with pytest.raises(InputError, match=cause):
        assess(ROSTER | changes, **SITE | more)


@pytest.mark.parametrize("luck", [{}, {"forecast_error": 0.1}])
def test_a_lull_is_not_charged_with_the_waiting_of_those_before_it(luck):
    def hang_ups(calls):
        roster = ROSTER | {"calls": [60, calls, 15], "staff": [16, 3, 8]}
        return assess(roster, **SITE, **luck).periods[1]["abandon_probability"]

    assert hang_ups(0) == 0
    few = [hang_ups(calls) for calls in (1e-13, 1e-9, 1e-6, 1e-3)]
    assert few == pytest.approx([hang_ups(0.03)] * 4, rel=0.01)
