"""The rules of work in sentences, and the reason that a site has no schedule."""

import numpy as np

from blendstaff.io.units import spoken
from blendstaff.planning.assumptions import target_in_words
from blendstaff.planning.instance import Instance
from blendstaff.request.sections import Contract
from numeric._numerics.arrays import Integers
from numeric.scheduling.goals import MOST_LATE_IN_AN_INTERVAL, TIMES_THE_DAILY_LIMIT
from numeric.scheduling.scheduler import Scheduler
from symbolic.errors import InputError, counted, first_few


def _contract_in_words(instance: Instance, contract: Contract) -> list[str]:
    shifts = " or ".join(
        f"{shift.name} at {shift.wage or contract.wage:g} an hour"
        for shift in (*contract.shift, *contract.shifts)
    )
    days = counted(instance.openings.days_a_week(contract.work_days), "day")
    lines = [f"An employee works one shift of {shifts}, on {days} of each week."]
    lines += [
        f"A shift of {spoken(rest.latest)} or more has a paid break of {spoken(rest.length)}, "
        f"between {spoken(rest.earliest)} and {spoken(rest.latest)} into it."
        for rest in contract.breaks
    ]
    if contract.breaks and instance.openings.days_a_week(contract.work_days) > 1:
        lines.append("An employee's breaks are at the same times on each day.")
    if "contracts" in instance.site.given:
        return [f'Contract "{contract.name}": {line}' for line in lines]
    return lines


def rules_in_words(instance: Instance) -> list[str]:
    """The rules of work, as assumptions."""
    site, pool = instance.site, instance.only_pool
    lines = [line for contract in site.contracts for line in _contract_in_words(instance, contract)]
    if pool and pool.block:
        lengths = " to ".join(map(spoken, dict.fromkeys(pool.block)))
        lines.append(
            f"A flexible worker is booked for {lengths}, and paid {pool.wage:g} an hour only on "
            "coming."
        )
    if site.workforce.starts_every:
        step = spoken(site.workforce.starts_every)
        lines.append(f"Work without fixed hours starts on steps of {step}, or when the site opens.")
    if site.goals.by_day:
        lines.append(
            "The service level and abandonment are for each whole day. No interval answers under "
            f"{1 - MOST_LATE_IN_AN_INTERVAL:.0%} in time, unless the day's target is lower, or "
            f"loses over {TIMES_THE_DAILY_LIMIT} times the share allowed."
        )
    return lines


def why_none(instance: Instance, scheduler: Scheduler, stopped_early: bool) -> InputError:
    """The intervals, and the rule, that left the search without a schedule."""

    def named(intervals: Integers) -> str:
        return first_few([instance.timetable.starts[i] for i in intervals])

    problem, goals = instance.problem, scheduler.goals
    limits = {"max_fixed": problem.max_fixed, "max_pool": problem.max_pool}
    caps = " and ".join(f"`{name}` is {cap}" for name, cap in limits.items() if cap is not None)
    if out_of_reach := goals.out_of_reach():
        target, missed = out_of_reach
        cause = caps or "no shift covers them, and no pool turns up reliably enough"
        uncovered = np.intersect1d(missed, scheduler.uncovered_intervals())
        if uncovered.size:
            missed = uncovered
            cause = "no shift or block that the rules allow is on the phones then"
        return InputError(
            f"the target of {target_in_words(instance, target)} cannot be met at "
            f"{named(missed)}: {cause}"
        )
    if stopped_early:
        return InputError(
            "no schedule that meets the targets was found in the time; give a longer `time_limit`"
        )
    if (crowded := scheduler.crowded_intervals()).size:
        return InputError(
            "no schedule was found that meets the targets: the shifts that they need would "
            f"overlap at {named(crowded)}, and {caps}"
        )
    remedy = f"relax the caps, of which {caps}" if caps else "allow more kinds of shift"
    return InputError(
        f"the search found no schedule that meets the targets, though one may exist; {remedy}, "
        "or ask for less"
    )
