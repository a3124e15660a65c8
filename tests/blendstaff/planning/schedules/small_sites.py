"""Generated sites with three duties, whose optima are found by trying every schedule.

Their queues come from birth-death sums, and their turnout from scipy.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.site import forecast
from tests.witnesses import chain_outcomes, turnout

SHIFT, BOOKING = False, True


class Duty(NamedTuple):
    is_flexible: bool
    hours: float
    on_phones: tuple[int, ...]  # in each half hour


# Rules of work, and all that they allow.
LAYOUTS = [
    (
        {"shift": "1h", "block": "30min"},
        [Duty(SHIFT, 1, (1, 1)), Duty(BOOKING, 0.5, (1, 0)), Duty(BOOKING, 0.5, (0, 1))],
    ),
    (
        {"shift": "90min", "block": "1h"},
        [Duty(SHIFT, 1.5, (1, 1, 1)), Duty(BOOKING, 1, (1, 1, 0)), Duty(BOOKING, 1, (0, 1, 1))],
    ),
    (
        {"shift": "90min", "breaks": "30min@30min-90min", "block": "90min"},
        [
            Duty(SHIFT, 1.5, (1, 0, 1)),
            Duty(SHIFT, 1.5, (1, 1, 0)),
            Duty(BOOKING, 1.5, (1, 1, 1)),
        ],
    ),
    (
        {"shift": "1h", "block": "90min"},
        [Duty(SHIFT, 1, (1, 1, 0)), Duty(SHIFT, 1, (0, 1, 1)), Duty(BOOKING, 1.5, (1, 1, 1))],
    ),
]
GOALS = [
    {"service_level": "80/20"},
    {"service_level": "80/20", "target_over": "day"},
    {"waiting_cost": 15, "abandon_cost": 6},
    {"service_level": "70/20", "waiting_cost": 15, "abandon_cost": 2},
    {"max_abandon": 0.04, "target_over": "day"},
    {"service_level": "80/20", "confidence": 0.9},
    {"max_occupancy": 0.85, "max_abandon": 0.08},
]


@dataclass
class SmallSite:
    calls: list[int]
    duties: list[Duty]
    options: dict

    @classmethod
    def drawn(cls, seed):
        draw = np.random.default_rng(seed)
        rules, duties = LAYOUTS[draw.integers(len(LAYOUTS))]
        show_rate = float(draw.choice([1, round(draw.uniform(0.15, 1), 2)], p=[0.1, 0.9]))
        pool = math.exp(draw.uniform(math.log(5), math.log(200)))
        load = pool * show_rate * draw.uniform(0.4, 0.9, len(duties[0].on_phones))
        options = rules | GOALS[seed % len(GOALS)]
        options |= {"handle_time": "4min", "patience": "3min", "queues": "steady"}
        options |= {"fixed_wage": 24, "flexible_wage": round(draw.uniform(10, 30), 1)}
        options |= {"show_rate": show_rate, "show_correlation": draw.choice([0, 0, 0.02, 0.1])}
        if draw.random() < 0.35:
            options["max_fixed"] = int(load.max() * draw.choice([0, 0.3, 0.8]))
        if draw.random() < 0.25:
            options["max_pool"] = int(pool * draw.uniform(0.3, 1.2))
        return cls(np.ceil(7.5 * load).astype(int).tolist(), duties, options)

    @property
    def forecast(self):
        return forecast(self.calls)

    @cached_property
    def wages(self):
        flexible = self.options["flexible_wage"] * self.options["show_rate"]
        return [duty.hours * (flexible if duty.is_flexible else 24) for duty in self.duties]

    def _means(self, calls, most_fixed, most_invited):
        """The customers' cost and each measure of a half hour, by employees and by invited."""
        ample = int(calls / 7.5 + 12 * (calls / 7.5) ** 0.5 + 30)
        heads = np.arange(most_fixed + most_invited + 1)
        solved = np.array([chain_outcomes(2 * calls, 15, 20, n, 1 / 180) for n in heads[:ample]])
        _, lost, late, queue, busy = np.pad(solved, [(0, heads.size - len(solved)), (0, 0)]).T
        busy[ample:] = calls / 7.5 / heads[ample:]
        waiting, losing = (self.options.get(name, 0) for name in ("waiting_cost", "abandon_cost"))
        by_heads = {
            "cost": (waiting * queue + losing * lost) / 2,
            "late": late / (2 * calls),
            "lost": lost / (2 * calls),
            "busy": busy,
            "misses": 1.0 * (late / (2 * calls) > 0.2),
        }
        chances = np.zeros((most_invited + 1, most_invited + 1))
        law = self.options["show_rate"], self.options["show_correlation"]
        for pool in range(most_invited + 1):
            chances[: pool + 1, pool] = turnout(pool, *law) if law[0] < 1 else np.eye(pool + 1)[-1]
        return {
            name: sliding_window_view(values, most_invited + 1) @ chances
            for name, values in by_heads.items()
        }

    def _limits(self):
        """Each measure's limit for an interval, and for the day."""
        options, limits = self.options, {}
        is_daily = options.get("target_over") == "day"
        if "confidence" in options:
            return {"misses": (1 - options["confidence"], 1)}
        if "service_level" in options:
            late = 1 - int(options["service_level"][:2]) / 100
            limits["late"] = (0.5, late) if is_daily else (late, 1)
        if lost := options.get("max_abandon"):
            limits["lost"] = (3 * lost, lost) if is_daily else (lost, 1)
        if busy := options.get("max_occupancy"):
            limits["busy"] = (busy, 1)
        return limits

    def optima(self, budget):
        """The least cost, among schedules whose wages are within a budget: of all, and by kind."""
        most = [int(budget / wage * (1 + 1e-9)) for wage in self.wages]
        most_fixed, most_invited = (
            min(
                max(
                    n for n, duty in zip(most, self.duties, strict=True) if duty.is_flexible == kind
                ),
                self.options.get(cap, math.inf),
            )
            for kind, cap in ((SHIFT, "max_fixed"), (BOOKING, "max_pool"))
        )
        means = [self._means(calls, most_fixed, most_invited) for calls in self.calls]
        most = [most_invited if duty.is_flexible else most_fixed for duty in self.duties]
        second, third = np.indices((most[1] + 1, most[2] + 1)).reshape(2, -1)
        least = dict.fromkeys(["any", "fixed_only", "flexible_only"], math.inf)
        for first in range(most[0] + 1):
            counts = np.array([np.full(second.size, first), second, third])
            counts = counts[:, self.wages @ counts <= budget * (1 + 1e-9)]
            fixed, invited = (self._covers(kind) @ counts for kind in (SHIFT, BOOKING))
            fits = (fixed.max(axis=0) <= most_fixed) & (invited.max(axis=0) <= most_invited)
            counts, fixed, invited = counts[:, fits], fixed[:, fits], invited[:, fits]
            costs = self.wages @ counts + self._service_costs(means, fixed, invited)
            for name, among in (
                ("any", slice(None)),
                ("fixed_only", ~invited.any(axis=0)),
                ("flexible_only", ~fixed.any(axis=0)),
            ):
                least[name] = costs[among].min(initial=least[name])
        return least

    def _covers(self, kind):
        return np.transpose([np.array(d.on_phones) * (d.is_flexible == kind) for d in self.duties])

    def _service_costs(self, means, fixed, invited):
        """What the customers cost, or infinity where a target is missed."""

        def measure(name):
            return np.array(
                [each[name][f, k] for each, f, k in zip(means, fixed, invited, strict=True)]
            )

        costs = measure("cost").sum(axis=0)
        for name, (in_interval, in_day) in self._limits().items():
            values = measure(name)
            is_missed = values.max(axis=0) > in_interval + 1e-11
            is_missed |= self.calls @ values / sum(self.calls) > in_day + 1e-11
            costs[is_missed] = math.inf
        return costs
