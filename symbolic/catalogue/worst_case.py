"""The derivation for a noise of which only the mean and the variance are known."""

import sympy as sp

from symbolic.catalogue.assumptions import UNIT_VARIANCE, WAGES
from symbolic.catalogue.setting import Setting, rescaling
from symbolic.distributions.deviations import worst_case_deviation
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.prose import verbatim
from symbolic.theory import worst_case
from symbolic.theory.symbols import a, epsilon, z


def _bound() -> list[Step]:
    return [
        Step(
            "Let only the mean 0 and the variance 1 of ε be known. For any r > 0, the shortage "
            "lies below a parabola, which touches it at z − r and at z + r.",
            (Formula(sp.Max(z - epsilon, 0), worst_case.parabola(), relation="≤"),),
        ),
        Step(
            "Take means. A smaller variance would only lower the right side.",
            (Formula("L(z)", worst_case.parabola_mean(), relation="≤"),),
        ),
        Step(
            "The best r gives Scarf's bound.",
            (
                Formula("r", worst_case.best_reach()),
                Formula("L(z)", worst_case.loss(), relation="≤"),
            ),
        ),
        Step(
            "The law on z − r and z + r that gives the first the chance p has mean 0 and variance "
            "1, and attains the bound. So this is the largest stochastic-fluid cost of a plan:",
            (Formula("p", worst_case.lower_chance()), Formula("Π̄", worst_case.objective())),
        ),
        Step(
            f"The bound is itself the L of one law, which is the noise {verbatim('worst_case')}: a "
            "scaled Student t with 2 degrees of freedom, whose own variance is infinite. So the "
            "paper's results for that noise give the plan whose worst case is least.",
            (Formula("F(z)", worst_case.cdf()), Formula("F⁻¹(p)", worst_case.quantile())),
        ),
    ]


def _plans() -> list[Step]:
    return [
        Step(
            "For a spread that grows like n to the power q, with 1/2 < q < 1, the hedge of "
            "Theorem 3 is:",
            (Formula("γ*", worst_case.gamma_star()),),
        ),
        Step(
            "For σ = a·n, by Lemma 3, a pool beats employees when c₁ < ζ₀.",
            (Formula("ζ₀", worst_case.zeta0()),),
        ),
        Step(
            "With κ = βF(z), equation (EC.5) becomes a quadratic in the effective wage once it is "
            "squared. Its root above c₁ is κ.",
            (Formula("0", worst_case.kappa_condition()), Formula("κ", worst_case.effective_wage())),
        ),
    ]


_EXACT_COST = Step(
    "All this is about the stochastic-fluid cost. Under any of these laws, the exact cost of a "
    "plan is at most its worst Π̄ plus βK√R, where K < 1 is the constant of Lemma EC.2. The exact "
    f"cost under {verbatim('worst_case')} is no such bound, as it counts a turnout below 0 as 0."
)


def worst_case_plans(setting: Setting) -> Derivation:
    deviation = (setting.noise and worst_case_deviation(setting.noise)) or sp.S(1)
    slope = {a: setting.slope * deviation}
    steps = [*_bound(), *_plans(), *rescaling(slope)]
    if deviation != 1:
        text = "The given noise is the worst case for another variance, which scales the hedge too."
        steps.append(Step(text, (Formula("γ*", worst_case.gamma_star() * deviation),)))
    steps.append(_EXACT_COST)
    results = {
        "loss": worst_case.loss().subs(z, z / deviation) * deviation,
        "gamma": worst_case.gamma_star() * deviation,
        "zeta0": worst_case.zeta0().xreplace(slope),
        "kappa": worst_case.effective_wage().xreplace(slope),
    }
    title = "Only the mean and the variance are known"
    source = "Beyond the paper, which takes the law of ε as known"
    return Derivation("worst-case", title, source, (UNIT_VARIANCE, WAGES), tuple(steps), results)
