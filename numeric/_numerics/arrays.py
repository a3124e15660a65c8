"""Array types, and the check for arguments that broadcast."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symbolic.errors import LARGEST, InputError, number, quoted
from symbolic.inputs import Numbers

Array: TypeAlias = NDArray[np.floating]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Array  # for a function that takes one number or many

# Stands in for a 0 that is divided by; the formulas then reach their limits.
TINY = 1e-100


def checked(field: str, values: Numbers, *, positive: bool = False, most: float = LARGEST) -> Array:
    """`values` as a float array whose every entry would pass `number`."""
    if isinstance(values, str | int | float):
        return np.asarray(number(field, values, positive=positive, most=most))
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{field} must hold numbers, not {quoted(values)}") from None
    if array.size:
        for extreme in (array.min(), array.max()):
            number(field, extreme, positive=positive, most=most)
    return array


def together(**arrays: Array) -> tuple[Array, ...]:
    """The arrays broadcast to one shape."""
    if len({array.shape for array in arrays.values()}) == 1:
        return tuple(arrays.values())
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"the shapes do not match: {shapes}") from None


def least_of_each(case: Integers, *keys: Array) -> Integers:
    """For each distinct `case`, the place of its least `keys`, of which the first counts most."""
    order = np.lexsort((*reversed(keys), case))
    return order[np.unique(case[order], return_index=True)[1]]


def in_blocks(count: int, size: int) -> list[slice]:
    """Slices that cover `count` rows, to bound the memory of a vectorised step."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
