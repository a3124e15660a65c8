"""Array types, and the check for arguments that broadcast."""

from typing import Any, TypeAlias

import numpy as np

from symbolic.errors import LARGEST, InputError, number, quoted

# Loose on purpose: the same formulas run on floats, arrays and mpmath numbers.
Array: TypeAlias = Any


def checked(field: str, values: Any, *, positive: bool = False, most: float = LARGEST) -> Array:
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
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"the shapes do not match: {shapes}") from None


def plain(values: Array) -> Array:
    """A float where the question was about a single case."""
    return float(values) if np.ndim(values) == 0 else values


def in_blocks(count: int, size: int) -> list[slice]:
    """Slices that cover `count` rows, to bound the memory of a vectorised step."""
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]
