"""Options that a command takes, but that have no effect beside the others that were given."""

from collections.abc import Iterable, Iterator

from blendstaff.io.reading import READING_OPTIONS
from blendstaff.options import options_of
from blendstaff.planning.instance import Instance
from blendstaff.request.sections import Pool
from blendstaff.request.site import not_used
from numeric.evaluation.carried import has_forward_equations
from numeric.evaluation.day_sampler import days_differ

Idle = Iterator[tuple[Iterable[str], str]]  # the names of some options, and why they are idle


def _of_the_pools(instance: Instance) -> Idle:
    site, pools = instance.site, instance.pools
    names = [each.name for each in options_of(Pool)]
    if not pools and site.command == "schedule":
        yield names, "no `block` was given, so no flexible workers are booked"
    elif not pools:
        yield names, "no `invited_column` was given, so the roster has no flexible workers"
    for pool in pools:
        if pool.show_rate == 1 and pool.show_correlation is not None:
            whose = f' from "{pool.name}"' if len(pools) > 1 else ""
            yield ["show_correlation"], f"everyone who is invited{whose} comes"
    if site.calls.correlation and not site.calls.forecast_error:
        yield ["correlation"], "without a `forecast_error`, demand is not random"
    elif site.calls.correlation and not instance.problem.copula:
        yield ["correlation"], "everyone who is invited comes"
    if all(pool.attendance is None for pool in pools):
        yield ["scheduled_column", "showed_column"], "no record of `attendance` was read"


def _of_the_search(instance: Instance) -> Idle:
    site, problem = instance.site, instance.problem
    is_carried = site.command == "schedule" and site.search.queues == "carried"
    if is_carried and site.search.check:
        yield ["check"], "the schedule is already made and judged with carried queues"
    if not (is_carried or site.search.check or site.command == "assess"):
        yield ["seed"], "steady queues are worked out exactly, so no days are sampled"
    elif has_forward_equations(problem) and not days_differ(problem, bool(instance.pools)):
        yield ["seed"], "with no random turnout, forecast error or shrinkage, all days are alike"


def _of_the_rules(instance: Instance) -> Idle:
    site = instance.site
    shifts = [rule for contract in site.contracts for rule in (*contract.shift, *contract.shifts)]
    if not instance.pools and all(rule.start is not None for rule in shifts):
        yield ["starts_every"], "every shift has fixed hours, and nobody is booked"
    for contract in site.contracts:
        whose = f' of "{contract.name}"' if "contracts" in site.given else ""
        if contract.work_days and contract.work_days > instance.openings.weekdays.size:
            yield ["work_days"], f"the forecast is open on fewer days than the working week{whose}"
        own_wages = [rule.wage for rule in (*contract.shift, *contract.shifts)]
        if site.command == "schedule" and all(own_wages):
            yield ["fixed_wage"], f"each shift{whose} has a wage of its own"


def _of_the_files(instance: Instance) -> Idle:
    if instance.site.forecast is None:
        yield [each.name for each in READING_OPTIONS], "there is no file to read"


def notes_on_unused(instance: Instance) -> list[str]:
    """A note for each set of options that were given and cannot change the answer."""
    notes = []
    for rule in (_of_the_pools, _of_the_search, _of_the_rules, _of_the_files):
        for names, reason in rule(instance):
            if given := [name for name in names if name in instance.site.given]:
                notes.append(not_used(given, reason))
    return notes
