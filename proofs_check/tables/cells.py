"""One cell of a table of the paper, and the rule for whether it reproduces."""

from dataclasses import dataclass
from decimal import Decimal

from symbolic.results import Result


@dataclass(frozen=True, repr=False)
class Cell(Result):
    """A figure of the paper's tables beside ours.

    Attributes:
        table: The table's number.
        row: The spread and the arrival rate.
        column: What the figure is.
        printed: As the paper has it.
        computed: As we find it.
        agrees: Whether they match, by the rule for that table.
        note: How they differ.
        text: The printed digits.

    >>> reproduce([2])[0].column
    'n exact'
    """

    table: int
    row: str
    column: str
    printed: float
    computed: float
    agrees: bool
    note: str
    text: str


def last_digit(text: str) -> float:
    """One unit in the last printed place of a figure."""
    return 10.0 ** int(Decimal(text).as_tuple().exponent)


def printed_rows(block: str) -> list[tuple[int, list[str]]]:
    """λ and the other figures of each row of a printed table."""
    return [(int(rate), rest) for rate, *rest in map(str.split, block.strip().splitlines())]
