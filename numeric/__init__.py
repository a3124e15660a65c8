"""Solves: the model, queue formulas, the derived conditions as numbers, and the simulator."""

from numeric.asymptotics.theory import Theory
from numeric.distributions.durations import Duration
from numeric.distributions.parse_duration import as_duration
from numeric.estimation.estimate import Estimate
from numeric.given_plan import Evaluation, PeriodOutcome, evaluate
from numeric.model import Costs, Demand, Period, Pool, Problem, ShowUp, Supply, Targets
from numeric.model.example import example_problem
from numeric.plans import Comparison, IfTrue, Plan, PlannedPool, Surge
from numeric.queueing.erlang import erlang_a
from numeric.queueing.fewest import fewest_servers
from numeric.queueing.general import Queue, general_queue
from numeric.simulation.steady_state import SimulatedPeriod, Simulation, simulate
from numeric.solvers import compare, solve

__all__ = [
    "Comparison",
    "Costs",
    "Demand",
    "Duration",
    "Estimate",
    "Evaluation",
    "IfTrue",
    "Period",
    "PeriodOutcome",
    "Plan",
    "PlannedPool",
    "Pool",
    "Problem",
    "Queue",
    "ShowUp",
    "SimulatedPeriod",
    "Simulation",
    "Supply",
    "Surge",
    "Targets",
    "Theory",
    "as_duration",
    "compare",
    "erlang_a",
    "evaluate",
    "example_problem",
    "fewest_servers",
    "general_queue",
    "simulate",
    "solve",
]
