"""The derivation of comparative statics."""

import sympy as sp

from symbolic.catalogue.assumptions import CENTRED, LINEAR_BUT_FOR_GAMMA, POSITIVE_DENSITY, WAGES
from symbolic.catalogue.setting import Setting
from symbolic.errors import with_and
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.theory import statics
from symbolic.theory.symbols import GLYPHS, F, L, M, z

_MOVES = {1: "rises with", -1: "falls with", 0: "does not depend on"}


def _steps(name: str) -> list[Step]:
    glyph, (value, condition) = GLYPHS[name], statics.quantities()[name]
    effects = {GLYPHS.get(p.name, p.name): statics.effect(name, p) for p in statics.PARAMETERS}
    moves = [
        f"{verb} {with_and(names)}"
        for sign, verb in _MOVES.items()
        if (names := [each for each, effect in effects.items() if effect.sign == sign])
    ]
    derivatives = (
        Formula(f"∂{glyph}/∂{each}", effect.derivative)
        for each, effect in effects.items()
        if effect.sign != 0
    )
    return [
        Step(f"For {glyph}:", (Formula(glyph, value), Formula("0", condition, lead="where"))),
        Step(f"It {'; it '.join(moves)}.", tuple(derivatives)),
        *(
            Step(
                f"Its slope in {each}, on the other hand, is positive exactly when:",
                (Formula(effect.decider, sp.S(0), relation=">"),),
            )
            for each, effect in effects.items()
            if effect.sign is None
        ),
    ]


def comparative_statics(setting: Setting) -> Derivation:
    steps = [
        Step(
            "Each quantity depends on the root z of one condition, so the implicit function "
            "theorem gives its slopes. A sign is stated where sympy proves it, from the signs of "
            "the symbols and as f, F, L and M are positive inside the support. Note that 1 + a·z "
            "> 0 if turnout is never negative.",
            (Formula("M(z)", L(z) - z * F(z)),),
        ),
        *(step for name in statics.quantities() for step in _steps(name)),
    ]
    if setting.discrete:
        text = (
            "The given noise has atoms, so z rests on one until the wage moves it to the next. In "
            "between, read 1/f as 0; and in M, read F(z) as the level at which the condition holds."
        )
        steps.append(Step(text))
    results = {
        f"{name}_{parameter}": statics.effect(name, parameter).derivative.subs(
            M(z), L(z) - z * F(z)
        )
        for name in statics.quantities()
        for parameter in statics.PARAMETERS
    }
    return Derivation(
        "comparative-statics",
        "How the thresholds and hedges move",
        "Beyond the paper",
        (CENTRED, WAGES, LINEAR_BUT_FOR_GAMMA, POSITIVE_DENSITY),
        tuple(steps),
        results,
    )
