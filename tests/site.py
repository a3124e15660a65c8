"""A synthetic call centre, as the planner takes it."""

from datetime import datetime, timedelta
from pathlib import Path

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
