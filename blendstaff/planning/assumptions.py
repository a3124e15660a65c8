"""What an answer rests on, read back to the planner in sentences."""

from blendstaff.io.units import HOUR, spoken
from blendstaff.planning.instance import Instance
from blendstaff.planning.shrinkage import shrinkage_in_words
from numeric.distributions.durations import Exponential
from numeric.evaluation.day_sampler import DaySampler
from numeric.model import ShowUp, Target
from numeric.scheduling.goals import holds_daily


def target_in_words(instance: Instance, target: Target) -> str:
    """Such as "80% answered within 20 s"."""
    if target.measure == "late":
        return f"{100 * (1 - target.most):g}% answered within {spoken(instance.within_seconds)}"
    if target.measure == "abandon":
        return f"at most {100 * target.most:g}% hanging up"
    if target.measure == "asa":
        return f"an average speed of answer of {spoken(round(target.most * HOUR, 6))}"
    return f"occupancy of at most {100 * target.most:g}%"


def calls_in_words(instance: Instance) -> str:
    """The handle time and the patience."""
    handle_times, law = instance.timetable.handle_times, instance.site.calls.patience
    shortest, longest = handle_times.min(), handle_times.max()
    handle = spoken(shortest) if shortest == longest else f"{shortest:.0f} to {longest:.0f} s"
    if law is None:
        return f"A call takes {handle}, and nobody hangs up (Erlang C)."
    patience = f"{spoken(round(law.mean * HOUR, 6))} on average"
    if not isinstance(law, Exponential):
        patience += f", and half of them by {HOUR * float(law.inverse_survival(0.5)):.0f} s"
    return f"A call takes {handle}, and callers hang up after {patience}."


def goals_in_words(instance: Instance) -> list[str]:
    """The targets, the customers' costs and the caps on the staff."""
    problem, goals, lines = instance.problem, instance.site.goals, []
    when = "on average" if goals.confidence is None else f"on {100 * goals.confidence:g}% of days"
    for target in problem.targets or ():
        where = "over each day" if holds_daily(target, goals.by_day) else "in every interval"
        lines.append(f"Target: {target_in_words(instance, target)}, {where}, {when}.")
    if goals.confidence is not None:
        lines.append(
            "That share of days counts only turnout and forecast error. The calls themselves are "
            "random too, so the figure that a phone system reports will miss a target more often."
        )
    if goals.waiting_cost or goals.abandon_cost:
        lines.append(
            f"An hour of waiting costs {goals.waiting_cost:g}, and a lost call "
            f"{goals.abandon_cost:g}."
        )
    for pool in problem.pools:
        if pool.max_pool is not None:
            whose = f' from "{pool.name}"' if problem.lists_pools else ""
            lines.append(f"At most {pool.max_pool} flexible workers are invited{whose} at once.")
    if problem.max_fixed is not None:
        lines.append(f"At most {problem.max_fixed} employees work at once.")
    return lines


def uncertainty_in_words(instance: Instance) -> list[str]:
    """No-shows, forecast error and shrinkage."""
    site, problem, lines = instance.site, instance.problem, []
    for pool in problem.pools if instance.pools else ():
        assert isinstance(pool.supply, ShowUp)
        who = (
            f'the workers invited from "{pool.name}"' if problem.lists_pools else "invited workers"
        )
        lines.append(
            f"{pool.show_rate:.1%} of {who} come, with a correlation of "
            f"{pool.supply.show_correlation:.3g} between any two."
        )
    if problem.lists_pools:
        lines.append("The pools turn up independently of each other.")
    if error := site.calls.forecast_error:
        lines.append(f"The forecast is off by {error:.1%} (one standard deviation).")
    if problem.copula:
        correlation = problem.copula.correlation
        lines.append(
            f"{'Fewer' if correlation < 0 else 'More'} workers come on days with more calls: the "
            f"correlation is {correlation:g}."
        )
    return lines + shrinkage_in_words(site.workforce.shrinkage, site.command)


def carry_over_in_words(sampler: DaySampler) -> str:
    """How the carried queue was worked out."""
    rule = "Queues carry over between intervals, and workers who leave take their call with them."
    if sampler.is_certain:
        return rule
    return f"{rule} Its effect is the mean of {sampler.size} drawn days."
