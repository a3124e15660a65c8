"""What every method hands back: levels and how sure they are, or why there are none."""

from typing import Literal, NamedTuple, TypeAlias

from numeric._numerics.arrays import Array, Integers
from numeric.model import Target
from symbolic.errors import InputError, first_few

Status: TypeAlias = Literal["optimal", "best found", "stopped early", "prescribed", "failed check"]


class Staffing(NamedTuple):
    """A plan as a method hands it back, before it is priced and checked.

    Attributes:
        fixed: The employees.
        pools: The size of each pool, in a row for each period. The paper's formulas give one
            number for each period.
        status: What the method claims for the plan.
        source: The equation or result behind it.
        lower_bound: A cost that no plan is below, if one was proved.
        searched_cost: What a search took the plan to cost, by its own tables or fits.
        warnings: What the method could not do, or did not use.
    """

    fixed: float
    pools: Array
    status: Status
    source: str = ""
    lower_bound: float | None = None
    searched_cost: float | None = None
    warnings: tuple[str, ...] = ()


class UnreachableTargetError(InputError):
    """`target` is missed in `periods`, which count from 0, even with `fixed` employees."""

    def __init__(self, target: Target, periods: Integers, fixed: float, cap: int | None) -> None:
        self.target, self.periods, self.fixed, self.cap = target, periods, fixed, cap
        where = f"period {first_few((periods + 1).tolist())}"
        super().__init__(f"the target {target.name} cannot be met in {where}: {self.cause()}")

    def cause(self, employees: str | None = None) -> str:
        """Which limits are in the way."""
        pool = f"`max_pool` allows only {self.cap} flexible workers"
        pool = "no pool turns up reliably enough" if self.cap is None else pool
        return f"{employees or f'`max_fixed` allows {self.fixed:g} employees'}, and {pool}"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.target, self.periods, self.fixed, self.cap)
