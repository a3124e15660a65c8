"""The search of a scenario's exported solver. All is copied into each one."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby, permutations
from typing import NamedTuple

import numpy as np
from scipy import optimize

Array = np.ndarray
Pattern = tuple[int, ...]


class Precision(NamedTuple):
    """How finely a plan is priced, and how closely its levels are sought."""

    cells: int  # of the quadrature
    gain: float  # the least share of the cost that is worth a step
    patience: int  # how many steps without that gain end a descent
    level: float  # the share of the whole range within which the fixed level is found
    restarts: int  # of a descent: at a kink it can stall, with a false idea of the curvature


ROUGH = Precision(cells=16, gain=1e-7, patience=10, level=2e-4, restarts=0)
FINE = Precision(cells=128, gain=1e-12, patience=25, level=1e-7, restarts=5)
SCAN_STEPS = 12  # over the fixed level
POOL_SCAN = (0.03, 0.1, 0.3, 0.6, 0.85, 1, 1.2, 1.6, 3)  # of the need, for one pool alone
SMALLEST_POOL = 1e-9  # of the need: at 0 itself, a spread may jump or have no slope
RIVAL = 0.01  # a period's second choice that is within this share may win at another fixed level
FINALISTS, CLOSE = 4, 3e-4  # so many rough plans within this share of the best are refined
NUDGES = (1e-3, 1e-5)  # the shares of the need by which the check moves a level
POLISH = 1e-4  # the share of the need over which a curvature is measured, and a level is polished
REPAIRS = 8  # how often the search goes on from a cheaper neighbour that the check has found
DOUBT = 2e-7  # the share of the cost that may be an error of its computation


class Choice(NamedTuple):
    """The sizes of the pools in one period, and its cost rate."""

    rate: float
    sizes: Array


class Trial(NamedTuple):
    """A fixed level with a choice for each period, and the sum of length times cost rate."""

    cost: float
    fixed: float
    choices: list[Choice]


class Response(NamedTuple):
    """How a period's pools reach their floor, and its cost rate in m as they stay there."""

    step: Array
    drift: Array  # of the sizes, for each further employee
    slope: float
    curvature: float


class Period(NamedTuple):
    """What the search knows of a period."""

    load: float
    doubt: float  # roughly how far the true load strays
    length: float
    price: Callable[[float, Array, int], tuple[float, Array]]  # the rate and slopes, m's first

    def need(self, m: float) -> float:
        """The rough size of a pool that is of use."""
        return max(self.load - m, 0) + self.doubt

    def choice(self, m: float, sizes: Array, cells: int) -> Choice:
        """These `sizes` with their cost rate."""
        return Choice(self.price(m, sizes, cells)[0], sizes)


class Search:
    """Scans the fixed level, tries many sets of pools at each, and follows each set to its floor.

    It needs no convexity. It is no proof: a valley that none of its starts leads to can escape it.
    A pool is either out, or in one of the stretches between the breaks of its spread. The cost is
    smooth in the spread while that pattern is held, so each pattern is descended by itself.
    """

    def __init__(
        self, periods: Sequence[Period], ends: Sequence[Sequence[float]], max_fixed: float
    ) -> None:
        """Each pool's `ends` are the breaks of its spread, and then its largest size."""
        self.periods, self.ends, self.max_fixed = periods, ends, max_fixed
        self.nobody = np.zeros(len(ends))
        # Without a pool, the cost has a kink where the fixed level meets a known load.
        self.corners = {0, max_fixed, *(min(period.load, max_fixed) for period in periods)}
        self.span = max(period.need(0) for period in periods)

    def _pattern(self, sizes: Array) -> Pattern:
        """For each pool, 0 if it is out, and else the number of its stretch."""
        pairs = zip(sizes, self.ends, strict=True)
        return tuple(1 + bisect(ends[:-1], size) if size else 0 for size, ends in pairs)

    def _patterns(self, trial: Trial) -> tuple[Pattern, ...]:
        return tuple(self._pattern(choice.sizes) for choice in trial.choices)

    def _stretches(self, pool: int) -> list[tuple[float, float]]:
        """The bounds of each stretch, just short of any jump."""
        *breaks, cap = self.ends[pool]
        lows = [0, *(point * (1 + 1e-12) for point in breaks)]
        highs = [*(point * (1 - 1e-12) for point in breaks), cap]
        return list(zip(lows, highs, strict=True))

    def _steps(self, period: Period, m: float, start: Array, precision: Precision) -> list[Choice]:
        """Each choice that a quasi-Newton method tries from the sizes `start`, in their pattern."""
        need, used = period.need(m), np.flatnonzero(start).tolist()
        stretches = [self._stretches(j)[bisect(self.ends[j][:-1], start[j])] for j in used]
        low, high = np.transpose(stretches)
        low = np.clip(SMALLEST_POOL * need, low, high)
        steps: list[Choice] = []
        unit = 4 * need / (m + need)  # of the cost, such that the first step is short

        def priced(shares: Array) -> tuple[float, Array]:
            sizes = self.nobody.copy()
            sizes[used] = np.clip(shares * need, low, high)  # against rounding
            rate, slopes = period.price(m, sizes, precision.cells)
            steps.append(Choice(rate, sizes))
            rates = [step.rate for step in steps]
            earlier = min(rates[: -precision.patience], default=np.inf)
            if min(rates) > earlier * (1 - precision.gain):
                raise StopIteration
            return (rate / rates[0] - 1) / unit, slopes[1:][used] * need / (rates[0] * unit)

        with suppress(StopIteration):
            optimize.minimize(
                priced,
                np.clip(start[used], low, high) / need,
                jac=True,
                method="SLSQP",
                bounds=optimize.Bounds(low / need, high / need),
                options={"ftol": precision.gain / max(unit, 1e-3)},
            )
        return steps

    def _descend(self, period: Period, m: float, start: Array, precision: Precision) -> Choice:
        """The floor of the valley in which the sizes `start` lie. Pools may leave, but not join."""
        if not (period.need(m) and start.any()):
            return period.choice(m, self.nobody, precision.cells)
        for _ in range(1 + precision.restarts):
            steps = self._steps(period, m, start, precision)
            best = min(steps, key=lambda step: step.rate)
            start = np.where(best.sizes > 100 * SMALLEST_POOL * period.need(m), best.sizes, 0)
            if (start != best.sizes).any():
                without = self._descend(period, m, start, precision)
                # Only a lone pool can be of use when next to empty: its spread may follow demand.
                is_of_use = not start.any() and best.rate < without.rate * (1 - DOUBT)
                return best if is_of_use else without
            if best.rate > steps[0].rate * (1 - DOUBT / 10):
                break
        return best

    def _starts(self, period: Period, m: float) -> Iterator[Array]:
        """No pool; all of them; and each alone, at each dip of a scan."""
        caps = np.array([ends[-1] for ends in self.ends])
        yield self.nobody
        yield np.minimum(period.need(m) / caps.size, caps)
        for pool, alone in enumerate(np.eye(caps.size)):
            for low, high in self._stretches(pool):
                sizes = np.unique(np.clip(period.need(m) * np.array(POOL_SCAN), low, high))
                rates = [period.price(m, size * alone, ROUGH.cells)[0] for size in sizes]
                rises = np.diff([np.inf, *rates, np.inf]) > 0
                yield from (size * alone for size in sizes[~rises[:-1] & rises[1:]])

    def _moves(self, sizes: Array, need: float) -> Iterator[Array]:
        """The `sizes` with one pool dropped, added, put in another stretch, or swapped for one."""

        def changed(base: Array, pool: int, size: float) -> Iterator[Array]:
            for low, high in [(0, 0), *self._stretches(pool)]:
                trial = base.copy()
                trial[pool] = min(max(size, low), high)
                yield trial

        share = 1 / (1 + np.count_nonzero(sizes))
        for pool, size in enumerate(sizes):
            rest = sizes if size else sizes * (1 - share)
            yield from changed(rest, pool, size or share * (sizes.sum() or need))
        for old, new in permutations(range(sizes.size), 2):
            if sizes[old] and not sizes[new]:
                yield from changed(
                    np.where(np.arange(sizes.size) == old, 0, sizes), new, sizes[old]
                )

    def _choices(self, period: Period, m: float) -> list[Choice]:
        """The best choice of each pattern that was met, from the cheapest up."""
        if not period.need(m):
            return [period.choice(m, self.nobody, ROUGH.cells)]
        found: dict[Pattern, Choice] = {}
        tried = set()
        starts = list(self._starts(period, m))
        while starts:
            for start in starts:
                choice = self._descend(period, m, start, ROUGH)
                pattern = self._pattern(choice.sizes)
                tried |= {pattern, self._pattern(start)}
                if pattern not in found or choice.rate < found[pattern].rate:
                    found[pattern] = choice
            ranked = sorted(found.values(), key=lambda choice: choice.rate)
            moves = self._moves(ranked[0].sizes, period.need(m))
            by_pattern = {self._pattern(move): move for move in moves}
            starts = [move for pattern, move in by_pattern.items() if pattern not in tried]
        return ranked

    def _trial(self, m: float, choices: list[Choice]) -> Trial:
        pairs = zip(self.periods, choices, strict=True)
        return Trial(sum(period.length * choice.rate for period, choice in pairs), m, choices)

    def _moved(self, m: float, known: list[Trial], precision: Precision) -> Trial:
        """The pools at the fixed level m, descended from the trend of the `known` trials."""
        near, *others = sorted(known, key=lambda trial: abs(trial.fixed - m))
        far = next((trial for trial in others if trial.fixed != near.fixed), None)
        choices = []
        for i, period in enumerate(self.periods):
            start = near.choices[i].sizes
            if far:
                share = (m - near.fixed) / (far.fixed - near.fixed)
                trend = np.maximum(start + share * (far.choices[i].sizes - start), 0)
                start = trend if self._pattern(trend) == self._pattern(start) else start
            choices.append(self._descend(period, m, start, precision))
        return self._trial(m, choices)

    def _follow(self, start: Trial, radius: float, precision: Precision) -> Trial:
        """The best fixed level for the pattern of `start`, sought in steps of up to `radius`."""
        start = self._moved(start.fixed, [start], precision)
        seen, alike = [start], [start]
        low, high = max(start.fixed - radius, 0), min(start.fixed + radius, self.max_fixed)

        def cost(m: float) -> float:
            seen.append(self._moved(m, alike, precision))
            if self._patterns(seen[-1]) == self._patterns(start):
                alike.append(seen[-1])
            return seen[-1].cost

        if start.fixed in self.corners:
            beside = (start.fixed + sign * NUDGES[-1] * self.span for sign in (-1, 1))
            if all(cost(m) >= start.cost for m in beside if 0 <= m <= self.max_fixed):
                return start
        settings = {"xatol": precision.level * self.span}
        m = optimize.minimize_scalar(cost, bounds=(low, high), options=settings).x
        corner = min(self.corners, key=lambda corner: abs(corner - m))
        if low <= corner <= high and cost(corner) <= min(t.cost for t in seen) * (1 + 1e-11):
            best = seen[-1]
        else:
            best = min(seen, key=lambda trial: trial.cost)
        at_the_edge = abs(best.fixed - start.fixed) > 0.9 * radius and best.cost < start.cost
        return self._follow(best, 2 * radius, precision) if at_the_edge else best

    def _scan(self) -> tuple[list[Trial], float]:
        """The best trial of each run of fixed levels with one pattern, and the step of the scan."""
        alone = self._trial(0, [p.choice(0, self.nobody, ROUGH.cells) for p in self.periods])
        without_pools = self._follow(alone, self.span, ROUGH)
        top = min(max(without_pools.fixed, self.span), self.max_fixed)
        corners = sorted(corner for corner in self.corners if corner <= top)
        marks = {*np.linspace(0, top, SCAN_STEPS + 1), *corners[:: 1 + len(corners) // SCAN_STEPS]}
        trials = [
            self._trial(m, [self._choices(period, m)[0] for period in self.periods])
            for m in sorted(marks)
        ]
        runs = groupby(trials, key=self._patterns)
        bests = [min(run, key=lambda trial: trial.cost) for _, run in runs]
        return [*bests, without_pools], top / SCAN_STEPS

    def _rivals(self, trial: Trial) -> Iterator[Trial]:
        """At its fixed level, the best choice of all periods; then each close second of one."""
        ranked = [self._choices(period, trial.fixed) for period in self.periods]
        best = self._trial(trial.fixed, [choices[0] for choices in ranked])
        yield best
        for i, choices in enumerate(ranked):
            for choice in choices[1:]:
                rival = self._trial(best.fixed, [*best.choices[:i], choice, *best.choices[i + 1 :]])
                # One period of many moves the best fixed level little, and gains less by it.
                if rival.cost <= best.cost * (1 + RIVAL / len(ranked) ** 2):
                    yield rival

    def best_plan(self) -> Trial:
        """The cheapest plan that was found, once it has passed the check."""
        if not self.span:
            return self._trial(0, [p.choice(0, self.nobody, FINE.cells) for p in self.periods])
        starts, step = self._scan()
        found: dict[tuple[Pattern, ...], Trial] = {}
        leader = None
        while True:
            for start in starts:
                known = found.get(self._patterns(start))
                if not known or start.cost < known.cost * (1 - DOUBT):
                    found[self._patterns(start)] = self._follow(start, step, ROUGH)
            ranked = sorted(found.values(), key=lambda trial: trial.cost)
            if leader and ranked[0].cost >= leader.cost * (1 - DOUBT):
                break
            leader = ranked[0]
            starts = list(self._rivals(leader))
        close = [trial for trial in ranked if trial.cost <= ranked[0].cost * (1 + CLOSE)]
        distinct = {self._patterns(trial): trial for trial in reversed(close)}
        finalists = sorted(distinct.values(), key=lambda trial: trial.cost)[:FINALISTS]
        refined = [self._follow(trial, step / 20, FINE) for trial in finalists]
        return self._checked(min(refined, key=lambda trial: trial.cost), step / 20)

    def _newton(self, period: Period, m: float, sizes: Array) -> Response:
        """Newton's step for the pools that are free to move either way."""
        reach, levels = POLISH * self.span, np.r_[m, sizes]
        free = [
            pool
            for pool, size in enumerate(sizes)
            if any(low + reach < size < high - reach for low, high in self._stretches(pool))
        ]
        moving = [0, *(1 + pool for pool in free)]
        nudged = levels + reach / 10 * np.eye(levels.size)[moving]
        slopes, *beside = (
            period.price(point[0], point[1:], FINE.cells)[1][moving] for point in (levels, *nudged)
        )
        curvature = (np.array(beside) - slopes) / (reach / 10)
        inverse, across = np.linalg.pinv(curvature[1:, 1:]), curvature[0, 1:]
        step, drift = self.nobody.copy(), self.nobody.copy()
        step[free], drift[free] = -inverse @ slopes[1:], -inverse @ across
        return Response(
            step=step,
            drift=drift,
            slope=slopes[0] + across @ step[free],
            curvature=curvature[0, 0] + across @ drift[free],
        )

    def _polished(self, plan: Trial) -> Trial:
        """The plan after a step of Newton's: a floor is flat, so only slopes give the last digits.

        At a kink the step is long or costs more, and is not taken.
        """
        pairs = list(zip(self.periods, plan.choices, strict=True))
        responses = [self._newton(period, plan.fixed, choice.sizes) for period, choice in pairs]
        lengths = np.array([period.length for period in self.periods])
        slope, curvature = lengths @ [(each.slope, each.curvature) for each in responses]
        shift = -slope / curvature if curvature > 0 and plan.fixed not in self.corners else 0
        m, steps = plan.fixed + shift, [each.step + shift * each.drift for each in responses]
        is_short = max(abs(shift), np.abs(steps).max()) < POLISH * self.span
        if not (is_short and 0 <= m <= self.max_fixed):
            return plan
        choices = [
            period.choice(m, choice.sizes + step, FINE.cells)
            for (period, choice), step in zip(pairs, steps, strict=True)
        ]
        polished = self._trial(m, choices)
        return polished if polished.cost <= plan.cost * (1 + 100 * FINE.gain) else plan

    def _neighbours(self, plan: Trial, nudge: float) -> Iterator[tuple[float, dict[int, Array]]]:
        """Fixed levels with new sizes for some periods: one level nudged, perhaps for another."""
        alone = np.eye(len(self.ends))
        sizes = dict(enumerate(choice.sizes for choice in plan.choices))
        largest = {i: alone[now.argmax()] * now.any() for i, now in sizes.items()}
        step = nudge * self.span
        yield plan.fixed + step, sizes
        yield plan.fixed + step, {i: now - step * largest[i] for i, now in sizes.items()}
        for i, period in enumerate(self.periods):
            for direction in [*alone, *(alone - largest[i])]:
                yield plan.fixed, {i: sizes[i] + nudge * period.need(0) * direction}

    def _cheaper_neighbour(self, plan: Trial) -> Trial | None:
        """The cheapest neighbour within the limits, if it saves more than the cost is in doubt."""
        caps, best = [ends[-1] for ends in self.ends], plan
        for nudge in (sign * size for size in NUDGES for sign in (-1, 1)):
            for m, sizes in self._neighbours(plan, nudge):
                allowed = all(((new >= 0) & (new <= caps)).all() for new in sizes.values())
                if not (allowed and 0 <= m <= self.max_fixed):
                    continue
                choices = list(plan.choices)
                for i, new in sizes.items():
                    choices[i] = self.periods[i].choice(m, new, FINE.cells)
                best = min(best, self._trial(m, choices), key=lambda trial: trial.cost)
        return best if best.cost < plan.cost * (1 - DOUBT) else None

    def _checked(self, plan: Trial, radius: float) -> Trial:
        """A plan that has no cheaper neighbour, and that costs the same by a finer rule."""
        for _ in range(REPAIRS):
            plan = self._polished(plan)
            if not (cheaper := self._cheaper_neighbour(plan)):
                break
            followed = self._follow(cheaper, radius, FINE)
            plan = min(cheaper, followed, key=lambda trial: trial.cost)
        else:
            raise ValueError(f"the search ended beside a cheaper plan, at m = {plan.fixed}")
        pairs = zip(self.periods, plan.choices, strict=True)
        finer = [period.choice(plan.fixed, own.sizes, 3 * FINE.cells) for period, own in pairs]
        if not abs(self._trial(plan.fixed, finer).cost - plan.cost) <= DOUBT * plan.cost:
            raise ValueError("the cost of the plan cannot be found to enough digits")
        return plan
