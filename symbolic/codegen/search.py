"""The search of an exported solver. Its classes are copied into each one."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple


class Plan(NamedTuple):
    """The fixed level, each period's pool, and the sum of length times cost rate."""

    fixed: float
    flexible: list[float]
    objective: float


class Search(NamedTuple):
    """Scans the whole range of each level, and follows every valley that it meets to the floor.

    It needs no convexity. It is no proof: a valley narrower than the scan can escape it. The
    floors are roots of the slopes, and each answer is then checked by the cost alone.
    """

    staffing: Callable[[float, float], float]  # of m and n
    rate: Callable[[float, float, float], float]  # of m, n and the load
    slopes: Callable[[float, float, float], tuple[float, float]]  # of the rate, in m and in n
    root: Callable[[Callable[[float], float], float, float], float]
    steps: int = 16  # of a scan
    nudges: tuple[float, ...] = (1e-3, 1e-6)  # the shares of a level by which the check moves it
    doubt: float = 1e-9  # the share of the cost that may be an error of its computation

    def _check(self, cost: Callable[[float], float], level: float, load: float) -> None:
        """Refuse a `level` that has a cheaper neighbour."""
        least, steps = cost(level), [nudge * (level or load) for nudge in self.nudges]
        for neighbour in (level + sign * step for step in steps for sign in (-1, 1)):
            if neighbour >= 0 and not cost(neighbour) >= least - self.doubt * abs(least):
                raise ValueError(f"the search ended at {level}, but {neighbour} costs less")

    def _check_pool(self, m: float, pool: float, load: float) -> None:
        self._check(lambda n: self.rate(m, n, load), pool, load)

    def _lowest(
        self,
        cost: Callable[[float], float],
        slope: Callable[[float], float],
        points: Iterable[float],
    ) -> float:
        cost, marks = cache(cost), sorted(set(points))
        signs = [slope(mark) for mark in marks]
        valleys = [i for i in range(len(marks) - 1) if signs[i] < 0 < signs[i + 1]]
        floors = [self.root(slope, marks[i], marks[i + 1]) for i in valleys]
        level = min([*marks, *floors], key=cost)
        for nudge in self.nudges if level else ():
            level = self._downhill(cost, level, nudge * level)
        return level

    def _downhill(self, cost: Callable[[float], float], level: float, step: float) -> float:
        """From a level on the side of a valley that the scan stepped over, down to its floor."""
        least = cost(level)
        for moves in range(200):
            height, trial = min((cost(each), each) for each in (abs(level - step), level + step))
            if height < least - self.doubt * abs(least):
                level, least, step = trial, height, 2 * step
            elif moves and step > 1e-9 * level:
                step /= 4
            else:
                break
        return level

    def _scan(self, wages: Callable[[float], float], start: float, budget: float) -> list[float]:
        """Levels from 0 up to where the `wages` alone exceed the `budget`, and are rising."""
        top = start
        while not budget <= wages(top) < wages(2 * top):
            if (top := 2 * top) > 1e9 * start:
                raise ValueError("the staffing cost does not rise enough for any plan to be best")
        shares = [
            0,
            1e-6,
            1e-4,
            1e-3,
            0.01,
            0.03,
            *((k + 1) / self.steps for k in range(self.steps)),
        ]
        return [
            start,
            *(top * share for share in shares),
            *(2 * start * k / self.steps for k in range(self.steps // 2)),
        ]

    def _pool(self, m: float, load: float) -> float:
        need = load - m if load > m else load or 1
        budget = min(self.rate(m, n, load) for n in (0, need, 2 * need))
        points = self._scan(lambda n: self.staffing(m, n), need, budget)
        points = [n for n in points if self.staffing(m, n) <= budget]
        points.append(1.25 * max(points))
        return self._lowest(
            lambda n: self.rate(m, n, load), lambda n: self.slopes(m, n, load)[1], points
        )

    def best_pool(self, m: float, load: float) -> float:
        """The cheapest pool for one period, given the fixed level."""
        pool = self._pool(m, load)
        self._check_pool(m, pool, load)
        return pool

    def best_plan(self, loads: Sequence[float], lengths: Sequence[float], reach: float = 0) -> Plan:
        """The cheapest plan found. Staff can be of use up to `reach` above the peak load."""
        periods = list(zip(loads, lengths, strict=True))

        @cache
        def plan(m: float) -> Plan:
            pools = [self._pool(m, load) for load in loads]
            rates = (T * self.rate(m, n, R) for n, (R, T) in zip(pools, periods, strict=True))
            return Plan(m, pools, sum(rates))

        def slope(m: float) -> float:
            total = 0.0
            for pool, (load, length) in zip(plan(m).flexible, periods, strict=True):
                in_m, in_n = self.slopes(m, pool, load)
                on_a_kink = pool and abs(in_n) > 1e-9 * abs(in_m)
                if on_a_kink:  # the pool follows the kink as m moves
                    step = 1e-7 * min(pool, abs(load - m) or pool)
                    in_m += in_n * (self._pool(m + step, load) - pool) / step
                total += length * in_m
            return total

        peak = max(loads) + reach or 1
        levels = self._scan(lambda m: self.staffing(m, 0), peak, self.staffing(peak, 0))
        best = plan(self._lowest(lambda m: plan(m).objective, slope, [*loads, *levels]))
        self._check(lambda m: plan(m).objective, best.fixed, peak)
        for pool, load in zip(best.flexible, loads, strict=True):
            self._check_pool(best.fixed, pool, load)
        return best
