"""What the derivations with closed forms for normal noises share."""

from collections.abc import Iterable, Mapping
from functools import cache

import sympy as sp

from symbolic.catalogue.setting import Setting
from symbolic.distributions.deviations import normal_deviation
from symbolic.distributions.gaussian import in_sympy_terms
from symbolic.distributions.noise import Noise, as_noise
from symbolic.render.derivation import Step
from symbolic.theory.symbols import F, Finv, L, p, x


@cache
def _standard() -> Setting:
    return Setting(as_noise("normal"))


def for_standard_normal(formula: sp.Expr) -> sp.Expr:
    """`formula` with the F, L and F⁻¹ of the standard normal law, written in Φ, φ and Φ⁻¹."""
    (case,) = _standard().cases
    assert case.quantile is not None
    forms = {Finv: sp.Lambda(p, case.quantile), F: sp.Lambda(x, case.cdf)}
    for function, form in (forms | {L: sp.Lambda(x, case.loss)}).items():
        formula = formula.replace(function, form)
    return sp.expand_mul(formula)


def deviation_of(noise: Noise | None) -> sp.Expr | None:
    """The scale for the closed forms: 1 for an abstract noise, and None if it is not normal."""
    return sp.S(1) if noise is None else normal_deviation(noise)


def not_normal(noise: str) -> Step:
    """What stands in the place of the closed forms."""
    return Step(
        f"The closed forms are for normal noises, and the given {noise} is not known to be normal. "
        "So they are left out, and the plan is found numerically."
    )


def bound_results(
    setting: Setting,
    results: Mapping[str, sp.Expr],
    scales: Mapping[sp.Symbol, sp.Expr],
    ours: Iterable[sp.Symbol],
) -> dict[str, sp.Expr]:
    """The `results` at these `scales`, where those of `ours` that the user has too are renamed."""
    names = setting.apart(ours)
    return {
        key: in_sympy_terms(result).xreplace({**names, **scales}) for key, result in results.items()
    }
