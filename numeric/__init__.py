"""Solves: the model, queue formulas, the derived conditions as numbers, and the simulator."""

from numeric.durations import as_duration
from numeric.erlang import erlang_a, fewest_servers
from numeric.model import Costs, Demand, Period, Problem, ShowUp, Supply
from numeric.pricing import evaluate
from numeric.queues import Queue, general_queue
from numeric.simulation import simulate
from numeric.solvers import Plan, compare, solve
from numeric.theory import Theory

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
