"""Solves: the model, queue formulas, the derived conditions as numbers, and the simulator."""

from numeric.asymptotics.theory import Theory
from numeric.distributions.durations import as_duration
from numeric.evaluation.pricing import evaluate
from numeric.model import Costs, Demand, Period, Problem, ShowUp, Supply
from numeric.queueing.erlang import erlang_a, fewest_servers
from numeric.queueing.general import Queue, general_queue
from numeric.simulation.steady_state import simulate
from numeric.solvers import Plan, compare, solve

__all__ = [
    "Costs",
    "Demand",
    "Period",
    "Plan",
    "Problem",
    "Queue",
    "ShowUp",
    "Supply",
    "Theory",
    "as_duration",
    "compare",
    "erlang_a",
    "evaluate",
    "fewest_servers",
    "general_queue",
    "simulate",
    "solve",
]
