"""The one model, under the paper's commands and the planners' alike."""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.distributions.copula import Copula
from numeric.distributions.durations import Duration, Exponential
from numeric.distributions.parse_duration import DurationLike, as_duration
from numeric.model.parts import Costs, Period, set_fields
from numeric.model.pools import Pool, checked_pools
from numeric.model.targets import Targets
from numeric.model.uncertainty import Demand, ShowUp, Supply
from symbolic.caching import cached_property
from symbolic.errors import InputError, naming, number, quoted, whole
from symbolic.inputs import Number

MAX_PERIODS = 120_000
MAX_STAFFED_LOAD = 1e9
MAX_SHRINKAGE = 0.9
MAX_JOINT_VALUES = 1_000_000
_MOST_SHOWN = 6  # periods in a repr


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """A service system to staff, with one fixed level, and a size of each pool for each period.

    Without the arguments from `targets` on, it is problem (2) of Dong and Ibrahim (2017).

    Args:
        service_rate: μ, the calls that one worker serves in a unit of time on the phones.
        patience: How long callers will wait: text such as "exponential(rate=3)", or a scipy
            distribution.
        costs: The wages, and what waiting and hanging up cost.
        supply: How flexible workers show up; or a list of up to eight `Pool`s, each with its own
            wage, and then `costs` has no flexible wage.
        periods: At least one, in order of time.
        demand: How far the arrival rates stray from their forecast, if at all.
        service: The law of service times, with mean 1/μ. Only the simulator uses its shape.
        targets: The service that each period must reach, whatever it costs.
        shrinkage: The share of paid time that every worker spends off the phones.
        max_fixed: The most employees.
        max_pool: The largest pool of any period. Several pools each take their own.

    >>> problem = Problem(
    ...     service_rate=15,
    ...     patience="exponential(mean=1/20)",
    ...     costs=Costs(fixed=24, flexible=28, waiting=15, abandonment=6),
    ...     supply=ShowUp(show_rate=0.85),
    ...     periods=[Period(arrival_rate=600, length=4), Period(300, 5)],
    ...     shrinkage=0.2,
    ... )
    >>> problem.loads.tolist(), round(problem.beta, 2)
    ([50.0, 25.0], 81.0)
    """

    service_rate: float
    patience: Duration
    costs: Costs
    supply: Supply | ShowUp | tuple[Pool, ...]
    periods: tuple[Period, ...]
    demand: Demand | None = None
    service: Duration | None = None
    targets: Targets | None = None
    shrinkage: float = 0.0
    max_fixed: int | None = None
    max_pool: int | None = None

    def __init__(
        self,
        service_rate: Number,
        patience: DurationLike,
        costs: Costs,
        supply: Supply | ShowUp | Sequence[Pool],
        periods: Iterable[Period],
        demand: Demand | None = None,
        service: DurationLike | None = None,
        targets: Targets | None = None,
        shrinkage: Number = 0.0,
        max_fixed: Number | None = None,
        max_pool: Number | None = None,
    ) -> None:
        set_fields(self, service_rate=number("service_rate", service_rate, positive=True))
        with naming("patience"):
            set_fields(self, patience=as_duration(patience))
        with naming("service"):
            set_fields(self, service=None if service is None else as_duration(service))
        set_fields(
            self,
            costs=costs,
            supply=checked_pools(supply) if isinstance(supply, list | tuple) else supply,
            periods=tuple(periods),
            demand=demand,
            targets=targets,
            shrinkage=number("`shrinkage`", shrinkage, most=MAX_SHRINKAGE),
            max_fixed=None if max_fixed is None else whole("`max_fixed`", max_fixed),
            max_pool=None if max_pool is None else whole("`max_pool`", max_pool),
        )
        self._check()

    def _check(self) -> None:
        for name, value, kind in (
            ("costs", self.costs, Costs),
            ("supply", self.supply, Supply | ShowUp | tuple),
            ("demand", self.demand, Demand | None),
            ("targets", self.targets, Targets | None),
            *(("periods", period, Period) for period in self.periods),
        ):
            if not isinstance(value, kind):
                raise InputError(f"{name} cannot hold {quoted(value)}")
        if not 1 <= len(self.periods) <= MAX_PERIODS:
            raise InputError(f"periods: give 1 to {MAX_PERIODS:,}, not {len(self.periods):,}")
        if not math.isclose(self.service_time.mean * self.service_rate, 1, rel_tol=1e-6):
            raise InputError(
                f"service has mean {self.service_time.mean:g}, "
                f"but service_rate means {1 / self.service_rate:g}"
            )
        if (peak := self.loads.max()) > MAX_STAFFED_LOAD:
            raise InputError(f"arrival_rate/service_rate is {peak:g}; the limit is 1e9")
        self._check_wages()
        self._check_several_pools()
        for pool in self.pools:
            if isinstance(pool.supply, ShowUp):
                continue
            with self.naming(pool):
                if self.targets and self.targets.max_asa is not None:
                    raise InputError(
                        "`max_asa` needs whole workers: give a `show_rate` as the supply"
                    )
                pool.supply.scale(np.linspace(0, 2 * peak, 200))
        if self.demand:
            self.demand.scale(self.rates)

    def _check_wages(self) -> None:
        if self.lists_pools and self.costs.flexible is not None:
            raise InputError("each pool has its own wage, so leave out costs.flexible")
        if not self.lists_pools and self.costs.flexible is None:
            raise InputError("costs needs the key 'flexible', the wage of a flexible worker")

    def _check_several_pools(self) -> None:
        if len(self.pools) == 1:
            return
        if self.max_pool is not None:
            raise InputError("with several pools, give max_pool for each pool that has a limit")
        if self.demand and self.demand.seen:
            raise InputError("several pools with a demand that is `seen` are not supported")
        if self.demand and self.demand.correlation:
            raise InputError(
                "several pools with a `correlation` are not supported: the pools are independent "
                "of each other, and one number does not say how each moves with demand"
            )
        laws = [supply.law for supply in self.spreads]
        if (count := math.prod(law.edges.size for law in laws if law.discrete)) > MAX_JOINT_VALUES:
            raise InputError(
                f"the discrete noises of the pools have {count:,} combinations of values, and the "
                f"limit is {MAX_JOINT_VALUES:,}; give fewer values, or a density"
            )

    def __repr__(self) -> str:
        given = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}
        texts = {name: repr(value) for name, value in given.items() if name != "periods"}
        many = len(self.periods) > _MOST_SHOWN
        texts["periods"] = f"<{len(self.periods):,} periods>" if many else repr(self.periods)
        return f"Problem({', '.join(f'{name}={texts[name]}' for name in given)})"

    @property
    def lists_pools(self) -> bool:
        """Whether the pools were given by name, so that results should name them."""
        return isinstance(self.supply, tuple)

    def naming(self, pool: Pool) -> AbstractContextManager[None]:
        """Put the name of a listed `pool` in front of any complaint about it."""
        return naming(f"pool {quoted(pool.name)}") if self.lists_pools else nullcontext()

    @cached_property
    def pools(self) -> tuple[Pool, ...]:
        """Each source of flexible workers. A plain `supply` is one pool, named "flexible"."""
        if not isinstance(self.supply, tuple):
            pool = Pool("flexible", 1, self.supply, self.max_pool)
            set_fields(pool, wage=self.costs.flexible)  # which `CustomerCosts` has at 0
            return (pool,)
        if self.max_pool is None:
            return self.supply
        return tuple(
            replace(pool, max_pool=int(min(pool.cap, self.max_pool))) for pool in self.supply
        )

    @property
    def only_pool(self) -> Pool:
        """The pool, for what the paper says of a problem that has just one."""
        (pool,) = self.pools
        return pool

    def with_pools(self, pools: Sequence[Pool], **changes: Any) -> "Problem":
        """The same problem with these `pools` in place of its own, and any other `changes`."""
        costs = Costs(self.costs.fixed, None, self.costs.waiting, self.costs.abandonment)
        return replace(self, costs=costs, supply=tuple(pools), max_pool=None, **changes)

    def by_pool(self, sizes: Array) -> Array:
        """`sizes` with a row for each period and a column for each pool. One pool's may be flat."""
        return np.reshape(sizes, (-1, len(self.pools)))

    @cached_property
    def show_rates(self) -> Array:
        """For each pool, the expected turnout for each unit of its size."""
        return np.array([pool.show_rate for pool in self.pools])

    @cached_property
    def wages(self) -> Array:
        """cⱼ for each pool."""
        return np.array([pool.wage for pool in self.pools])

    @cached_property
    def pool_caps(self) -> Array:
        """For each pool, its largest size, which may be infinite."""
        return np.array([pool.cap for pool in self.pools], float)

    @property
    def spreads(self) -> list[Supply]:
        """The supply of each pool that has a spread, and not a show rate."""
        return [pool.supply for pool in self.pools if isinstance(pool.supply, Supply)]

    @property
    def has_oscillating_spread(self) -> bool:
        """Whether the cost may have more valleys than a scan finds."""
        return any(supply.scale.oscillates for supply in self.spreads)

    @property
    def has_random_turnout(self) -> bool:
        """Whether any pool that may be used can stray from its expected turnout."""
        return any(pool.cap > 0 and not pool.is_certain for pool in self.pools)

    @property
    def has_worst_case(self) -> bool:
        """Whether only the mean and the variance of some noise are known."""
        return any(part and part.is_worst_case for part in (*self.spreads, self.demand))

    @property
    def in_whole_workers(self) -> bool:
        """Whether a pool has a show rate, so that all levels are whole numbers."""
        return any(isinstance(pool.supply, ShowUp) for pool in self.pools)

    @property
    def has_only_show_rates(self) -> bool:
        """Whether every pool has a show rate, so that every headcount is a whole number."""
        return all(isinstance(pool.supply, ShowUp) for pool in self.pools)

    @property
    def copula(self) -> Copula | None:
        """What ties turnout to demand; None if they are independent."""
        return self.demand.copula if self.demand else None

    @cached_property
    def rates(self) -> Array:
        """λᵢ for each period."""
        return np.array([period.arrival_rate for period in self.periods])

    @cached_property
    def lengths(self) -> Array:
        """Tᵢ for each period."""
        return np.array([period.length for period in self.periods])

    @cached_property
    def service_rates(self) -> Array:
        """μᵢ for each period."""
        return np.array([period.service_rate or self.service_rate for period in self.periods])

    @property
    def on_phones(self) -> float:
        """The servers that one worker provides."""
        return 1 - self.shrinkage

    @cached_property
    def worker_rates(self) -> Array:
        """The calls that one worker can serve in a unit of paid time, for each period."""
        return self.service_rates * self.on_phones

    @cached_property
    def loads(self) -> Array:
        """Rᵢ, the workers that each period's calls keep busy: λᵢ/μ without shrinkage."""
        return self.rates / self.worker_rates

    @cached_property
    def betas(self) -> Array:
        """β for each period."""
        lost_call = self.costs.waiting * self.patience.mean + self.costs.abandonment
        return lost_call * self.worker_rates

    @cached_property
    def beta(self) -> float:
        """β = (h/θ + r)μ: what one worker's load costs, at most, when nobody serves it."""
        return float(self.betas.max())

    @property
    def memoryless(self) -> bool:
        """Whether patience is exponential."""
        return isinstance(self.patience, Exponential)

    @property
    def service_time(self) -> Duration:
        """The law of service times."""
        return self.service or Exponential(1 / self.service_rate)

    def pays(self, wage: float) -> bool:
        """Whether a worker at `wage` can be worth having."""
        return wage < self.beta * (1 - 1e-15) or not self.memoryless or self.targets is not None

    @cached_property
    def merged(self) -> tuple["Problem", Integers]:
        """The problem with equal periods joined and sorted by load, and each period's place in it.

        In the steady state the order does not matter, so equal periods are solved once.
        """
        if len(self.periods) == 1:
            return self, np.zeros(1, int)
        pairs = self.loads + 1j * self.service_rates  # complex numbers sort by real part first
        _, first, place = np.unique(pairs, return_index=True, return_inverse=True)
        periods = (
            Period(self.periods[i].arrival_rate, length, None, self.periods[i].service_rate)
            for i, length in zip(first.tolist(), np.bincount(place, self.lengths), strict=True)
        )
        return replace(self, periods=tuple(periods)), place

    def distinct_periods(self) -> tuple[Array, Array, Integers]:
        """The arrival rates and the lengths of the `merged` problem, and each period's place."""
        distinct, place = self.merged
        return distinct.rates, distinct.lengths, place
