"""A service system to staff, as frozen objects that are checked when they are made."""

from numeric.model.parts import Costs, Period
from numeric.model.pools import Pool
from numeric.model.problem import Problem
from numeric.model.targets import Measure, Target, Targets
from numeric.model.uncertainty import Demand, ShowUp, Supply

__all__ = [
    "Costs", "Demand", "Measure", "Period", "Pool", "Problem", "ShowUp", "Supply", "Target",
    "Targets",
]  # fmt: skip
