"""What an order claim says of a gap as the load grows."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple


class Growth(NamedTuple):
    """What an order claim returns: that `gap(load)` is O(load^exponent).

    Attributes:
        gap: A number from 0 up, for any load.
        exponent: The claimed order.
        strictly: Whether the claim is o(load^exponent).
        limit: What gap/load^exponent should tend to, if the theory says.
        loads: The rungs to climb; by default from 1e2 for as far as `gap` works, up to 1e300.
        at_least: If `gap` is only an upper bound, a lower one, which alone can refute the claim.
        ceiling: A constant that gap/load^exponent should end below, if the theory says. It settles
            a ratio that is still on its way to a limit at the top of the ladder.
        error: The most by which a computed gap may be off: a number, or a function of the load.
            Only what exceeds it can refute the claim. By default it is the rounding of floats, in
            numbers of the size of the gap or the bound, or in a difference of costs of order λ.

    >>> Growth(lambda load: 3 * load**0.5, exponent=0.5).strictly
    False
    """

    gap: Callable[[float], float]
    exponent: float
    strictly: bool = False
    limit: float | None = None
    loads: tuple[float, ...] = ()
    at_least: Callable[[float], float] | None = None
    ceiling: float | None = None
    error: Callable[[float], float] | float | None = None


class Estimate(NamedTuple):
    """A computed `value`, and the most by which it is thought to be off."""

    value: float
    error: float


def growth_of(estimate: Callable[[float], Estimate], exponent: float, **fields: Any) -> Growth:
    """The `Growth` of a gap that is computed together with its error, once for each load."""
    once = cache(estimate)
    return Growth(
        lambda load: once(load).value, exponent, error=lambda load: once(load).error, **fields
    )
