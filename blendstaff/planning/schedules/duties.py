"""Every weekly pattern of shifts, and every booking, that the rules of work allow."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, product

import numpy as np

from blendstaff.io.units import DAY, HOUR, spoken
from blendstaff.planning.instance import Instance
from blendstaff.planning.schedules.openings import Openings
from blendstaff.request.sections import Contract, Pool
from blendstaff.request.work_rules import BreakRule, ShiftRule
from numeric.scheduling.duties import Duties, Duty, Span
from symbolic.errors import InputError

MAX_DUTIES = 60_000


def _starts_by_time(
    openings: Openings, shift: ShiftRule, step: float | None
) -> list[dict[int, int]]:
    """For each time at which a shift may start: the interval that starts then on each day."""
    if shift.start is None:
        firsts = openings.starts_on_steps(step)
    else:
        firsts = np.flatnonzero(openings.times % DAY == shift.start).tolist()
    by_time: dict[int, dict[int, int]] = {}
    for first in firsts:
        by_time.setdefault(openings.times[first], {}).setdefault(openings.days[first], first)
    return list(by_time.values())


def _spans(
    openings: Openings, days: list[int], firsts: dict[int, int], length: float
) -> list[Span]:
    """The same shift on each of some days; or none, if it does not fit on all of them."""
    spans = []
    for day in days:
        if day not in firsts:
            return []
        span = openings.span(firsts[day], length)
        if span:
            spans.append(span)
        elif not openings.runs_off_the_end(firsts[day], length):
            return []
    return spans


def _breaks_in(openings: Openings, shift: Span, rule: BreakRule) -> dict[int, Span]:
    """The places for a break in one shift, by their seconds into it."""
    offsets, places = openings.timetable.offsets, {}
    for first in range(*shift):
        into = round(offsets[first] - offsets[shift.first])
        span = openings.span(first, rule.length)
        if span and rule.earliest <= into <= rule.latest - rule.length:
            places[into] = span
    return places


def _break_choices(openings: Openings, shifts: list[Span], rule: BreakRule) -> list[list[Span]]:
    """Each way to place one break at the same time in all of the `shifts`."""
    places = [_breaks_in(openings, shift, rule) for shift in shifts]
    shared_times = [into for into in places[0] if all(into in each for each in places)]
    if not shared_times:
        raise InputError(
            f"`breaks`: no {spoken(rule.length)} in its window starts and ends with an interval "
            "of the forecast; use shorter intervals, or another break"
        )
    return [[each[into] for each in places] for into in shared_times]


def _break_plans(
    openings: Openings, shifts: list[Span], rules: Sequence[BreakRule]
) -> Iterator[tuple[Span, ...]]:
    """Each way to place all breaks so that no two overlap."""
    for chosen in product(*(_break_choices(openings, shifts, rule) for rule in rules)):
        breaks = sorted(span for each in chosen for span in each)
        if all(before.stop <= after.first for before, after in pairwise(breaks)):
            yield tuple(breaks)


def _employee_duties(instance: Instance, contract: Contract, shift: ShiftRule) -> Iterator[Duty]:
    openings, wage = instance.openings, shift.wage or contract.wage
    assert wage is not None
    rules = [rule for rule in contract.breaks if rule.applies_to(shift.length)]
    starts = _starts_by_time(openings, shift, instance.site.workforce.starts_every)
    for days, firsts in product(openings.weekly_patterns(contract.work_days), starts):
        spans = _spans(openings, days, firsts, shift.length)
        if not spans:
            continue
        cost = wage * shift.length / HOUR * len(spans)
        for breaks in _break_plans(openings, spans, rules):
            yield Duty(contract.name, False, cost, tuple(spans), breaks)


def _bookings(instance: Instance, pool: Pool) -> Iterator[Duty]:
    assert pool.wage is not None and pool.block is not None
    openings, timetable = instance.openings, instance.timetable
    expected_wage = pool.wage * instance.supply.show_rate
    ends = timetable.offsets + timetable.lengths
    for first in openings.starts_on_steps(instance.site.workforce.starts_every):
        start = timetable.offsets[first]
        earliest, latest = start + pool.block.shortest - 0.5, start + pool.block.longest + 0.5
        for end in ends[np.searchsorted(ends, earliest) : np.searchsorted(ends, latest)].tolist():
            if span := openings.span(first, end - start):
                yield Duty(pool.name, True, expected_wage * (end - start) / HOUR, (span,))


def _fitting(duties: Iterator[Duty], rule: str) -> Iterator[Duty]:
    """The duties of a `rule`, which must have at least one."""
    first = next(duties, None)
    if first is None:
        raise InputError(
            f"{rule} fits nowhere; it must lie within the opening hours of each working day, "
            "start and end with an interval, and have room for its breaks"
        )
    return chain([first], duties)


def _of_contract(instance: Instance, contract: Contract) -> Iterator[Duty]:
    longest = max(shift.length for shift in (*contract.shift, *contract.shifts))
    if not all(rule.applies_to(longest) for rule in contract.breaks):
        raise InputError("`breaks`: its window ends after every shift has, so nobody would take it")
    for option, shifts in (("shift", contract.shift), ("shifts", contract.shifts)):
        for shift in shifts:
            duties = _employee_duties(instance, contract, shift)
            yield from _fitting(duties, f"`{option}`: {shift.name}")


def _every_duty(instance: Instance) -> Iterator[Duty]:
    for contract in instance.site.contracts:
        with instance.site.naming(contract):
            yield from _of_contract(instance, contract)
    if instance.only_pool and instance.only_pool.block:
        with instance.site.naming(instance.only_pool):
            rule = f"`block`: {spoken(instance.only_pool.block.shortest)}"
            yield from _fitting(_bookings(instance, instance.only_pool), rule)


def allowed_duties(instance: Instance) -> Duties:
    """All duties of a site. Of those with the very same hours, only the cheapest is kept."""
    cheapest: dict[tuple[object, ...], Duty] = {}
    for duty in _every_duty(instance):
        hours = (duty.is_flexible, duty.spans, duty.breaks)
        if hours not in cheapest or duty.cost < cheapest[hours].cost:
            cheapest[hours] = duty
        if len(cheapest) > MAX_DUTIES:
            raise InputError(
                f"the rules allow more than {MAX_DUTIES:,} shifts and bookings; give a longer "
                "`starts_every`, narrower windows for breaks, or a shorter forecast"
            )
    return Duties(list(cheapest.values()), instance.timetable.calls.size)
