from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from blendstaff import assess, fewest_servers
from numeric.queueing import time_varying
from numeric.queueing.time_varying import ROUGH, Accuracy, State, VaryingQueue
from numeric.simulation.kernel import Servers, StaffChange
from tests.bank_monday import CALLS
from tests.spy import watch


def queue(calls, staff, minutes, handle, patience, within):
    calls, count = np.array([calls], float), len(calls)
    opens, lengths = np.arange(count) == 0, np.full(count, float(minutes))
    return VaryingQueue(
        calls / minutes,
        np.array([staff]),
        np.full(count, 1 / handle),
        lengths,
        opens,
        1 / patience,
        within,
    )


def assessed(calls, staff, **site):
    return assess({"calls": calls, "staff": staff}, staff_column="staff", **site).to_frame()


def test_long_calls_match_the_forward_equations_worked_out_apart():
    site = {
        "interval": "15min",
        "handle_time": "20min",
        "patience": "10min",
        "service_level": "80/60",
    }
    found = assessed([6, 12, 24, 30, 30, 18, 9, 6], [11, 20, 36, 44, 44, 28, 16, 11], **site)
    wanted = {
        "service_level": [999703, 999600, 999862, 997901, 969564, 896108, 846210, 834618],
        "abandon_probability": [67, 90, 33, 467, 7083, 26960, 46003, 53567],
        "steady_service_level": [872862, 884858, 858310, 854159, 854159, 867021, 900486, 872862],
    }
    for name, millionths in wanted.items():
        assert found[name].tolist() == pytest.approx(np.array(millionths) / 1e6, abs=6e-7)


def test_the_banks_monday():
    staff = fewest_servers(np.array(CALLS) / 30, 1 / 4, 1 / 3, service_level=0.8, within=1 / 3)
    level = assessed(
        CALLS, staff, interval="30min", handle_time="4min", patience="3min"
    ).service_level
    found = [*level[[0, 19, 27]], np.average(level, weights=CALLS)]
    assert found == pytest.approx([0.894964, 0.798448, 0.804672, 0.817317], abs=6e-7)


def test_the_published_simulation_of_buist_and_lecuyer():
    lost = queue([4.2 * 480], [12], 480, 2, 1, 1).flows()[1, 0, 0]
    assert lost == pytest.approx(59.2632, abs=1e-4) and abs(lost - 58.61) < 0.95


def test_with_patience_like_service_the_number_present_is_poisson():
    chain = queue([300, 900, 100], [5, 40, 41], 10, 4, 4, 1)
    state, mean = chain.empty(), 0
    for i, calls in enumerate([300, 900]):
        state, _ = chain.advance(i, state)
        mean = 0.4 * calls + (mean - 0.4 * calls) * np.exp(-2.5)
        assert state.chances[0] == pytest.approx(stats.poisson.pmf(state.counts, mean), abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_each_accuracy_holds_on_drawn_days(seed):
    draw = np.random.default_rng(seed)
    calls, handle = draw.uniform(0, 1, 6) * 10 ** draw.uniform(0.5, 2.7), draw.uniform(2, 20)
    staff = (calls * handle / 15 * draw.uniform(0.5, 1.5, 6)).astype(int)
    chain = queue(
        calls, staff, 15, handle, 10 ** draw.uniform(-0.5, 1.5), draw.choice([0, 0.3, 2, 20])
    )
    finest = replace(chain, accuracy=Accuracy(8, 8, 1, 1e-13)).flows()[:2]
    scale = np.outer([1, 1 / chain.abandonment_rate], calls)[:, None]
    assert (abs(chain.flows()[:2] - finest) / scale).max() < 1e-6
    assert (abs(replace(chain, accuracy=ROUGH).flows()[:2] - finest) / scale).max() < 5e-3


@pytest.mark.parametrize(("patience", "within"), [(6, 1), (30, 14), (np.inf, 2)])
def test_the_simulator_agrees(patience, within):
    """Many days in one run, with nobody on duty for an instant between them."""
    calls, staff, days, random = [20, 40, 10, 25], [9, 14, 0, 8], 6000, np.random.default_rng(0)
    late, waiting, _ = queue(calls, staff, 10, 5, patience, within).flows()[:, 0]
    owner = np.repeat(np.arange(4 * days), random.poisson(np.tile(calls, days)))
    arrivals = np.sort(1000 * (owner // 4) + 10 * (owner % 4 + random.random(owner.size)))
    steps = [*zip((0, 10, 20, 30), staff, strict=True), (999, 0)]
    changes = [
        StaffChange(1000 * day + time, level) for day in range(days) for time, level in steps
    ]
    patiences = patience * random.exponential(1, owner.size)
    offered = Servers(0, changes, random).offered_waits(
        arrivals, random.exponential(5, owner.size), patiences
    )
    for exact, values in (
        (late, offered > np.minimum(patiences, within)),
        (waiting, np.minimum(offered, patiences)),
    ):
        by_day = np.bincount(owner, values, 4 * days).reshape(days, 4)
        assert (abs(by_day.mean(axis=0) - exact) < 4 * by_day.std(axis=0) / days**0.5).all()


def test_no_shows_are_averaged_over_the_days_luck():
    calls, site = [20, 40, 15], {"interval": "10min", "handle_time": "5min", "patience": "6min"}
    roster = {"calls": calls, "staff": [6, 12, 8], "invited": [3, 3, 3]}
    found = assess(
        roster,
        staff_column="staff",
        invited_column="invited",
        show_rate=0.7,
        show_correlation=0.2,
        **site,
    ).to_frame()
    each = [
        assessed(calls, np.add(roster["staff"], came), **site).service_level for came in range(4)
    ]
    wanted = stats.betabinom.pmf(range(4), 3, 2.8, 1.2) @ np.array(each)
    assert (
        abs(found.service_level - wanted) < 2 * found.service_level_margin
    ).all()  # four standard errors
    assert found.service_level_margin.max() < 0.01


def test_laws_are_padded_trimmed_and_compared_by_hand():
    state = State(3, np.array([[0, 0.5, 0.5, 0], [0, 0, 0.25, 0.75]]))
    assert state.between(2, 8).chances[0].tolist() == [0, 0, 0.5, 0.5, 0, 0]
    assert state.between(2, 8).trimmed(1e-9).counts.tolist() == [4, 5, 6]
    other = State(5, np.array([[0.5, 0.5, 0, 0], [0.25, 0, 0, 0.75]]))
    assert state.distance(other) == other.distance(state) == 0.75


def test_days_computed_together_are_as_each_alone():
    calls = np.array([[300, 900, 20, 20], [5, 5, 700, 9], [100, 100, 100, 100]])
    staff = np.array([[130, 300, 10, 10], [4, 4, 200, 150], [30, 30, 30, 30]])
    days = [queue(c, s, 10, 4, 30, 2) for c, s in zip(calls, staff, strict=True)]
    together = replace(days[0], arrival_rates=calls / 10, servers=staff).flows()
    alone = np.hstack([day.flows() for day in days])
    assert (abs(together - alone) < 2e-6 * calls * [[[1]], [[30]], [[4]]]).all()


@pytest.mark.parametrize(
    ("calls", "staff", "minutes", "start", "end"),
    [
        (6000, 900, 60, 2500, 400),  # it settles at the load
        (6000, 200, 60, 100, 200 + 50 * 2),  # or where the hang-ups take the excess
        (600, 800, 1, 1000, 1000 + 600 - 200 - 100),  # or has no time to, and follows its drift
        (10, 800, 1, 400, 400 + 10 - 100),
    ],
)
def test_the_range_of_states_holds_the_law_with_little_to_spare(calls, staff, minutes, start, end):
    chain = queue([calls], [staff], minutes, 4, 2, 1)
    state = State(start, np.ones((1, 1)))
    low, stop, widths = chain._reach(0, state)
    assert widths == pytest.approx(2 * abs(end**0.5 - start**0.5))
    margins = np.array([min(start, end) - low, stop - max(start, end)])
    fastest = max(calls / minutes, min(start, staff) / 4 + max(start - staff, 0) / 2)
    deviations = margins / np.sqrt(fastest * min(2 * minutes, 4))
    assert (deviations < 8).all() and (deviations > 6.7)[int(low == 0) :].all()


def test_the_work_is_small_and_the_same_in_any_unit(monkeypatch):
    def work(unit):
        steps.clear()
        queue([60, 300, 100, 90], [30, 100, 50, 40], 15 * unit, 5 * unit, 3 * unit, unit).flows()
        return [start.size * sizes.size for _, start, sizes in steps]

    steps = watch(monkeypatch, time_varying, "propagated")
    assert work(2.0**-8) == work(1) == work(2.0**8) and sum(work(1)) < 19_000


@pytest.mark.parametrize(("staff", "patience"), [(0, 2), (40, 1e6)])
def test_those_waiting_are_followed_only_until_they_have_surely_gone(staff, patience, monkeypatch):
    chain, steps = (
        queue([9] * 30, [staff] * 30, 10, 4, patience, 1),
        watch(monkeypatch, VaryingQueue, "_back"),
    )
    waits = [place / (staff / 4 + place / patience) for place in range(1, 61)]
    assert chain._waiting_to_come(0, State(staff + 60, np.ones((1, 1)))) == pytest.approx(
        [sum(waits)]
    )
    assert len(steps) == (1 if staff else 4)


def test_leavers_are_drawn_at_random_on_each_day():
    state = State(8, np.array([[1.0, 0, 0, 0, 0], [0, 0, 0, 0, 1]]))
    after = time_varying._after_leaving(state, np.array([10, 10]), np.array([3, 9]))
    assert after.chances[0] == pytest.approx(stats.hypergeom(10, 8, 3).pmf(after.counts))
    assert after.chances[0].sum() == pytest.approx(1) and after.chances[
        1
    ] @ after.counts == pytest.approx(11)
