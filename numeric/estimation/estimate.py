"""A figure that carries its doubt."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """An estimate with its 95% confidence interval.

    Attributes:
        estimate: The best single value.
        low: The lower end of the interval.
        high: The upper end.

    >>> print(Estimate(0.85, 0.81, 0.88))
    0.85 (0.81 to 0.88)
    """

    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:.5g} ({self.low:.5g} to {self.high:.5g})"


def estimate_rows(result: object) -> list[dict[str, object]]:
    """A row for each field of `result` that is an estimate."""
    fields = vars(result).items()
    return [{"measure": k, **v._asdict()} for k, v in fields if isinstance(v, Estimate)]
