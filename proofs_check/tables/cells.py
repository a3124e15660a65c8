"""One cell of a table of the paper, and the rule for whether it reproduces."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Cell:
    """A `printed` figure beside the `computed` one. `text` keeps the printed digits."""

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
