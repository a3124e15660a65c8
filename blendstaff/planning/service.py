"""The service that given staff give, worked out from the staff alone.

No search takes part here: each interval's mean is summed over its turnout directly. So this is
both where the reported figures come from, and what the searches are checked against.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from blendstaff.io.units import HOUR
from blendstaff.planning.instance import Instance
from blendstaff.planning.results import columns
from blendstaff.planning.results.table import Column
from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric._numerics.parallel import Progress
from numeric.evaluation.carried import Replay, with_arrival_rates
from numeric.evaluation.day_sampler import Booking, DaySampler, affordable_days
from numeric.evaluation.demand import mean_rates
from numeric.evaluation.headcount_table import over_show_up
from numeric.evaluation.pricing import expected_service
from numeric.evaluation.service_band import service_band
from numeric.evaluation.shrinkage import MISLEADING
from numeric.evaluation.targets import TargetBound
from numeric.model import Measure, Problem, Target
from numeric.scheduling.duties import Staff
from numeric.scheduling.goals import holds_daily, interval_limit
from symbolic.errors import CheckError

Columns = dict[Column, np.ndarray]

_TOLERANCE = 1e-7  # of a share: a search's tables are good to about a tenth of this


def _by_level(problem: Problem, staff: Staff) -> Iterator[tuple[Integers, Problem, int, Array]]:
    """For each number of employees: its intervals, their problem, that number and their pools."""
    for level in np.unique(staff.fixed).tolist():
        rows = np.flatnonzero(staff.fixed == level)
        part = replace(problem, periods=tuple(problem.periods[i] for i in rows.tolist()))
        yield rows, part, level, staff.invited[rows].astype(float)


def _target_means(problem: Problem, target: Target, staff: Staff) -> Array:
    """A target's measure in each interval; or, with a confidence, its chance of being missed."""
    assert problem.targets is not None
    means = np.empty(staff.fixed.size)
    for rows, part, level, pools in _by_level(problem, staff):
        bound = TargetBound(part, problem.targets, target)
        means[rows] = over_show_up(part, bound.by_headcount, level, pools)
    return means


@dataclass(frozen=True, kw_only=True)
class Service:
    """The expected service of each interval.

    Attributes:
        level: The share of calls answered in time.
        abandonment: The share of callers who hang up.
        occupancy: The share of their time on the phones that workers are busy.
        customer_costs: What the interval's waiting and lost calls cost.
        asa: The mean wait of answered callers, in hours, if it is a target.
    """

    level: Array
    abandonment: Array
    occupancy: Array
    customer_costs: Array
    asa: Array | None = None

    def measure(self, name: Measure) -> Array:
        """What a target limits."""
        values = {"late": 1 - self.level, "abandon": self.abandonment, "occupancy": self.occupancy}
        return self.asa if name == "asa" and self.asa is not None else values[name]

    def columns(self) -> Columns:
        """Its columns, other than the service level's."""
        found: Columns = {columns.ABANDONMENT: self.abandonment, columns.OCCUPANCY: self.occupancy}
        return found if self.asa is None else found | {columns.ASA: self.asa * HOUR}


def _distinct(problem: Problem, staff: Staff) -> tuple[Problem, Staff, Integers]:
    """The intervals that differ in their calls or their staff, and each one's place among them."""
    cases = np.column_stack([problem.rates, problem.service_rates, staff.fixed, staff.invited])
    _, first, place = np.unique(cases, axis=0, return_index=True, return_inverse=True)
    periods = tuple(problem.periods[i] for i in first.tolist())
    return replace(problem, periods=periods), staff.of(first), place.ravel()


def steady_service(instance: Instance, staff: Staff) -> Service:
    """The service if each interval were in its steady state."""
    problem, staff, place = _distinct(instance.problem, staff)
    means: dict[str, Array] = {}
    for rows, part, level, pools in _by_level(problem, staff):
        for name, values in expected_service(part, level, pools, instance.within).items():
            means.setdefault(name, np.empty(staff.fixed.size))[rows] = values
    lost_calls = means["abandon_probability"] * mean_rates(problem)
    hourly = problem.costs.waiting * means["mean_queue"] + problem.costs.abandonment * lost_calls
    asa = None
    for target in problem.targets or ():
        if target.measure == "asa" and problem.targets:
            on_average = replace(problem, targets=replace(problem.targets, confidence=None))
            asa = _target_means(on_average, target, staff)[place]
    return Service(
        level=means["service_level"][place],
        abandonment=means["abandon_probability"][place],
        occupancy=means["occupancy"][place],
        customer_costs=hourly[place] * instance.problem.lengths,
        asa=asa,
    )


def _estimated_share(estimate: Array) -> Array:
    """Sampling error can take the estimate of a share outside 0 to 1, where no share lies."""
    return np.clip(estimate, 0, 1)


def _margin_of(estimate: Array, margin: Array) -> Array:
    """An estimate that lies outside 0 to 1 is off by at least that much, whatever its margin."""
    outside = abs(estimate - _estimated_share(estimate))
    return np.where(margin > 0, np.maximum(margin, outside), 0)


def carried_service(steady: Service, replay: Replay) -> Service:
    """The `steady` service, with the effects of carrying each queue into the next interval."""
    return Service(
        level=_estimated_share(steady.level - replay.effect("late")),
        abandonment=_estimated_share(steady.abandonment + replay.effect("abandon")),
        occupancy=_estimated_share(steady.occupancy + replay.effect("occupancy")),
        customer_costs=replay.customer_costs(steady.customer_costs),
    )


def replay_of(
    instance: Instance,
    staff: Staff,
    bookings: Iterable[Booking],
    days: int | None = None,
    progress: Progress | None = None,
) -> Replay:
    """The staff in the carried queue, on so many sampled `days`; by default as many as is quick."""
    sampler = DaySampler(
        instance.problem,
        instance.calendar,
        has_pool=bool(staff.invited.any()),
        size=days or affordable_days(instance.problem),
        seed=instance.site.search.seed,
    )
    return Replay.of(sampler, staff.fixed, bookings, instance.within, progress)


def _missed_on_average(instance: Instance, target: Target, values: Array) -> Mask:
    if not holds_daily(target, instance.site.goals.by_day):
        return values > target.most + _TOLERANCE
    days, calls = instance.calendar.days, mean_rates(instance.problem) * instance.problem.lengths
    of_days = np.bincount(days, calls * values) / np.maximum(np.bincount(days, calls), TINY)
    is_day_missed = of_days > target.most + _TOLERANCE
    return is_day_missed[days] | (values > interval_limit(target) + _TOLERANCE)


def _missed_too_often(
    problem: Problem, target: Target, staff: Staff, replay: Replay | None, confidence: float
) -> Mask:
    if replay:
        problem = with_arrival_rates(problem, replay.effective_arrival_rates(target.measure))
    distinct, its_staff, place = _distinct(problem, staff)
    return _target_means(distinct, target, its_staff)[place] > 1 - confidence + _TOLERANCE


def missed_targets(
    instance: Instance,
    staff: Staff,
    steady: Service,
    replay: Replay | None = None,
    with_margin: bool = True,
) -> Mask:
    """The intervals that miss a target, or whose day does.

    A `replay` carries the queues. A target must then hold `with_margin` for its sampled days.
    """
    problem, confidence = instance.problem, instance.site.goals.confidence
    missed = np.zeros(staff.fixed.size, bool)
    for target in problem.targets or ():
        values = steady.measure(target.measure)
        if replay:
            effect = replay.cautious_effect if with_margin else replay.effect
            values = values + effect(target.measure)
        # If all days are alike, a target is met on all of them or on none.
        if confidence is None or (replay and replay.sampler.is_certain):
            missed |= _missed_on_average(instance, target, values)
        else:
            missed |= _missed_too_often(problem, target, staff, replay, confidence)
    return missed & (problem.rates > 0)


def check_caps(instance: Instance, staff: Staff) -> None:
    """Raise `CheckError` if an interval has more workers of a kind than the site allows."""
    problem = instance.problem
    caps = [problem.max_fixed, *(pool.max_pool for pool in problem.pools)]
    for cap, headcounts in zip(caps, np.column_stack(staff).T, strict=True):
        if cap is not None and headcounts.max() > cap:
            start = instance.timetable.starts[int(headcounts.argmax())]
            raise CheckError(f"there are more workers at {start} than a cap allows")


def mean_over_calls(instance: Instance, shares: Array, without_calls: float) -> float:
    """The share of all calls, from that of each interval."""
    calls = instance.timetable.calls
    return float(np.average(shares, weights=calls)) if calls.any() else without_calls


def staff_columns(instance: Instance, staff: Staff) -> Columns:
    """The load and the staff of each interval."""
    invited = staff.invited.reshape(staff.fixed.size, -1)
    expected = invited @ instance.problem.show_rates
    return {
        columns.LOAD: instance.timetable.loads,
        columns.FIXED: staff.fixed,
        columns.INVITED: invited.sum(axis=1),
        columns.EXPECTED_FLEXIBLE: expected,
        columns.SERVERS: (staff.fixed + expected) * instance.problem.on_phones,
    }


def band_columns(instance: Instance, staff: Staff, carried_effect: Array | float = 0.0) -> Columns:
    """The service level that one day in ten falls below, and one above."""
    problem, staff, place = _distinct(instance.problem, staff)
    band = service_band(problem, staff.fixed, staff.invited, instance.within)
    low, high = _estimated_share(band[:, place] + carried_effect)
    return {columns.SERVICE_LEVEL_LOW: low, columns.SERVICE_LEVEL_HIGH: high}


def margin_column(steady: Service, replay: Replay) -> Columns:
    """The 95% margin of the carried service level."""
    estimate = steady.level - replay.effect("late")
    return {columns.SERVICE_LEVEL_MARGIN: _margin_of(estimate, replay.margin("late"))}


def steady_columns(steady: Service) -> Columns:
    """What the steady state would promise, to stand beside the carried figures."""
    return {
        columns.STEADY_SERVICE_LEVEL: steady.level,
        columns.STEADY_ABANDONMENT: steady.abandonment,
    }


def replayed_columns(steady: Service, gain: Array, margin: Array) -> Columns:
    """The service level with its `gain` from carried queues, and where the steady one misleads."""
    estimate = steady.level + gain
    return {
        columns.REPLAYED_SERVICE_LEVEL: _estimated_share(estimate),
        columns.REPLAY_MARGIN: _margin_of(estimate, margin),
        columns.MISLEADING: abs(gain) > np.maximum(MISLEADING, margin),
    }
