"""From a `Site` to the `Instance` that every question is answered on.

This is where files are read, where options are held against each other, and where a planner's
seconds become the hours of the one `Problem`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from blendstaff.io.forecast.timetable import Timetable, read_timetable, untimed_starts
from blendstaff.io.units import HOUR
from blendstaff.planning.schedules.openings import Openings
from blendstaff.request.sections import Goals, Pool
from blendstaff.request.site import Site
from blendstaff.request.values import ServiceLevel
from blendstaff.request.work_rules import ShiftRule
from numeric import model
from numeric.evaluation.carried import has_forward_equations
from numeric.evaluation.day_sampler import Calendar
from numeric.model import Costs, Demand, Period, Problem, ShowUp, Targets
from numeric.model.parts import CustomerCosts
from numeric.model.pools import check_pool_count
from numeric.queueing.erlang_c import Unlimited
from symbolic.caching import cached_property
from symbolic.errors import InputError

MAX_LOAD = 25_000
LONGEST_WAIT = 1.0  # hours: a caller who never hangs up is counted as waiting no longer
USUAL_SERVICE_LEVEL = ServiceLevel(share=0.8, within=20.0)
USUAL_SHIFT = ShiftRule("8 h", 8 * HOUR)
_INTERVAL_OF_TOTALS = 1800.0  # seconds: shifts cannot be laid over a day that is one interval


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A site with its forecast read, and its model built.

    Attributes:
        site: What was asked, with the usual target or shift filled in if none was given.
        timetable: The intervals.
        problem: The model, in hours, with a period for each interval.
        pools: The flexible workers who take part, if any do. Only a plan has several.
        notes: What was inferred or left out so far.
    """

    site: Site
    timetable: Timetable
    problem: Problem
    pools: tuple[Pool, ...]
    notes: list[str]

    @property
    def only_pool(self) -> Pool | None:
        """The pool of a question that has at most one."""
        (pool,) = self.pools or (None,)
        return pool

    @property
    def supply(self) -> ShowUp:
        """How that pool turns up."""
        assert isinstance(self.problem.supply, ShowUp)
        return self.problem.supply

    @property
    def within_seconds(self) -> float:
        """The time within which a call counts as answered in time."""
        return (self.site.goals.service_level or USUAL_SERVICE_LEVEL).within

    @property
    def within(self) -> float:
        """The same in hours."""
        return self.within_seconds / HOUR

    @cached_property
    def openings(self) -> Openings:
        """The intervals by working day."""
        return Openings(self.timetable)

    @cached_property
    def calendar(self) -> Calendar:
        """The openings and the days. In a schedule, a night belongs to the day when it began."""
        days = self.openings.days if self.site.command == "schedule" else self.timetable.days
        return Calendar(self.timetable.opens, np.unique(days, return_inverse=True)[1])


def _with_usual_settings(site: Site, notes: list[str]) -> Site:
    if site.command == "agents" and not site.goals.has_target:
        notes.append("no target was given, so it is the usual `service_level='80/20'`")
        site = replace(site, goals=replace(site.goals, service_level=USUAL_SERVICE_LEVEL))
    if site.command == "schedule":
        contracts = []
        for contract in site.contracts:
            if not (contract.shift or contract.shifts):
                whose = f' for "{contract.name}"' if "contracts" in site.given else ""
                notes.append(f"no shift was given{whose}, so it is the usual `shift='8h'`")
                contract = replace(contract, shift=(USUAL_SHIFT,))
            contracts.append(contract)
        site = replace(site, contracts=tuple(contracts))
    return site


def _pools_taking_part(site: Site) -> tuple[Pool, ...]:
    """The pools, if the question has flexible workers in it."""
    if site.command == "agents":
        return ()
    if site.command == "assess" and not site.roster.invited_column:
        # A site file serves other commands too, but an argument was meant for this one.
        if {"show_rate", "attendance"} & (site.given - site.from_file):
            raise InputError(
                "no-shows are for flexible workers; name their column with `invited_column`"
            )
        return ()
    if site.command != "plan" and len(site.pools) > 1:
        raise InputError(
            f"`pools`: {site.command} takes only one pool, and {len(site.pools)} are listed; a "
            "plan can have several"
        )
    check_pool_count(len(site.pools))
    return () if site.command == "schedule" and site.pools[0].block is None else site.pools


def _check_required(site: Site, pools: Sequence[Pool]) -> None:
    """Refuse a site that lacks what its question needs."""
    calls, command = site.calls, site.command
    if command == "agents":
        is_one_interval = None not in (calls.count, calls.interval, calls.handle_time)
        if not (is_one_interval if site.forecast is None else calls.count is None):
            raise InputError("give a forecast, or else `calls`, `interval` and `handle_time`")
        return
    if site.forecast is None:
        raise InputError("a forecast is required")
    if command == "assess":
        if not site.roster.staff_column:
            raise InputError("`staff_column` is required")
        return
    if command == "plan" and len(site.contracts) > 1:
        raise InputError(
            f"`contracts`: a plan has one kind of employee, and {len(site.contracts)} are listed; "
            "a schedule can have several"
        )
    for contract in site.contracts:
        with site.naming(contract):
            if contract.wage is None:
                raise InputError("`fixed_wage` is required")
    for pool in pools:
        with site.naming(pool):
            if pool.wage is None and command == "schedule":
                raise InputError("a `block` needs a `flexible_wage`")
            if pool.wage is None:
                raise InputError("`flexible_wage` is required")


def _check_goals(site: Site) -> None:
    """Refuse goals that say nothing of how many to staff."""
    goals = site.goals
    if site.calls.patience is None and (goals.abandon_cost or goals.max_abandon is not None):
        raise InputError(
            "nobody hangs up without a `patience`, so give one, or else leave out "
            f"{'`abandon_cost`' if goals.abandon_cost else '`max_abandon`'}"
        )
    has_goal = goals.has_target or goals.waiting_cost or goals.abandon_cost
    if site.command != "assess" and not has_goal:
        raise InputError(
            "say what good service is worth: give `waiting_cost` or `abandon_cost`, or a target "
            "such as `service_level='80/20'`"
        )


def _check_carried(site: Site, problem: Problem) -> None:
    """Refuse what cannot be worked out for a queue that carries over."""
    is_schedule = site.command == "schedule"
    is_carried = site.command == "assess" or (is_schedule and site.search.queues == "carried")
    if (is_carried or (is_schedule and site.search.check)) and not has_forward_equations(problem):
        otherwise = ", or `queues='steady'` without `check`" if is_schedule else ""
        raise InputError(
            f"carried queues need an exponential `patience`; give only its mean{otherwise}"
        )
    if site.search.check and len(problem.pools) > 1 and not has_forward_equations(problem):
        raise InputError(
            "with several `pools`, `check` needs an exponential `patience`; give only its mean"
        )
    if is_carried and site.goals.max_asa is not None:
        raise InputError(
            "the mean wait of answered callers is known only for steady queues; give "
            "`queues='steady'`, or leave out `max_asa`"
        )


def _check_correlation(site: Site, pools: Sequence[Pool]) -> None:
    """Refuse a correlation that would change the answer, and cannot be taken into it."""
    correlation = site.calls.correlation or site.foreign.get("correlation")
    if not (correlation and site.calls.forecast_error and any(p.show_rate != 1 for p in pools)):
        return
    if site.command != "plan":
        raise InputError(
            f"the site's correlation is not supported by {site.command}, which draws turnout and "
            "demand independently; only a plan takes it, so leave it out of this site file"
        )
    if len(pools) > 1:
        raise InputError(
            "a `correlation` with several `pools` is not supported: the pools are independent of "
            "each other, and one number does not say how each moves with demand"
        )
    if site.search.check:
        raise InputError(
            "`check` with a `correlation` is not supported, as its days draw turnout and demand "
            "independently; leave out one"
        )


def _demand(site: Site, supply: ShowUp | list[model.Pool]) -> Demand | None:
    if not (error := site.calls.forecast_error):
        return None
    has_no_shows = isinstance(supply, ShowUp) and supply.show_rate < 1
    correlation = site.calls.correlation if has_no_shows else 0
    return Demand(f"{error!r}*lam", "normal", correlation=correlation)


def _targets(goals: Goals) -> Targets | None:
    if not goals.has_target and goals.confidence is None:
        return None
    level = goals.service_level
    return Targets(
        service_level=None if level is None else level.share,
        within=None if level is None else level.within / HOUR,
        max_abandon=goals.max_abandon,
        max_occupancy=goals.max_occupancy,
        confidence=goals.confidence,
        max_asa=None if goals.max_asa is None else goals.max_asa / HOUR,
    )


def _turnout(site: Site, pool: Pool, notes: list[str]) -> ShowUp:
    """The pool's turnout, as it is given or as its record of attendance shows it."""
    if pool.attendance is None:
        with site.naming(pool):
            if pool.show_rate is None:
                raise InputError(
                    "say how many invited workers come: give `show_rate` or `attendance`"
                )
            return ShowUp(pool.show_rate, pool.show_correlation or 0)
    from blendstaff.io.attendance import fit

    fitted = fit(pool.attendance, replace(site.reading, sheet=None))
    rate, correlation = fitted.show_rate, fitted.show_correlation
    whose = f' of "{pool.name}"' if len(site.pools) > 1 else ""
    notes += [f"attendance{whose}: {note}" for note in fitted.notes]
    notes.append(
        f"from {fitted.records} records, the show rate{whose} is {rate.estimate:.1%} "
        f"({rate.low:.1%} to {rate.high:.1%}) and the correlation {correlation.estimate:.3f} "
        f"({correlation.low:.3f} to {correlation.high:.3f})"
    )
    return ShowUp(rate.estimate, correlation.estimate)


def _supply(site: Site, pools: Sequence[Pool], notes: list[str]) -> ShowUp | list[model.Pool]:
    """The turnout of one pool; or several, each with its wage and its cap."""
    if len(pools) < 2:
        return _turnout(site, pools[0], notes) if pools else ShowUp(1)
    listed = []
    for pool in pools:
        assert pool.wage is not None
        listed.append(model.Pool(pool.name, pool.wage, _turnout(site, pool, notes), pool.max_pool))
    return listed


def _one_interval(site: Site) -> Timetable:
    calls, offsets = site.calls, np.zeros(1)
    return Timetable(
        starts=untimed_starts(["1"], offsets),
        labels=None,
        offsets=offsets,
        clock=None,
        lengths=np.array([calls.interval]),
        calls=np.array([calls.count]),
        handle_times=np.array([calls.handle_time]),
    )


def _timetable(site: Site, notes: list[str]) -> Timetable:
    if site.forecast is None:
        return _one_interval(site)
    forecast, reading, calls = site.forecast, site.reading, site.calls
    staff = {name: column for name, column in vars(site.roster).items() if column}
    read: list[str] = []
    timetable = read_timetable(forecast, reading, calls.handle_time, calls.interval, read, staff)
    if site.command == "schedule" and timetable.totals and not (calls.interval or reading.profile):
        timetable = read_timetable(forecast, reading, calls.handle_time, _INTERVAL_OF_TOTALS, [])
    notes += read
    return timetable


def _check_load(timetable: Timetable) -> None:
    busiest = int(timetable.loads.argmax())
    if timetable.loads[busiest] > MAX_LOAD:
        raise InputError(
            f"the calls at {timetable.starts[busiest]} would keep {timetable.loads[busiest]:,.0f} "
            f"workers busy, and the limit is {MAX_LOAD:,}; check the handle time and the interval"
        )


def _costs(site: Site) -> Costs:
    """The customers' costs, and a plan's wages. A schedule's wages are in its duties."""
    goals, fixed_wage = site.goals, site.contracts[0].wage
    if site.command == "plan" and fixed_wage:
        flexible_wage = site.pools[0].wage if len(site.pools) == 1 else None
        return Costs(fixed_wage, flexible_wage, goals.waiting_cost, goals.abandon_cost)
    return CustomerCosts(goals.waiting_cost, goals.abandon_cost)


def _periods(timetable: Timetable) -> list[Period]:
    hours = timetable.lengths / HOUR
    rates, service_rates = timetable.calls / hours, HOUR / timetable.handle_times
    rows = zip(
        timetable.starts, rates.tolist(), hours.tolist(), service_rates.tolist(), strict=True
    )
    return [
        Period(arrival_rate=rate, length=length, name=start.label, service_rate=service_rate)
        for start, rate, length, service_rate in rows
    ]


def build_instance(site: Site) -> Instance:
    """Read a site's files and build its model. Mistakes that need no file are refused first."""
    notes = list(site.notes)
    site = _with_usual_settings(site, notes)
    pools = _pools_taking_part(site)
    _check_required(site, pools)
    targets = _targets(site.goals)
    _check_goals(site)
    _check_correlation(site, pools)
    supply = _supply(site, pools, notes)
    timetable = _timetable(site, notes)
    _check_load(timetable)
    problem = Problem(
        service_rate=HOUR / timetable.handle_times[0],
        patience=site.calls.patience or Unlimited(LONGEST_WAIT),
        costs=_costs(site),
        supply=supply,
        periods=_periods(timetable),
        demand=_demand(site, supply),
        targets=targets,
        shrinkage=site.workforce.shrinkage,
        max_fixed=site.workforce.max_fixed,
        max_pool=pools[0].max_pool if len(pools) == 1 else None,
    )
    _check_carried(site, problem)
    return Instance(site=site, timetable=timetable, problem=problem, pools=pools, notes=notes)
