"""The cheapest plan in whole workers, when every pool has a show rate."""

from dataclasses import replace

from numeric.evaluation.outcomes import QueueModel
from numeric.model import Problem
from numeric.optimize.show_up_mixes import ONLY_LOCAL, ShowUpPoolsSearch
from numeric.optimize.show_up_pool import TabulatedProblem, WholeWorkerSearch
from numeric.optimize.staffing import Staffing


def _search_for(problem: Problem, model: QueueModel) -> WholeWorkerSearch | ShowUpPoolsSearch:
    if len(problem.pools) > 1:
        return ShowUpPoolsSearch.of(problem, model)
    tables, wage = TabulatedProblem.of(problem, model), problem.only_pool.wage
    return WholeWorkerSearch(tables if problem.pays(wage) else replace(tables, max_pool=0), wage)


def best_whole_plan(
    problem: Problem, model: QueueModel = "exact", fixed: int | None = None
) -> Staffing:
    """The cheapest plan for pools that all have a show rate, perhaps with `fixed` employees.

    Only with `fixed` may its cost be infinite, which says that a target cannot be met.
    """
    search = _search_for(problem, model)
    best = search.optimum() if fixed is None else search.at(fixed)
    sizes = problem.by_pool(best.invited[search.tables.place].astype(float))
    if search.is_proved:
        return Staffing(best.fixed, sizes, "optimal", searched_cost=best.cost)
    return Staffing(
        best.fixed, sizes, "best found", searched_cost=best.cost, warnings=(ONLY_LOCAL,)
    )
