"""A synthetic call centre, as the planner takes it."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from tests.conftest import ROOT

WEEK = ROOT / "blendstaff/samples/synthetic_week.csv"
BASE = {
    "handle_time": "4min",
    "patience": "3min",
    "fixed_wage": 24,
    "flexible_wage": 28,
    "show_rate": 0.85,
    "show_correlation": 0.05,
}
COSTS = {"waiting_cost": 15, "abandon_cost": 6}
FLAGS = [
    text
    for name, value in (BASE | COSTS).items()
    for text in (f"--{name.replace('_', '-')}", value)
]


def forecast(calls, minutes=30):
    return [
        {"start": datetime(2027, 3, 1, 8) + timedelta(minutes=minutes * i), "calls": count}
        for i, count in enumerate(calls)
    ]


SYNTHETIC = Path(__file__).parent / "blendstaff/io/synthetic"


def drawn_waits(seed, size=4000):
    """Waits in seconds, and who hung up, under a Weibull patience."""
    draw = np.random.default_rng(seed)
    patiences, offered = 200 * draw.weibull(2, size), draw.exponential(100, size)
    return np.ceil(np.minimum(patiences, offered)), patiences < offered


def covered(found):
    """The employees on the phones and the invited, from the shifts alone."""
    place = {period["start"]: i for i, period in enumerate(found.periods)}
    staff, step = np.zeros((2, len(place)), int), found.periods[0]["minutes"]
    for row in found.shifts:
        for part, sign in [(row, 1), *((rest, -1) for rest in row["breaks"])]:
            first, count = place[part["start"]], int(part["minutes"] / step)
            assert first + count <= len(place)
            staff[int(row["kind"] == "flexible"), first : first + count] += sign * row["workers"]
    assert staff.T.tolist() == [[period["fixed"], period["invited"]] for period in found.periods]
    return staff
