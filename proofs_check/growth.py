"""What an order claim says of a gap as the load grows."""

from collections.abc import Callable
from typing import NamedTuple


class Growth(NamedTuple):
    """What an order claim returns: that `gap(load)` is O(load^exponent).

    Attributes:
        gap: A number from 0 up, for any load.
        exponent: The claimed order.
        strictly: Whether the claim is o(load^exponent).
        limit: What gap/load^exponent should tend to, if the theory says.
        loads: The rungs to climb; by default from 1e2 for as far as `gap` works, up to 1e300.
        at_least: If `gap` is only an upper bound, a lower one, which alone can refute the claim.

    >>> Growth(lambda load: 3 * load**0.5, exponent=0.5).strictly
    False
    """

    gap: Callable[[float], float]
    exponent: float
    strictly: bool = False
    limit: float | None = None
    loads: tuple[float, ...] = ()
    at_least: Callable[[float], float] | None = None
