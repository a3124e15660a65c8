"""The derived comparative statics, as cross-checks of the theorems on their signs."""

from functools import partial
from typing import Any

import sympy as sp
from hypothesis import strategies as st

from numeric.asymptotics.statics import at_root
from proofs_check.claims import Claim, for_all
from proofs_check.oracle import Oracle
from proofs_check.paper.shared import DENSITY
from proofs_check.strategies import decimals
from symbolic.distributions.noise import as_noise
from symbolic.theory import statics, symbols
from symbolic.theory.symbols import GLYPHS

_NOISES = [
    "uniform",
    "beta(2, 5)",
    "beta(4, 2)",
    "truncnormal(0.5)",
    "logistic(0.3)",
    "gamma(3, 0.2)",
]
_STEP, _TOLERANCE = 1e-4, 1e-5
_PARAMETERS = {
    **dict.fromkeys(("omega", "zeta0", "zeta1"), (symbols.c0, symbols.beta, symbols.a)),
    **dict.fromkeys(("kappa", "eta"), (symbols.c1, symbols.beta, symbols.a)),
    "gamma": (symbols.c1, symbols.beta),
}


def _slope_holds(
    name: str, parameter: sp.Symbol, oracle: Oracle, noise: Any, level: float, a: float, beta: float
) -> bool:
    at = {"c0": level * beta, "c1": level * beta, "beta": beta, "a": a, "T_H": 2.0, "T_L": 0.5}

    def value(step: float) -> float:
        moved = at | {parameter.name: at[parameter.name] + step}
        wage = moved["c0" if name.startswith(("omega", "zeta")) else "c1"]
        others = {"gamma": (), "zeta1": (moved["a"], at["T_H"], at["T_L"])}.get(name, (moved["a"],))
        return float(getattr(oracle.theory(noise, moved["beta"]), name)(wage, *others))

    effect = statics.effect(name, parameter)
    measured = (8 * (value(_STEP) - value(-_STEP)) - value(2 * _STEP) + value(-2 * _STEP)) / (
        12 * _STEP
    )
    derived, decider = (
        at_root(name, formula, as_noise(noise), at)
        for formula in (effect.derivative, effect.decider)
    )
    slack = _TOLERANCE * (1 + abs(measured))
    has_the_sign = measured * decider > 0 and effect.sign in (None, 1 if measured > 0 else -1)
    return abs(measured - derived) <= slack and (abs(measured) <= slack or has_the_sign)


def _claim(name: str, parameter: sp.Symbol) -> Claim:
    slope = f"∂{GLYPHS[name]}/∂{GLYPHS.get(parameter.name, parameter.name)}"
    return for_all(
        f"statics-{name}-{parameter}",
        f"The derived {slope} and its derived sign are those of a difference quotient.",
        needs=[DENSITY],
        noise=st.sampled_from(_NOISES),
        level=decimals(0.1, 0.7),
        a=decimals(0.05, 0.9),
        beta=decimals(0.5, 4, 1),
    )(partial(_slope_holds, name, parameter))


slopes = [_claim(name, each) for name, parameters in _PARAMETERS.items() for each in parameters]
