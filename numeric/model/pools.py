"""A source of flexible workers, of which a problem may have several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from numeric.model.parts import set_fields
from numeric.model.uncertainty import ShowUp, Supply
from symbolic.errors import InputError, number, quoted, whole
from symbolic.inputs import Number

MAX_POOLS = 8
_LONGEST_NAME = 100
# Spaces and joiners that belong in names, though Python does not count them as printable.
_SPACING = dict.fromkeys(map(ord, "\u00a0\u202f\u3000\u200c\u200d"))


@dataclass(frozen=True, init=False)
class Pool:
    """A source of flexible workers with its own wage. Its turnout is independent of any other's.

    Args:
        name: What results call it.
        wage: cⱼ, the wage of one of its workers, who is paid only on showing up.
        supply: How they show up.
        max_pool: The largest that it may be in any period.

    >>> Pool("agency", wage=30, supply=ShowUp(0.95), max_pool=15).max_pool
    15
    """

    name: str
    wage: float
    supply: Supply | ShowUp
    max_pool: int | None = None

    def __init__(
        self, name: str, wage: Number, supply: Supply | ShowUp, max_pool: Number | None = None
    ) -> None:
        if not (isinstance(name, str) and name.strip() and name.translate(_SPACING).isprintable()):
            raise InputError(f"a pool's name must be one line of text, not {quoted(name)}")
        if len(name) > _LONGEST_NAME:
            raise InputError(f"a pool's name may have up to {_LONGEST_NAME} characters")
        if not isinstance(supply, Supply | ShowUp):
            raise InputError(f"supply cannot hold {quoted(supply)}")
        set_fields(
            self,
            name=name,
            wage=number("wage", wage, positive=True),
            supply=supply,
            max_pool=None if max_pool is None else whole("max_pool", max_pool),
        )

    @property
    def cap(self) -> float:
        """`max_pool` as a number, which is infinite if there is none."""
        return math.inf if self.max_pool is None else self.max_pool

    @property
    def show_rate(self) -> float:
        """The expected turnout for each unit of its size."""
        return self.supply.show_rate if isinstance(self.supply, ShowUp) else 1.0

    @property
    def is_certain(self) -> bool:
        """Whether its turnout is always the expected one."""
        return self.show_rate == 1 if isinstance(self.supply, ShowUp) else self.supply.spread == 0


def check_pool_count(count: int) -> None:
    """Refuse a number of pools that is beyond the limit."""
    if not 1 <= count <= MAX_POOLS:
        raise InputError(f"pools: give 1 to {MAX_POOLS}, not {count:,}")


def checked_pools(pools: Sequence[object]) -> tuple[Pool, ...]:
    """`pools`, if there are not too many and their names differ."""
    check_pool_count(len(pools))
    by_name: dict[str, Pool] = {}
    for pool in pools:
        if not isinstance(pool, Pool):
            raise InputError(f"a list of pools cannot hold {quoted(pool)}")
        if pool.name in by_name:
            raise InputError(f"two pools are named {quoted(pool.name)}; give each its own name")
        by_name[pool.name] = pool
    return tuple(by_name.values())
