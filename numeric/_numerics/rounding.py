"""The removal of rounding from a result that must lie in a range."""

import numpy as np

from numeric._numerics.arrays import Array, Values
from symbolic.errors import CheckError

# Of a result near 1. The queue formulas and their means are good to about 1e-9.
ROUNDING = 1e-8


def clip_rounding(
    name: str, values: Values, low: Values, high: Values = np.inf, *, allowed: Values = ROUNDING
) -> Array:
    """`values` moved into the range from `low` to `high`, which only rounding may have left.

    Args:
        name: What the values are, for the message.
        values: The computed results.
        low: The least that they can truly be.
        high: The most that they can truly be.
        allowed: How far outside the range the error of the computation can put them.

    Raises:
        CheckError: If a value lies further outside, or is not a number.

    >>> clip_rounding("a share", np.array([-1e-17, 0.5]), 0, 1).tolist()
    [0.0, 0.5]
    """
    clipped = np.minimum(np.maximum(values, low), high)
    if not np.count_nonzero(clipped != values):  # the usual case, which must be quick
        return clipped
    is_close = np.asarray((values >= low - allowed) & (values <= high + allowed))
    if np.count_nonzero(is_close) < is_close.size:
        value, least, most = (
            np.broadcast_to(each, is_close.shape)[~is_close][0] for each in (values, low, high)
        )
        raise CheckError(
            f"{name} came out as {value:.12g}, which is outside the range from {least:g} to "
            f"{most:g} by more than rounding"
        )
    return clipped
