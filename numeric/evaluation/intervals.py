"""Erlang-A for the intervals of a forecast, at every headcount and under forecast error."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from numeric._numerics.arrays import Array, in_blocks
from numeric._numerics.roots import find_roots
from numeric.distributions.turnout import Turnout
from numeric.evaluation.customer_cost import ample_servers
from numeric.evaluation.headcount_table import HeadcountTable, blocks_for
from numeric.optimize.whole_workers import Limit
from numeric.queueing.erlang import ErlangA

_TAIL = 7.0  # standard deviations of the forecast error that are integrated over
_DAYS = (np.arange(20) + 0.5) / 20
_BAD_AND_GOOD = np.array([0.1, 0.9])


class Target(NamedTuple):
    """At most `most` of a `measure`: "late", "abandon" or "occupancy"."""

    name: str
    measure: str
    most: float


@dataclass(frozen=True)
class Intervals:
    """Distinct intervals, sorted by load. All rates are in one unit of time.

    Attributes:
        loads: R of each interval.
        service_rates: μ of each interval.
        abandonment_rate: θ.
        within: The target time; a call is "late" unless it is answered by then.
        on_phones: The servers that one worker provides, 1 less the shrinkage.
        error: The standard deviation of the load, as a share of the forecast. It is normal.
    """

    loads: Array
    service_rates: Array
    abandonment_rate: float
    within: float
    on_phones: float = 1.0
    error: float = 0.0

    def measure(self, name: str, loads: Array, service_rates: Array, heads: Array) -> Array:
        """One measure for known loads. All three fall as the headcount grows."""
        queue = ErlangA(
            *np.broadcast_arrays(
                loads * service_rates, service_rates, self.abandonment_rate, heads * self.on_phones
            )
        )
        if name == "late":
            return 1 - queue.service_level(self.within)
        return queue.abandon_probability if name == "abandon" else queue.occupancy

    @property
    def _highest(self) -> Array:
        return self.loads * (1 + _TAIL * self.error)

    @property
    def mean_loads(self) -> Array:
        """The mean load, which the floor at 0 lifts a little above the forecast."""
        if not self.error:
            return self.loads
        score = 1 / self.error
        return self.loads * (
            special.ndtr(score) + self.error * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        )

    def _lattice(self, rows: slice) -> tuple[Array, Array, Array]:
        """Loads and service rates to evaluate at, and each interval's probabilities for them.

        The trapezoid rule in √R converges geometrically, and on spacings that are powers of
        two, intervals of similar size share their nodes.
        """
        loads, rates = np.maximum(self.loads[rows], 1e-30), self.service_rates[rows]
        spread, top = self.error * loads, np.sqrt(loads * (1 + _TAIL * self.error))
        bend = 0.35 * np.sqrt(np.minimum(1, self.abandonment_rate / rates))
        spacing = 2.0 ** np.floor(np.log2(np.minimum(bend, 0.3 * spread / top)))
        first = np.ceil(np.sqrt(np.maximum(loads - _TAIL * spread, 0)) / spacing)
        counts = (top / spacing - first + 1).astype(int)
        owner = np.repeat(np.arange(loads.size), counts)
        steps = np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]
        roots = (first[owner] + steps) * spacing[owner]
        density = np.exp(-(((roots**2 - loads[owner]) / spread[owner]) ** 2) / 2) / np.sqrt(
            2 * np.pi
        )
        chances = density * 2 * roots * (spacing / spread)[owner]
        nodes, column = np.unique(roots + 1j * rates[owner], return_inverse=True)
        return nodes.real**2, nodes.imag, sparse.csc_array((chances, (owner, column)))

    def expected(self, name: str, rows: slice, heads: Array) -> Array:
        """A measure's mean over the forecast error. Shares of calls count each call once."""
        if not self.error:
            return self.measure(name, self.loads[rows, None], self.service_rates[rows, None], heads)
        loads, rates, chances = self._lattice(rows)
        if name != "occupancy":
            chances = sparse.csc_array(chances * loads / (chances @ loads)[:, None])
        means = sum(
            chances[:, part] @ self.measure(name, loads[part, None], rates[part, None], heads)
            for part in in_blocks(loads.size, 300_000 // heads.size)
        )
        return means * (self.loads[rows, None] > 0)

    def chance_of_missing(self, target: Target, rows: slice, heads: Array) -> Array:
        """The share of days on which each headcount misses a target."""
        if not self.error:
            return (self.expected(target.measure, rows, heads) > target.most + 1e-12).astype(float)
        distinct, which = np.unique(self.service_rates[rows], return_inverse=True)
        rates, staff = (grid.ravel() for grid in np.meshgrid(distinct, heads, indexing="ij"))

        def excess(load: Array, i: Array) -> Array:
            return self.measure(target.measure, load, rates[i], staff[i]) - target.most

        # The most load that each headcount can take and still meet the target.
        everyone = np.arange(staff.size)
        ends = np.full(staff.size, 1e-12), np.full(staff.size, self._highest[rows].max() + 1e-9)
        low, high = (excess(end, everyone) for end in ends)
        bearable, inside = np.where(low > 0, 0, np.inf), np.flatnonzero((low <= 0) & (high > 0))
        bearable[inside] = find_roots(
            lambda load, i: excess(load, inside[i]),
            (ends[0][inside], ends[1][inside]),
            (low[inside], high[inside]),
            1e-10,
        )
        loads = self.loads[rows, None]
        bearable = bearable.reshape(distinct.size, -1)[which]
        return special.ndtr((loads - bearable) / np.maximum(self.error * loads, 1e-100)) * (
            loads > 0
        )

    def ample_heads(self, targets: list[Target]) -> Array:
        """Headcounts past which nobody waits and every target is met."""
        busiest = min((t.most for t in targets if t.measure == "occupancy"), default=1.0)
        return (
            np.maximum(ample_servers(self._highest), self._highest / busiest + 1) / self.on_phones
        )

    def cost_table(self, cost_per_abandoned: float, ample: Array) -> HeadcountTable:
        """The customers' cost rate. With exponential patience, waiting is abandonment over θ."""
        worth = cost_per_abandoned * self.mean_loads * self.service_rates
        return HeadcountTable.of(
            lambda rows, heads: worth[rows, None] * self.expected("abandon", rows, heads), ample
        )

    def limit(self, target: Target, confidence: float | None, ample: Array) -> Limit:
        """A target as a bound on a mean: of its measure, or of the chance of missing it."""
        if confidence is not None:
            table = HeadcountTable.of(lambda *at: self.chance_of_missing(target, *at), ample)
            return Limit(target.name, table, 1 - confidence)
        tail = self.mean_loads / self.on_phones if target.measure == "occupancy" else None
        table = HeadcountTable.of(lambda *at: self.expected(target.measure, *at), ample, tail)
        return Limit(target.name, table, target.most)

    def outcomes(self, turnout: Turnout, fixed: int, invited: Array) -> dict[str, Array]:
        """Each measure's mean under a plan, and "late" on a good and a bad day in ten."""
        means = {name: np.empty(invited.size) for name in ("late", "abandon", "occupancy")}
        for rows, width in blocks_for(invited + 1.0):
            chances = turnout.probabilities(invited[rows], width)
            for name, values in means.items():
                table = self.expected(name, rows, fixed + np.arange(float(width)))
                values[rows] = np.clip(np.einsum("ij,ij->i", chances, table), 0, 1)
        good, bad = np.hstack(
            [
                self._late_range(turnout, fixed, invited, rows)
                for rows in in_blocks(invited.size, 1000)
            ]
        )
        return means | {"late_good_day": good, "late_bad_day": bad}

    def _late_range(self, turnout: Turnout, fixed: int, invited: Array, rows: slice) -> Array:
        loads, rates = self.loads[rows], self.service_rates[rows]
        if not self.error:
            heads = fixed + turnout.quantiles(invited[rows], 1 - _BAD_AND_GOOD[:, None])
            return self.measure("late", loads, rates, heads)
        heads = fixed + turnout.quantiles(invited[rows], _DAYS[:, None])
        realised = np.maximum(1 + self.error * special.ndtri(_DAYS), 0)[:, None, None] * loads
        return np.quantile(self.measure("late", realised, rates, heads), _BAD_AND_GOOD, axis=(0, 1))
