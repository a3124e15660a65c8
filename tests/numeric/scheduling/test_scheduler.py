from types import SimpleNamespace

import numpy as np
import pytest

from blendstaff import Period, ShowUp, Targets
from numeric.evaluation.carried import Calendar
from numeric.scheduling import scheduler as scheduler_module
from numeric.scheduling import steady
from numeric.scheduling.carried import CarriedSearch
from numeric.scheduling.duties import Duties
from numeric.scheduling.program import _least_fixed
from numeric.scheduling.scheduler import Choice, Scheduler
from numeric.scheduling.steady import SteadySearch
from tests.numeric.scheduling.small_site import (
    BY_TARGET,
    WITHIN,
    duties_of,
    expected_of,
    no_hurry,
    site,
)
from tests.spy import watch

CALLS = [20, 60, 25]


def scheduler_for(duties, calls=CALLS, by_day=False, within=None, days=1, **more):
    count = len(calls)
    calendar = Calendar(np.arange(count) == 0, np.arange(count) * days // count)
    return Scheduler(site(calls, **more), calendar, duties, by_day, within, 0)


def interrupt(*_):
    raise KeyboardInterrupt


def test_a_target_is_out_of_reach_where_nobody_may_work_or_too_few():
    def missed(duties, **caps):
        scheduler = scheduler_for(Duties(duties, 3), **BY_TARGET, **caps)
        found = scheduler.out_of_reach(scheduler.duties, scheduler.goals)
        return found and (found[0].name, found[1].tolist())

    shift, _, *blocks = duties_of(3, 2, 1).all
    assert missed([shift, blocks[2]]) is None and missed(blocks) is None
    assert missed([shift]) == missed(blocks[:2]) == ("service_level", [2])
    assert missed([shift, *blocks[::2]], max_fixed=5) == ("service_level", [1])


@pytest.mark.parametrize(
    ("case", "is_main", "gap", "rounds"),
    [
        ({"calls": 3}, False, 0, 200),
        ({"calls": 3, "within": WITHIN}, True, 0, 3),
        ({}, True, 5e-4, 2),
        ({"days": 2}, True, 5e-4, 2),
        (BY_TARGET, True, 5e-4, 2),
        (BY_TARGET | {"days": 2}, True, 3e-3, 0),
        ({"within": WITHIN}, True, 3e-3, 0),
        ({}, False, 3e-3, 0),
        ({"block": 0}, False, 0, 5),
        (BY_TARGET | {"block": 0, "by_day": True}, False, 3e-3, 0),
        ({"block": 0, "copies": 6}, True, 5e-4, 2),
        ({"calls": 3, "copies": 30}, True, 3e-3, 0),
        ({"days": 5, "copies": 30}, True, 3e-3, 0),
        ({"days": 30, "copies": 30}, True, 5e-4, 2),
    ],
)
def test_the_effort_fits_the_size_and_the_kind_of_the_program(case, is_main, gap, rounds):
    more = dict(case)
    duties = duties_of(30, 2, more.pop("block", 1))
    duties = Duties(duties.all * more.pop("copies", 1), 30)
    scheduler = scheduler_for(duties, [more.pop("calls", 60)] * 30, **more)
    assert scheduler._effort(duties, scheduler.goals, is_main)[:2] == (gap, rounds)


def test_each_alternative_is_the_optimum_of_its_kind_at_its_true_cost():
    duties, steps = duties_of(3, 3, 1, wage=26), []
    scheduler = scheduler_for(duties)
    scheduler.run(600, lambda *step: steps.append(step))

    def cost(fixed, pools):
        counts = np.r_[fixed, pools]
        return duties.costs @ counts + expected_of(CALLS, duties, counts)[0].sum()

    def with_best_pools(fixed):
        by_pool = [expected_of(CALLS, duties, [fixed, *[k] * 3])[0] + 10.4 * k for k in range(25)]
        return cost(fixed, np.argmin(by_pool, axis=0))

    sure = scheduler_for(duties_of(3, 3, 1, wage=26 / 0.8), supply=ShowUp(1))
    sure.run(600, None)
    assert {name: each.cost for name, each in scheduler.alternatives.items()} == pytest.approx(
        {
            "fixed_only": min(cost(fixed, [0] * 3) for fixed in range(15)),
            "flexible_only": with_best_pools(0),
            "ignoring_no_shows": cost(sure.best.counts[0], sure.best.counts[1:]),
        }
    )
    assert scheduler.best.cost == pytest.approx(min(map(with_best_pools, range(15))))
    assert list(dict.fromkeys(steps)) == [(0, 6), (3, 6), (4, 6), (5, 6)]
    assert not scheduler.stopped_early


def test_employees_alone_are_their_own_alternative():
    scheduler = scheduler_for(duties_of(3, 2, 0))
    scheduler.run(600, None)
    assert list(scheduler.alternatives) == ["fixed_only"]
    assert scheduler.alternatives["fixed_only"] is scheduler.best


def test_an_alternative_that_cannot_meet_the_targets_is_none():
    scheduler = scheduler_for(duties_of(3, 3, 1), **BY_TARGET, max_pool=3)
    scheduler.run(600, None)
    assert scheduler.alternatives["flexible_only"] is None and scheduler.alternatives["fixed_only"]


@pytest.mark.parametrize("block", [0, 1])
def test_the_time_is_shared_out_and_what_there_was_no_time_for_is_missing(block, monkeypatch):
    now, given = [1000.0], []
    for module in (scheduler_module, steady):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now[0]))
    scheduler = scheduler_for(duties_of(3, 3, block))

    def solve(duties, goals, luck, clock, is_main):
        given.append(clock.left())
        now[0] += 10 if len(given) < 3 else 99
        found = Choice(duties, np.zeros(len(duties), int), 9 - len(given), None, bound=len(given))
        return found if clock.go_on() else None

    monkeypatch.setattr(scheduler, "_solve", solve)
    scheduler.run(100, None)
    assert given == pytest.approx([70, 30, 40] if block else [100])
    assert list(scheduler.alternatives) == ["fixed_only"]
    # The alternative was cheaper, and the bound stays that of the whole program.
    assert (scheduler.best.cost, scheduler.best.bound) == (8 - block, 1)


def test_no_time_at_all_is_reported():
    scheduler = scheduler_for(duties_of(3, 3, 1), **BY_TARGET)
    scheduler.run(0, None)
    assert scheduler.stopped_early and not scheduler.alternatives
    assert expected_of(CALLS, scheduler.duties, scheduler.best.counts)[1].max() <= 0.2


def test_an_interrupt_keeps_the_best_of_the_stage_that_it_ends(monkeypatch):
    periods = [Period(2 * calls, 0.5, service_rate=5) for calls in CALLS]

    def run(**more):
        scheduler = scheduler_for(duties_of(3, 1, 0), periods=periods, **more)
        scheduler.run(600, None)
        return scheduler.best.counts.tolist(), scheduler.stopped_early

    (carried, _), (plain, _) = run(within=WITHIN), run()
    monkeypatch.setattr(CarriedSearch, "spare", interrupt)
    assert run(within=WITHIN) == (carried, True) and carried != plain
    monkeypatch.setattr(CarriedSearch, "run", interrupt)
    assert run(within=WITHIN) == (plain, True)
    monkeypatch.setattr(SteadySearch, "run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run()


def test_an_interrupt_in_an_alternative_leaves_the_best_alone(monkeypatch):
    scheduler, run = scheduler_for(duties_of(3, 3, 1)), SteadySearch.run

    def run_until_interrupted(search, *effort):
        run(search, *effort)
        if scheduler.best:
            interrupt()

    monkeypatch.setattr(SteadySearch, "run", run_until_interrupted)
    scheduler.run(600, None)
    assert scheduler.stopped_early and scheduler.best.counts.size == 4


def test_a_target_that_is_just_reached_is_met_in_every_stage():
    duties = duties_of(1, 1, 1)
    targets = Targets(max_abandon=expected_of([30], duties, [3, 2])[2, 0])
    scheduler = scheduler_for(duties, [30], targets=targets, max_fixed=3, max_pool=2)
    scheduler.run(600, None)
    assert scheduler.best.counts.tolist() == [3, 2]
    search = SteadySearch(duties, scheduler.goals, no_hurry())
    assert search._least_pools(np.array([3])) == 2
    assert _least_fixed(scheduler.goals.limits[0], 0)[2] == 3


def test_the_main_search_is_thorough_and_a_hopeless_one_is_not_begun(monkeypatch):
    runs = watch(monkeypatch, CarriedSearch, "run")
    scheduler_for(duties_of(2, 2, 0), [900, 900], within=WITHIN).run(600, None)
    assert [thorough for _, _, thorough, _ in runs] == [True]
    runs = watch(monkeypatch, SteadySearch, "run")
    scheduler_for(duties_of(3, 3, 0), **BY_TARGET, max_fixed=1).run(600, None)
    assert not runs
