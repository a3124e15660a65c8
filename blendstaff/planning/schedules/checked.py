"""A schedule's staff, cost and service, worked out afresh from its list of shifts.

Every figure that the planner gets comes from here, and none from a search.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from blendstaff.planning import service
from blendstaff.planning.instance import Instance
from blendstaff.planning.schedules.check_rules import check_rules, hourly_wages, intervals_of
from blendstaff.planning.schedules.shifts import Shift
from blendstaff.planning.service import Service
from numeric._numerics.arrays import Array, Mask
from numeric.evaluation.carried import Replay
from numeric.evaluation.day_sampler import Booking
from numeric.scheduling.duties import Staff
from numeric.scheduling.trials import SAMPLED_DAYS


@dataclass(frozen=True, kw_only=True)
class CheckedSchedule:
    """A schedule that obeys the rules of work and the caps, with what it costs and gives.

    Attributes:
        shifts: Its shifts and bookings.
        staff: Those on the phones, and those invited, in each interval.
        fixed_wages: What the employees are paid in each interval.
        flexible_wages: What the flexible workers are expected to be paid in each.
        steady: Its service in the steady state.
        replay: Its carried queue, if queues are carried.
        service: Its service, with queues carried if they are.
        missed: The intervals that miss a target, or whose day does.
    """

    shifts: Sequence[Shift]
    staff: Staff
    fixed_wages: Array
    flexible_wages: Array
    steady: Service
    replay: Replay | None
    service: Service
    missed: Mask

    @property
    def interval_costs(self) -> Array:
        """The wages, and what waiting and hanging up cost, in each interval."""
        return self.fixed_wages + self.flexible_wages + self.service.customer_costs

    @property
    def cost_parts(self) -> dict[str, float]:
        """The same over the whole forecast, kind by kind."""
        return {
            "fixed_wages": float(self.fixed_wages.sum()),
            "flexible_wages": float(self.flexible_wages.sum()),
            "customers": float(self.service.customer_costs.sum()),
        }

    @property
    def cost(self) -> float:
        """The whole expected cost."""
        return sum(self.cost_parts.values())

    @property
    def is_valid(self) -> bool:
        """Whether it meets every target."""
        return not self.missed.any()


def bookings_in(instance: Instance, shifts: Sequence[Shift]) -> list[Booking]:
    """The flexible part of a schedule."""
    bookings = []
    for shift in shifts:
        if shift.is_flexible:
            intervals = intervals_of(shift.hours, instance.timetable)
            bookings.append(Booking(intervals.start, intervals.stop, shift.workers))
    return bookings


def _staff(instance: Instance, shifts: Sequence[Shift]) -> Staff:
    timetable = instance.timetable
    staff = Staff(np.zeros(timetable.calls.size, int), np.zeros(timetable.calls.size, int))
    for shift in shifts:
        headcounts = staff.invited if shift.is_flexible else staff.fixed
        headcounts[intervals_of(shift.hours, timetable)] += shift.workers
        for rest in shift.breaks:
            headcounts[intervals_of(rest, timetable)] -= shift.workers
    return staff


def _wages(instance: Instance, shifts: Sequence[Shift]) -> Array:
    """What the workers of some shifts are paid in each interval, if they all come."""
    hourly = np.zeros(instance.timetable.calls.size)
    for shift, wage in zip(shifts, hourly_wages(instance, shifts), strict=True):
        hourly[intervals_of(shift.hours, instance.timetable)] += shift.workers * wage
    return hourly * instance.problem.lengths


def checked_schedule(instance: Instance, shifts: Sequence[Shift]) -> CheckedSchedule:
    """Check a list of shifts, and work out what it costs and gives."""
    check_rules(instance, shifts)
    staff = _staff(instance, shifts)
    service.check_caps(instance, staff)
    steady = service.steady_service(instance, staff)
    replay, delivered = None, steady
    if instance.site.search.queues == "carried":
        replay = service.replay_of(instance, staff, bookings_in(instance, shifts), SAMPLED_DAYS)
        delivered = service.carried_service(steady, replay)
    employees = [shift for shift in shifts if not shift.is_flexible]
    bookings = [shift for shift in shifts if shift.is_flexible]
    return CheckedSchedule(
        shifts=shifts,
        staff=staff,
        fixed_wages=_wages(instance, employees),
        flexible_wages=_wages(instance, bookings) * instance.supply.show_rate,
        steady=steady,
        replay=replay,
        service=delivered,
        missed=service.missed_targets(instance, staff, steady, replay),
    )
