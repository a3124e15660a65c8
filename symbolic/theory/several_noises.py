"""The objective where the shortage has more than one noise: its slopes, and its normal form."""

from itertools import combinations
from typing import NamedTuple

import sympy as sp

from symbolic.theory import conditions
from symbolic.theory.symbols import F, L, Mean, R, epsilon, z

SHORT = sp.Symbol("J", nonnegative=True)  # 1 on a day with a shortage, and 0 on any other
CHANCE = sp.Symbol("P", positive=True)  # E[J]
DEVIATION = sp.Symbol("tau", positive=True)  # of a normal shortage
PRICE = sp.Symbol("k", positive=True)  # what one more unit of that deviation costs


def shortage_in(cost: sp.Expr) -> sp.Expr:
    """Y, for a `cost` that holds E[Y⁺]."""
    (mean,) = cost.atoms(Mean)
    (shortage,) = (term for term in mean.args[0].args if term != 0)
    return shortage


def _without_noises(term: sp.Expr) -> sp.Expr:
    return term.subs(dict.fromkeys(conditions.noises_in(term), 0))


def slope(cost: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative of a `cost`, for any joint law under which Y = 0 has no chance.

    The slope of Y⁺ is J times that of Y, which is linear in the noises.
    """
    (mean,) = cost.atoms(Mean)
    change = shortage_in(cost).diff(variable)
    when_short = _without_noises(change) * CHANCE
    for noise in conditions.noises_in(change):
        when_short += change.diff(noise) * Mean(noise * SHORT)
    wages = cost.xreplace({mean: 0})
    return sp.expand(wages.diff(variable) + cost.coeff(mean) * when_short)


class NormalForm(NamedTuple):
    """A `cost` in the deviation τ of a shortage with the mean `need` and this `variance`."""

    cost: sp.Expr
    need: sp.Expr
    variance: sp.Expr

    def in_score(self, formula: sp.Expr) -> sp.Expr:
        """`formula` with the load eliminated in favour of z, the need in units of τ."""
        return sp.expand(formula.subs(R, conditions.linear_root(self.need - z * DEVIATION, R)))

    def price(self) -> sp.Expr:
        """k, in terms of z."""
        return sp.factor(self.in_score(self.cost.diff(DEVIATION)))

    def slope(self, variable: sp.Symbol) -> sp.Expr:
        """The derivative of the cost, in terms of z and k."""
        widening = sp.factor(self.variance.diff(variable) / (2 * DEVIATION))
        return self.in_score(self.cost.diff(variable)) + PRICE * widening

    def price_at(self, score: sp.Expr, level: sp.Expr) -> sp.Expr:
        """k at a `score` where F is at this `level`."""
        return sp.expand(self.price().xreplace({F(z): level, L(z): L(score), z: score}))


def normal_form(cost: sp.Expr, correlation: sp.Expr = 0) -> NormalForm:
    """`cost` for jointly normal noises with one law, of which each two have this `correlation`.

    Their weighted sum has that law too, at another scale. So the shortage is the paper's, with τ
    in the place of σ(n).
    """
    (mean,) = cost.atoms(Mean)
    shortage = shortage_in(cost)
    weights = [shortage.diff(noise) for noise in conditions.noises_in(shortage)]
    variance = sp.Add(*(weight**2 for weight in weights))
    variance += sp.Add(*(2 * correlation * one * other for one, other in combinations(weights, 2)))
    need = _without_noises(shortage)
    in_one_noise = conditions.expected_positive_part(need - DEVIATION * epsilon)
    return NormalForm(cost.xreplace({mean: in_one_noise}), need, variance)
