from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from blendstaff import InputError, assess, fewest_servers
from numeric.queueing.time_varying import ROUGH, Accuracy, State, VaryingQueue
from numeric.simulation.kernel import Servers, StaffChange
from tests.bank_monday import CALLS
from tests.witnesses import composite_gauss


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
    ("calls", "staff", "minutes", "start"),
    [(6000, 900, 60, 2500), (6000, 200, 60, 100), (600, 800, 1, 1000), (10, 800, 1, 400)],
)
def test_a_state_far_from_its_level_moves_as_in_the_infinite_server_queue(
    calls, staff, minutes, start
):
    chain = queue([calls, 0], [staff, staff], minutes, 4, 4, 1)
    state = State(0, stats.poisson.pmf(np.arange(2 * start), start)[None]).trimmed(1e-13)
    state, _ = chain.advance(0, state)
    load = 4 * calls / minutes
    mean = load + (start - load) * np.exp(-minutes / 4)
    assert state.chances[0] == pytest.approx(stats.poisson.pmf(state.counts, mean), abs=1e-7)


@pytest.mark.parametrize("unit", [2.0**-8, 1000])
def test_the_unit_of_time_does_not_matter(unit):
    def flows(unit):
        calls, staff = [60, 300, 100, 90], [30, 100, 50, 40]
        return queue(calls, staff, 15 * unit, 5 * unit, 3 * unit, unit).flows()[:, 0]

    assert flows(unit) == pytest.approx(flows(1) * [[1], [unit], [unit]], rel=1e-6)


def test_leavers_are_drawn_at_random_on_each_day():
    state = State(8, np.array([[1.0, 0, 0, 0, 0], [0, 0, 0, 0, 1]]))
    after = state.after_staff_change(np.array([10, 10]), np.array([3, 9]))
    assert after.chances[0] == pytest.approx(stats.hypergeom(10, 8, 3).pmf(after.counts))
    assert after.chances[0].sum() == pytest.approx(1)
    assert after.chances[1] @ after.counts == pytest.approx(11)


def test_a_crowd_of_joiners_answers_a_long_queue_at_once():
    """With no staff for ten minutes and then plenty, only the last minute's calls are in time."""
    late, waiting, _ = queue([200, 0], [0, 400], 10, 4, np.inf, 1).flows()[:, 0, 0]
    assert [late, waiting] == pytest.approx([180, 200 * 5], rel=1e-6)


def test_the_wait_grows_steadily_with_a_backlog():
    """Each pair of intervals leaves 52 more callers, and 54 are served in each on average."""
    chain = queue([80] * 130, [6] * 130, 30, 5, np.inf, 1)
    chain = replace(chain, service_rates=np.resize([0.1, 0.5], 130))
    state, mean_waits = chain.empty(), []
    for i in range(56):
        state, (_, waiting, _) = chain.advance(i, state)
        mean_waits.append(waiting[0] / 80)
    # At first the backlog is known too closely to average over the cycle of speeds.
    assert np.diff(mean_waits[20::2]) == pytest.approx(52 / 54 * 30, rel=1e-3)


def test_a_backlog_spreads_like_a_random_walk():
    """While all servers are busy, it is the arrivals less the departures: two Poisson numbers."""
    chain, state = queue([40] * 31, [6] * 31, 30, 5, np.inf, 1), State(500, np.ones((1, 1)))
    for i in range(30):
        state, _ = chain.advance(i, state)
    wanted = stats.skellam.pmf(state.counts - 500, 30 * 40, 30 * 36)
    assert wanted.sum() == pytest.approx(1, abs=1e-8)
    assert state.chances[0] == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize("speeds", [[1], [0.5, 1.5]])
def test_those_behind_a_long_backlog_wait_for_all_ahead_of_them(speeds):
    """With every server busy, the nth in line is answered at the nth event of a Poisson process."""
    count, backlog = 60, 400
    chain = queue([40] * count, [6] * count, 30, 5, np.inf, 1)
    chain = replace(chain, service_rates=np.resize(speeds, count) / 5)
    times = np.linspace(1e-9, 30 * count, 10 * count + 1)
    services = np.interp(
        times, 30 * np.arange(count + 1), np.r_[0, np.cumsum(180 * chain.service_rates)]
    )
    state = State(backlog + 6, np.ones((1, 1)))
    for i in range(12):
        state, (late, waiting, _) = chain.advance(i, state)
        if i in (0, 11):
            wanted = 0
            for arrival, weight in zip(*composite_gauss(30 * i, 30 * i + 30, 1), strict=True):
                still_there = stats.skellam.sf(-backlog - 1, 40 / 30 * arrival, services)
                wanted += weight * (np.trapezoid(still_there, times) - arrival)
            assert waiting == pytest.approx([40 / 30 * wanted], rel=1e-4)
            assert late == pytest.approx([40])


@pytest.mark.parametrize("patience", [2, 3000])
def test_without_staff_everyone_waits_out_their_patience(patience):
    late, waiting, busy = queue([9] * 30, [0] * 30, 10, 4, patience, 1).flows()[:, 0]
    assert late == pytest.approx([9] * 30) and not busy.any()
    assert waiting == pytest.approx([9 * patience] * 30, rel=1e-6)


@pytest.mark.parametrize(
    ("rows", "staff", "site", "cause"),
    [
        (3360, 24, {}, "nobody hangs up"),
        (336, 0, {}, "nobody hangs up"),
        (336, 24, {"forecast_error": 0.1}, r"on \d+ of \d+ drawn days and nobody hangs up"),
        (3360, 24, {"patience": "1000h"}, "few callers hang up"),
    ],
)
def test_a_backlog_too_long_to_follow_is_refused_with_its_remedy(rows, staff, site, cause):
    with pytest.raises(InputError, match=f"{cause}.* the limit is about .*`patience`"):
        assessed([200] * rows, [staff] * rows, interval="30min", handle_time="4min", **site)


def test_an_overload_that_each_closing_clears_is_not_refused():
    class StartedError(Exception):
        pass

    def stop(*_):
        raise StartedError

    year = queue([200] * 5840, [24] * 5840, 30, 4, np.inf, 1)
    with pytest.raises(StartedError):
        replace(year, opens=np.arange(5840) % 4 == 0).flows(stop)
    with pytest.raises(InputError):
        year.flows(stop)


def test_a_few_overloaded_days_among_many_are_each_followed_as_if_alone():
    calm, swamped = (
        replace(queue([calls] * 8, [30] * 8, 30, 5, np.inf, 1), accuracy=ROUGH)
        for calls in (120, 700)
    )
    rates, servers = calm.arrival_rates.repeat(400, axis=0), calm.servers.repeat(400, axis=0)
    rates[150] = swamped.arrival_rates
    flows = replace(calm, arrival_rates=rates, servers=servers).flows()
    alone = np.hstack([calm.flows(), swamped.flows(), calm.flows()])
    assert flows[:, [0, 150, -1]] == pytest.approx(alone)


@pytest.mark.study
def test_a_day_that_is_overloaded_only_if_its_forecast_is_off_settles_to_its_steady_state():
    site = {"interval": "30min", "handle_time": "5min", "forecast_error": 0.1}
    last = assessed([540] * 48, [100] * 48, **site).iloc[-1]
    assert last.service_level == pytest.approx(last.steady_service_level, abs=0.01)
