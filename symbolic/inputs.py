"""The types of what users may pass. sympy and scipy have no stubs, so protocols stand for them."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, SupportsFloat, TypeAlias


class SympyExpression(Protocol):
    """An expression, or a `sympy.stats` variable."""

    @property
    def free_symbols(self) -> Any: ...


class ScipyDistribution(Protocol):
    """A distribution of either generation of `scipy.stats`."""

    def cdf(self, *args: Any, **kwargs: Any) -> Any: ...

    def support(self) -> Any: ...


class ArrayProtocol(Protocol):
    """A numpy array, or a column of a data frame."""

    def __array__(self) -> Any: ...


Scalar: TypeAlias = float | Fraction | Decimal | str
# A number of any library, or text such as "0.25" or "1/3".
Number: TypeAlias = SupportsFloat | str
Numbers: TypeAlias = Number | ArrayProtocol | Sequence["Numbers"]
FormulaLike: TypeAlias = Number | SympyExpression
