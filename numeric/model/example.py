"""A problem to try things on."""

from numeric.model.parts import Costs, Period
from numeric.model.problem import Problem
from numeric.model.uncertainty import Supply


def example_problem() -> Problem:
    """A synthetic peak and quiet period, with the costs of Dong and Ibrahim's Table 2.

    Returns:
        The problem that `blendstaff example` prints.

    >>> example_problem().rates.tolist()
    [200.0, 100.0]
    """
    periods = [Period(200, name="peak"), Period(100, name="quiet")]
    return Problem(1, "exponential(rate=3)", Costs("1/3", 0.4, 1, 1), Supply("0.25*n"), periods)
