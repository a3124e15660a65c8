"""The two rules for paid time off the phones, and which command follows which.

**Whole agents**, in `agents`: find the whole number needed on the phones, divide it by the share
of time spent there, and round up again. This is the rule of other calculators.

**Fractional servers**, in `plan`, `schedule` and `assess`: count each worker as that share of a
server. A random turnout needs this rule, as it has no one number on the phones to round. It
rounds only once, so it may ask for a worker or two fewer. `Problem.on_phones` carries it out.
"""

import numpy as np

from blendstaff.options import Command
from numeric._numerics.arrays import Integers

_ROUNDING = 1e-9  # 14 / 0.7 is 20 agents, though in floats it is a hair more


def whole_agents(on_phones: Integers, shrinkage: float) -> Integers:
    """The agents to pay, so that so many are on the phones."""
    return np.ceil(on_phones / (1 - shrinkage) - _ROUNDING).astype(int)


def shrinkage_in_words(shrinkage: float, command: Command) -> list[str]:
    """The rule that a command follows, and how the other differs."""
    if not shrinkage:
        return []
    off, on = f"{shrinkage:.1%}", f"{1 - shrinkage:.1%}"
    if command == "agents":
        return [
            f"Agents spend {off} of their paid time off the phones.",
            f"Shrinkage follows the rule of whole agents: those needed on the phones are divided "
            f"by {on} and rounded up. A plan or a schedule follows the rule of fractional "
            "servers, which may ask for fewer.",
        ]
    return [
        f"Workers spend {off} of their paid time off the phones.",
        f"Shrinkage follows the rule of fractional servers: each worker counts as {on} of one. "
        "A count of agents follows the rule of whole agents, which rounds up twice and may ask "
        "for more.",
    ]
