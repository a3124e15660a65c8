"""A scenario as a stand-alone Python module."""

import os

from blendstaff.io.files import FilePath
from blendstaff.io.scenario import load
from numeric.distributions.durations import Exponential
from numeric.model import Pool, Problem, ShowUp
from numeric.model.uncertainty import MAX_CORRELATION
from symbolic.codegen.scenario import DemandInput, PoolInput, ScenarioInput, export_scenario
from symbolic.errors import InputError, quoted


def _unsupported(what: str, why: str) -> InputError:
    return InputError(f"export does not support {what}: {why}")


def _check_supported(problem: Problem) -> None:
    if problem.targets is not None:
        raise _unsupported("targets", "the module only minimises the cost")
    if not problem.memoryless:
        raise _unsupported(
            "patience that is not exponential", "the module has one cost for all unserved load"
        )
    if not isinstance(problem.service_time, Exponential):
        raise _unsupported(
            "service times that are not exponential",
            "the module uses only their mean, so give a service_rate in place of service",
        )
    if problem.demand and problem.demand.seen:
        raise _unsupported("a demand that is seen", "the module invites each pool beforehand")


def _pool(problem: Problem, pool: Pool) -> PoolInput:
    if isinstance(pool.supply, ShowUp):
        with problem.naming(pool):
            raise _unsupported("a show_rate", "the module needs a spread and a noise")
    return PoolInput(pool.name, pool.wage, pool.supply.spread, pool.supply.noise, pool.max_pool)


def export(scenario: Problem | FilePath) -> str:
    """The source of a module that finds the stochastic-fluid plan of one scenario.

    The module has `solve`, `cost_rate` and `slopes`, with the scenario's numbers as defaults, and
    prints its plan when it is run. It holds pools with a spread, a random demand, a correlation,
    shrinkage and limits on staff. A scenario with anything else is refused.

    Args:
        scenario: A problem, or the path of a scenario file.

    Returns:
        Python source that needs only numpy and scipy.

    >>> module = {}
    >>> exec(export(example_problem()), module)
    >>> plan = module["solve"]()
    >>> plan.fixed, [round(size, 2) for size in plan.pools["flexible"]]
    (100.0, [107.68, 0.0])
    >>> module["solve"](wages={"flexible": 1}).fixed
    200.0
    """
    if not isinstance(scenario, Problem | str | os.PathLike):
        raise InputError(f"export needs a Problem or the path of a file, not {quoted(scenario)}")
    problem = scenario if isinstance(scenario, Problem) else load(scenario)
    _check_supported(problem)
    demand = problem.demand
    return export_scenario(
        ScenarioInput(
            names=[period.name or str(i) for i, period in enumerate(problem.periods, 1)],
            loads=problem.loads.tolist(),
            lengths=problem.lengths.tolist(),
            worker_rates=problem.worker_rates.tolist(),
            betas=problem.betas.tolist(),
            fixed_wage=problem.costs.fixed,
            max_fixed=problem.max_fixed,
            pools=[_pool(problem, pool) for pool in problem.pools],
            demand=DemandInput(demand.spread, demand.noise, demand.correlation) if demand else None,
            max_correlation=MAX_CORRELATION,
            has_worst_case=problem.has_worst_case,
        )
    )
