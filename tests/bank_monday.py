"""One Monday of a North American bank's calls, by the half hour from 07:00.

The counts are from Weinberg, Brown and Stroud (2007); the costs and the turnout are made up.
"""

from blendstaff import Costs, Period, Problem, Supply

CALLS = [
    560, 609, 1050, 1371, 2073, 2256, 2238, 2272, 2156, 2073, 2014, 2005, 1857, 1905,
    1862, 1869, 1765, 1733, 1698, 1503, 1227, 1031, 866, 773, 719, 619, 565, 509,
]  # fmt: skip
PROBLEM = Problem(
    15,
    "exponential(rate=20)",
    Costs(24, 28, 15, 6),
    Supply("0.6*n**0.75", "uniform"),
    [Period(2 * calls, 0.5) for calls in CALLS],
)
