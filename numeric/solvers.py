"""The ways to staff a problem, behind one function and one kind of result."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, get_args

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.asymptotics.prescriptions import NoPrescriptionError, beyond_the_paper, fluid_plan
from numeric.evaluation.pricing import target_time
from numeric.evaluation.seen_demand import Days
from numeric.evaluation.targets import SLACK
from numeric.evaluation.warnings import noise_warnings, plan_warnings
from numeric.gap_bounds import with_gap_bound
from numeric.methods import SEARCHES, plan_cost, staff
from numeric.model import Problem
from numeric.optimize.bounds import check_certifiable
from numeric.optimize.reasons import reason, unused_resources
from numeric.optimize.staffing import Staffing, UnreachableTargetError
from numeric.optimize.surge import has_sampled_days, is_seen, staff_days, unseen
from numeric.plan_checks import (
    SAME_OPTIMUM,
    beaten_by,
    beyond_its_bound,
    broken_limits,
    missed_targets,
    withdrawn,
    wrong_costs,
)
from numeric.plans import Comparison, IfTrue, Method, Plan, Surge, planned_pools, without_gap_bound
from numeric.worst_case import cost_ceiling, with_true_noise
from symbolic.distributions.noise import NoiseLike, as_noise
from symbolic.errors import InputError, naming, quoted, unknown, whole
from symbolic.inputs import Number
from symbolic.theory.hedges import MAX_ORDER

METHODS: tuple[Method, ...] = get_args(Method)
PAPER_METHODS = METHODS[:4]
_SAME_ON_OTHER_DAYS = 1e-4  # of the cost: each plan for a seen demand is priced on its own days


class _Answer(NamedTuple):
    """A checked plan, and the periods and pools on which it was priced: the days, if seen."""

    plan: Plan
    problem: Problem
    pools: Array

    def is_valid(self) -> bool:
        """Whether it obeys every cap and target, with no slack that could make it cheaper."""
        levels = self.problem, self.plan.fixed, self.pools
        return not (broken_limits(*levels) or missed_targets(*levels, slack=SLACK))


def check_method(method: str, order: Number) -> None:
    """Refuse a method that does not exist, or an order that it has no use for."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if whole("`order`", order, least=1, most=MAX_ORDER) > 1 and method != "asymptotic":
        raise InputError("`order` applies to the asymptotic method only")


def _doubts(problem: Problem, method: Method, staffing: Staffing) -> list[str]:
    """The warnings that come from the method, and not from the levels."""
    doubts = list(staffing.warnings)
    if staffing.status == "stopped early":
        doubts.insert(0, "the search stopped early, so a cheaper plan may exist")
    if method == "diffusion" and not problem.memoryless:
        doubts.append(
            "the diffusion plan knows patience only by its density at 0, which holds while waits "
            "are short; compare it with the exact plan if turnout or demand stray far"
        )
    return doubts


def _unused_confidence(problem: Problem) -> list[str]:
    if not (problem.targets and problem.targets.confidence):
        return []
    demand = problem.demand
    if not problem.has_random_turnout and (demand is None or demand.spread == 0):
        return [
            "the confidence changes nothing here: it counts days by their turnout and their "
            "arrival rate, and neither is random"
        ]
    return []


def _beaten_by_the_fluid_plan(problem: Problem, plan: Plan, integer: bool) -> list[str]:
    """The one rival that takes no search to find. `compare` tries the others.

    With one period the search has already priced it, as a point of its first scan.
    """
    if len(problem.periods) == 1 or problem.in_whole_workers or beyond_the_paper(problem):
        return []
    fixed, pools, *_ = fluid_plan(problem)
    if integer:
        fixed, pools = round(fixed), pools.round()
    return beaten_by(plan, "the fluid plan", plan_cost(problem, fixed, pools))


def _checked_plan(
    problem: Problem,
    method: Method,
    staffing: Staffing,
    integer: bool,
    certify: bool,
    owner: Integers | None = None,
) -> Plan:
    """Price `staffing` afresh and check it. Warnings name each period by its `owner`."""
    fixed, pools, bound = staffing.fixed, staffing.pools, staffing.lower_bound
    cost, level = plan_cost(problem, fixed, pools), int if integer else float
    if certify and problem.in_whole_workers:
        bound = cost  # the search over whole workers is exact, and its own cost is checked below
    plan = Plan(
        method=method,
        fixed=level(fixed),
        flexible=tuple(map(level, pools.sum(axis=1))),
        cost=cost,
        objective=cost if method == "exact" else plan_cost(problem, fixed, pools, method),
        source=staffing.source,
        reason=reason(problem, fixed, pools),
        warnings=(
            *unused_resources(problem),
            *_doubts(problem, method, staffing),
            *plan_warnings(problem, fixed, pools, target_time(problem, None), owner),
        ),
        status=staffing.status,
        lower_bound=bound,
        pools=planned_pools(problem, pools.astype(level)),
    )
    faults = broken_limits(problem, fixed, pools) + wrong_costs(plan, staffing.searched_cost)
    if method in SEARCHES:  # the others leave the noise out, and are only warned of a miss
        faults += missed_targets(problem, fixed, pools)
    if method == "exact":
        faults += _beaten_by_the_fluid_plan(problem, plan, integer)
    relaxed_cost = partial(plan_cost, problem, fixed, pools, "stochastic-fluid")
    return with_gap_bound(problem, withdrawn(plan, faults), integer, relaxed_cost)


def _rival_tolerance(problem: Problem) -> float:
    return _SAME_ON_OTHER_DAYS if has_sampled_days(problem) else SAME_OPTIMUM


def _with_surge(problem: Problem, days: Days, plan: Plan, integer: bool) -> Plan:
    """From the plan for the `days` to one for the problem's own periods."""
    try:
        beforehand = solve(unseen(problem), integer=integer).cost
    except UnreachableTargetError:
        beforehand = None
    pools, starts = np.array(plan.flexible), np.flatnonzero(np.diff(days.owner)) + 1
    rates, chances, sizes = (
        tuple(tuple(part.tolist()) for part in np.split(column, starts))
        for column in (days.problem.rates, days.chance, pools)
    )
    saving = None if beforehand is None else beforehand - plan.cost
    cause = "Blend: employees carry the quieter days, and the pool is invited once demand is seen."
    plan = replace(
        plan,
        flexible=tuple(days.mean(pools).tolist()),
        pools=planned_pools(problem, days.mean(pools)),
        reason=cause if plan.kind == "blended" else plan.reason,
        surge=Surge(rates, chances, sizes, beforehand, saving),
    )
    if has_sampled_days(problem):
        plan = _claimed_for_its_days(plan, pools.size)
    # Targets bind on every day that is seen, and so more tightly than they do beforehand.
    if plan.method == "exact" and beforehand is not None and not problem.targets:
        rival, tolerance = "the plan that invites beforehand", _rival_tolerance(problem)
        return withdrawn(plan, beaten_by(plan, rival, beforehand, tolerance))
    return plan


def _claimed_for_its_days(plan: Plan, count: int) -> Plan:
    """What was proved for some values of demand is not proved for its density."""
    if plan.gap_bound is not None:
        plan = without_gap_bound(plan, "the plan is worked out for only some values of demand")
    if plan.lower_bound is not None:
        scope = f"the bound holds for the {count:,} values of demand that stand for its density"
        return replace(plan, warnings=(*plan.warnings, scope))
    return replace(plan, status="best found") if plan.status == "optimal" else plan


def _answer(
    problem: Problem, method: Method, integer: bool, order: int = 1, certify: bool = False
) -> _Answer:
    integer = integer or problem.in_whole_workers
    levels_for = partial(staff, method=method, integer=integer, order=order)
    if is_seen(problem):
        days, staffing = staff_days(problem, levels_for)
        staffed = days.problem
        if certify:
            staffing = levels_for(staffed, certify=True)
        plan = _checked_plan(staffed, method, staffing, integer, certify, days.owner)
        plan = _with_surge(problem, days, plan, integer)
        if problem.has_worst_case and not staffed.has_worst_case:
            plan = replace(plan, warnings=(*plan.warnings, *noise_warnings(problem)))
    else:
        staffed, staffing = problem, levels_for(problem, certify=certify)
        plan = _checked_plan(problem, method, staffing, integer, certify)
        if problem.has_worst_case:
            plan = replace(plan, cost_ceiling=cost_ceiling(problem, plan.fixed, staffing.pools))
    if unused := _unused_confidence(problem):
        plan = replace(plan, warnings=(*plan.warnings, *unused))
    return _Answer(plan, staffed, staffing.pools)


def _if_true(truth: Problem, noise: str, answer: _Answer, integer: bool) -> IfTrue:
    """How the `answer` fares in the problem that is the `truth`."""
    fixed, pools = answer.plan.fixed, answer.pools
    cost = plan_cost(truth, fixed, pools)
    warnings = plan_warnings(truth, fixed, pools, target_time(truth, None))
    try:
        best = _answer(truth, "exact", integer).plan
    except UnreachableTargetError as refusal:
        return IfTrue(noise, cost, None, None, (str(refusal), *warnings))
    if best.status not in ("optimal", "best found"):
        warnings.insert(0, f"the regret is in doubt: the best plan has the status '{best.status}'")
    return IfTrue(noise, cost, best.cost, cost - best.cost, tuple(warnings))


def _check_switch(name: str, value: object) -> None:
    """Text such as "no" would count as true."""
    if value not in (True, False, None):
        raise InputError(f"`{name}` must be true or false, not {quoted(value)}")


def solve(
    problem: Problem,
    method: Method = "exact",
    integer: bool = False,
    *,
    order: Number = 1,
    certify: bool = False,
    true_noise: NoiseLike | None = None,
) -> Plan:
    """Choose the number of employees, and the size of each flexible pool in each period.

    Args:
        problem: The system.
        method: "exact" minimises the true expected cost, equation (2). "stochastic-fluid" keeps
            the noise in turnout and demand but not that of the queue: (3), (9) and (11). "fluid"
            keeps no noise: (4) and (8). "asymptotic" is the paper's formula for large systems.
            "diffusion" keeps all noise, with the queue replaced by its diffusion limit.
        integer: Staff whole workers. The asymptotic plan is rounded, and the others are the
            best among whole numbers. `ShowUp` supply always staffs whole workers, and its fluid
            plan is the best in whole workers who come, rounded to whole invitations.
        order: For "asymptotic", the terms of the hedge series to use. The paper's is 1.
        certify: For "exact", also prove a `lower_bound` within 1e-6 of the cost, by branch and
            bound. It checks on a grid that the customers' cost is convex in the headcount, and
            trusts quadrature to 2e-8 of the cost. It takes one pool, and no correlation.
        true_noise: For a problem with a `worst_case` noise, a law such as "normal". The plan's
            `if_true` says what it costs if that law, scaled to the same variance, is true.

    Returns:
        A `Plan`, whose `status` says how sure it is. It was priced afresh and held to its caps,
        its targets and its bound. A failure makes the status "failed check", with a warning.
        An approximate plan has a `gap_bound` if a theorem covers it.

    References:
        Dong and Ibrahim (2017), whose equation numbers these are.

    >>> solve(example_problem(), "fluid")
    <Plan method=fluid, fixed=100, flexible=[100, 0], cost=125.781, status=optimal>
    """
    check_method(method, order)
    _check_switch("integer", integer)
    _check_switch("certify", certify)
    if certify and method != "exact":
        raise InputError("`certify` applies to the exact method only")
    if certify:
        check_certifiable(problem)
    if true_noise is None:
        return _answer(problem, method, integer, whole("`order`", order), certify).plan
    with naming("`true_noise`"):
        noise = as_noise(true_noise)
        truth = with_true_noise(problem, noise)
    answer = _answer(problem, method, integer, whole("`order`", order), certify)
    return replace(answer.plan, if_true=_if_true(truth, noise.label, answer, integer))


def compare(
    problem: Problem, integer: bool = False, methods: Iterable[Method] = PAPER_METHODS
) -> Comparison:
    """Staff a problem by every method that applies to it.

    Args:
        problem: The system.
        integer: Staff whole workers, as in `solve`.
        methods: By default the paper's four. The exact plan always comes first.

    Returns:
        A `Comparison` of the plans, all at their exact cost. If another plan obeys the caps and
        the targets and is cheaper than the exact one, that one's status is "failed check". So is
        that of a plan whose gap is above its `gap_bound`.

    >>> compare(example_problem())
    <Comparison exact=121.751, stochastic-fluid=124.686, fluid=125.781, asymptotic=124.686>
    """
    chosen: list[Any] = [methods] if isinstance(methods, str) else list(methods)
    for method in chosen:
        check_method(method, 1)
    _check_switch("integer", integer)
    exact, tolerance = _answer(problem, "exact", integer).plan, _rival_tolerance(problem)
    rivals, notes, faults = [], [], []
    for method in dict.fromkeys(each for each in chosen if each != "exact"):
        try:
            rival = _answer(problem, method, integer)
        except NoPrescriptionError as absence:
            notes.append(str(absence))
        except UnreachableTargetError as refusal:
            notes.append(f"the {method} method has no plan: in its model, {refusal}")
        else:
            rivals.append(withdrawn(rival.plan, beyond_its_bound(rival.plan, exact)))
            beaten = beaten_by(exact, f"the {method} plan", rival.plan.cost, tolerance)
            if beaten and rival.is_valid():
                faults += beaten
    return Comparison((withdrawn(exact, faults), *rivals), tuple(notes))
