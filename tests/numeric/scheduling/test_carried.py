import numpy as np
import pytest
from scipy import stats

from blendstaff import Demand, Period, ShowUp, Targets, erlang_a
from numeric.evaluation.carried import Calendar, Luck
from numeric.queueing.time_varying import VaryingQueue
from numeric.scheduling import carried
from numeric.scheduling.carried import CarriedSearch
from numeric.scheduling.steady import Clock, SteadySearch
from tests.numeric.scheduling.small_site import (
    BY_TARGET,
    WITHIN,
    duties_of,
    goals_of,
    no_hurry,
    site,
)
from tests.spy import watch

CALLS = [10, 30, 45, 25, 8, 14]
LONG_CALLS = [Period(2 * calls, 0.5, service_rate=5) for calls in CALLS]
COUNTS = np.array([7, 9, 10, 3, 4])


def search_for(block=0, clock=None, by_day=False, **more):
    problem = site(CALLS, **{"periods": LONG_CALLS} | more)
    count = problem.rates.size
    calendar = Calendar(np.arange(count) == 0, np.zeros(count, int))
    luck, goals = (
        Luck(problem, calendar, bool(block), 8, 0),
        goals_of(problem, by_day, has_pool=block > 0),
    )
    return CarriedSearch(duties_of(count, 2, block), goals, luck, WITHIN, clock or no_hurry())


def flows(staff):
    """Late calls and waiting time, from the forward equations alone."""
    rates, opens = 2.0 * np.array([CALLS]), np.arange(6) == 0
    queue = VaryingQueue(
        rates, np.array([staff]), np.full(6, 5), np.full(6, 0.5), opens, 20, WITHIN
    )
    return queue.flows()[:2, 0]


def true_cost(counts):
    return 24 * counts.sum() + (15 + 6 * 20) * flows(np.convolve(counts, [1, 1]))[1].sum()


def true_late(counts):
    return flows(np.convolve(counts, [1, 1]))[0] / CALLS


def test_a_trial_has_the_cost_and_the_late_calls_of_the_forward_equations():
    trial = search_for(targets=Targets(0.8, WITHIN)).trial(COUNTS)
    assert trial.cost == pytest.approx(true_cost(COUNTS), rel=1e-9)
    assert trial.measures()[0] == pytest.approx(true_late(COUNTS), abs=1e-9)
    assert trial.missed.tolist() == (true_late(COUNTS) > 0.2).tolist() and trial.missed.any()


@pytest.mark.parametrize("measure", ["cost", "late", "occupancy"])
@pytest.mark.parametrize("luck", [{}, {"demand": Demand("0.2*lam"), "shrinkage": 0.2}])
def test_the_steady_state_at_the_stand_in_rates_is_as_bad_as_the_carried_queue(measure, luck):
    search = search_for(**luck)
    trial, rates = search.trial(COUNTS), search.luck.rates

    def steady(rates):
        queue = erlang_a(rates, 5, 20, trial.queue.servers)
        late = (1 - queue.service_level(WITHIN)) * rates / rates.mean(axis=0)
        values = {"cost": 67.5 * queue.mean_queue, "late": late, "occupancy": queue.occupancy}
        return values[measure].mean(axis=0)

    effects = trial.effects[{"cost": 3, "late": 0, "occupancy": 2}[measure]]
    margin = stats.t(7).ppf(0.975) * stats.sem(effects) if luck and measure != "cost" else 0
    wanted = steady(rates) + effects.mean(axis=0) + margin
    scale = trial.stand_in(measure) / search.goals.problem.rates
    assert steady(rates * scale) == pytest.approx(wanted, rel=2e-3)


def test_where_nobody_waits_or_nobody_works_the_stand_in_is_the_true_rate():
    trial = search_for().trial(np.array([60, 0, 0, 9, 0]))
    own = trial.stand_in("late") == 2 * np.array(CALLS)
    assert own.tolist() == [True, True, True, False, False, True]


def test_a_share_of_days_is_judged_at_the_stand_in_rates():
    search = search_for(demand=Demand("0.2*lam"), targets=Targets(0.6, WITHIN, confidence=0.9))
    trial, days = search.trial(COUNTS), 1 + 0.2 * np.linspace(-1, 1, 1001)[:, None]
    levels = erlang_a(trial.stand_in("late") * days, 5, 20, trial.staff[0]).service_level(WITHIN)
    assert trial.measures()[0] == pytest.approx((levels < 0.6).mean(axis=0), abs=2e-3)


@pytest.mark.parametrize("duty", [0, 7, 22])
def test_a_change_is_followed_only_as_far_as_it_matters(duty, monkeypatch):
    search = search_for(periods=[Period(60, 0.05)] * 24)
    base, counts = search.trial(np.full(23, 2)), 2 + (np.arange(23) == duty)
    whole, steps, advance = search.trial(counts), [], VaryingQueue.advance
    monkeypatch.setattr(
        VaryingQueue, "advance", lambda q, i, s: steps.append(i) or advance(q, i, s)
    )
    assert search._changed(base, counts, False).effects == pytest.approx(whole.effects, abs=1e-4)
    assert steps[0] == max(duty - 4, 0)
    steps.clear()
    search = search_for(periods=[Period(60, 0.5)] * 24)
    base = search.trial(np.full(23, 2))
    assert search._changed(base, counts, False) and len(steps) <= 24 + 7


def test_a_change_that_must_hold_is_dropped_at_its_first_miss():
    search, enough = search_for(**BY_TARGET), np.array([8, 12, 12, 6, 10])
    base = search.trial(enough)
    for counts, holds in ((enough + 1, True), (COUNTS, False)):
        assert (true_late(counts).max() <= 0.2) == holds
        assert (search._changed(base, counts, True) is not None) == holds
        assert search._changed(base, counts, False) is not None


def test_only_a_cheaper_trial_within_the_targets_and_caps_is_kept():
    search, enough = search_for(**BY_TARGET, max_fixed=26), np.array([8, 12, 12, 6, 10])
    tried = (enough + 2, COUNTS, enough + 1, enough, enough + 1)
    assert [search._keep(search.trial(counts)) for counts in tried] == [0, 0, 1, 1, 0]


def test_mending_adds_few_workers_and_sparing_leaves_none_that_could_go():
    search = search_for(**BY_TARGET)
    search.mend(search.trial(COUNTS))
    mended = search.best.counts
    assert true_late(mended).max() <= 0.2
    search.best = search.trial(mended + 2)
    search.spare()
    best = search.best.counts
    assert true_late(best).max() <= 0.2 and mended.sum() < 1.1 * best.sum()
    assert all(true_late(less).max() > 0.2 for less in best - np.eye(5, dtype=int)[best > 0])


@pytest.mark.parametrize("start", [COUNTS + 2, COUNTS - 3])
def test_by_cost_no_single_worker_is_left_to_add_or_to_drop(start):
    search = search_for()
    search.best = search.trial(start)
    gains = [
        true_cost(start + way * np.eye(5, dtype=int)[duty]) - true_cost(start)
        for duty, way in search._moves(search.best)
    ]
    assert gains[0] < 0 and gains[0] < gains[-1] < 0.2 * 24
    search.spare()
    best, steps = search.best.counts, np.r_[np.eye(5, dtype=int), -np.eye(5, dtype=int)]
    assert true_cost(best) < min(true_cost(each) for each in best + steps if each.min() >= 0)


def test_the_moves_of_a_pool_are_priced_at_its_turnout():
    search = search_for(block=1, supply=ShowUp(1))
    search.luck = Luck(search.goals.problem, search.luck.calendar, False, 1, 0)
    trial = search.trial(np.r_[COUNTS, 3, 0, 0, 0, 2, 0])
    changes = {
        (duty, way): search.trial(trial.counts + way * (np.arange(11) == duty)).cost - trial.cost
        for duty in range(11)
        for way in (1, -1)[: 1 + (trial.counts[duty] > 0)]
    }
    moves = search._moves(trial)
    assert {move for move, change in changes.items() if change < -2} <= set(moves)
    assert max(changes[move] for move in moves) < 3 and {way for _, way in moves} == {1, -1}


def test_the_dearest_duties_are_dropped_first():
    search = search_for(block=1, **BY_TARGET)
    moves = search._moves(search.trial(np.array([0, 3, 0, 0, 0, 2, 0, 0, 0, 0, 0])))
    assert moves == [(1, -1), (5, -1)]


@pytest.mark.parametrize(
    ("more", "thorough", "seconds", "turns", "spares"),
    [
        ({}, True, 600, range(2, 4), True),
        ({}, False, 600, range(2, 4), False),
        ({"shrinkage": 0.2}, False, 600, [1], False),
        ({"shrinkage": 0.2}, True, 600, range(2, 4), False),
        (BY_TARGET, False, 0, [0], True),
    ],
)
def test_a_run_gains_on_the_steady_answer_with_the_effort_that_is_due(
    more, thorough, seconds, turns, spares, monkeypatch
):
    search, solved, spared = search_for(clock=Clock(seconds, lambda: None), **more), [], []
    steady = SteadySearch(search.duties, search.goals, no_hurry())
    steady.run(0, 3, 500)
    monkeypatch.setattr(search, "spare", lambda: spared.append(1))
    search.run(steady.best, thorough, lambda each: solved.append(each.run(0, 3, 500)))
    assert len(solved) in turns and bool(spared) == spares and not search.best.missed.any()
    assert more or search.best.cost < search.trial(steady.best).cost


def test_stand_ins_keep_the_pool_and_the_target_for_the_day():
    targets = Targets(0.8, WITHIN, max_occupancy=0.9)
    for by_day in (False, True):
        search = search_for(block=1, by_day=by_day, targets=targets)
        late, _ = search._stand_in_goals({"late": search.goals.problem.rates}).limits
        assert (late.weights is not None) == by_day and late.surface.most_invited > 0


def test_a_stand_in_needs_staff_on_every_day_and_waiting_on_one_side():
    search = search_for(block=1, periods=[Period(600, 0.5), Period(0.1, 0.5), Period(9, 0.5)])
    trial = search.trial(np.array([6, 0, 0, 0, 1]))
    assert trial.queue.servers[:, 2].min() == 0 < trial.queue.servers[:, 2].max()
    assert (trial.stand_in("late") / search.goals.problem.rates)[1:] == pytest.approx([4, 1])


def test_a_change_reaches_back_over_short_intervals_and_long_calls_on_any_drawn_day(monkeypatch):
    periods = [Period(60, 0.5, service_rate=90), *[Period(60, 0.05, service_rate=10)] * 12]
    search = search_for(block=1, periods=periods, patience="exponential(mean=9)")
    base = search.trial(np.repeat([5, 0], [12, 13]))
    steps = watch(monkeypatch, VaryingQueue, "advance")
    search._changed(base, base.counts + (np.arange(25) == 24), False)
    assert [i for _, i, _ in steps] == list(range(12 - 7, 13))  # three calls of 6 min


def test_one_missed_target_of_two_is_enough_to_drop_a_change():
    search = search_for(targets=Targets(0.8, WITHIN, max_abandon=0.9))
    assert search._changed(search.trial(COUNTS + 4), COUNTS, True) is None


def test_a_missed_intervals_stand_in_rises_ever_faster_until_it_is_mended(monkeypatch):
    search = search_for(targets=Targets(0.8, WITHIN))
    trial, asked = search.trial(COUNTS), watch(monkeypatch, search, "_stand_in_goals")
    monkeypatch.setattr(carried, "_MOST_MENDINGS", 4)
    monkeypatch.setattr(carried.LocalSearch, "improved", lambda _, counts, go_on: counts)
    search.mend(trial)
    late, cost = (np.array([rates[key] for (rates,) in asked]) for key in ("late", "cost"))
    rises = np.diff(np.log(late), axis=0)
    assert (np.diff(rises, axis=0, prepend=0)[:, trial.missed] > 0).all()
    assert not rises[:, ~trial.missed].any() and not np.ptp(cost, axis=0).any()


def test_what_needs_no_mending_or_solving_again_gets_none(monkeypatch):
    search, solved = search_for(periods=[Period(20, 500)] * 6), []
    search.best, asked = (
        search.trial(np.array([3, 0, 3, 0, 3])),
        watch(monkeypatch, carried, "LocalSearch"),
    )
    search.mend(search.trial(COUNTS))
    for answer in (None, search.best.counts):
        search.run(
            search.best.counts,
            False,
            lambda steady, a=answer: solved.append(setattr(steady, "best", a)),
        )
    assert not asked and len(solved) == 2
