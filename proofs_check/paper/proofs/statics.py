"""Comparative statics: which way each threshold and hedge moves with the wages, β and a.

Each compares two values of a parameter, and so needs no derivative. The formulas are written out
here, and owe nothing to the code that derives their slopes.
"""

import sympy as sp

from proofs_check import facts
from proofs_check.claims import Claim
from proofs_check.paper.proofs.linear_spread import IS_ROOT, kappa_chance, wage, zeta_is_largest
from proofs_check.paper.proofs.notation import M
from proofs_check.paper.proofs.shortage import partial_mean
from proofs_check.prover.argument import Argument, Fact
from proofs_check.prover.language import Statement
from proofs_check.symbols import T_H, T_L, F, Finv, L, a, beta, c0, c1, define, f, variable, x, z
from proofs_check.theorems import theorem
from symbolic.theory.symbols import GLYPHS

# The greater value of each parameter, and the best score under it.
RAISED = {
    c0: variable("c₀″", positive=True),
    c1: variable("c₁′", positive=True),
    beta: variable("β′", positive=True),
    a: variable("a′", positive=True),
}
z_raised = variable("z′")

_PEAK_SHARE = (T_H + T_L) / T_H
zeta = define(
    "ζ",
    wage + a * (wage * Finv(wage / beta) - beta * L(Finv(wage / beta))),
    of=[wage, beta, a],
    meaning="ζ, with all its parameters:",
)
omega = define("ω", zeta(c0, beta, a) - c0, of=[c0, beta, a], meaning="ω, with all its parameters:")
zeta_1 = define(
    "ζ₁", zeta(c0 * _PEAK_SHARE, beta, a), of=[c0, beta, a], meaning="ζ₁, with all its parameters:"
)
gamma = define("γ*", -Finv(c1 / beta), of=[c1, beta], meaning="γ*, with all its parameters:")
eta = define("η", 1 / (1 + a * z), of=[a, z], meaning="η, with all its parameters:")
kappa = define(
    "κ",
    eta(a, z) * (c1 + a * beta * L(z)),
    of=[c1, beta, a, z],
    meaning="κ, with all its parameters:",
)


def _raised(formula: sp.Basic, parameter: sp.Symbol) -> sp.Basic:
    return formula.xreplace({parameter: RAISED[parameter], z: z_raised})


def _moves(
    name: str, value: sp.Expr, way: str, parameter: sp.Symbol, *given: sp.Basic
) -> Statement:
    """That `value` rises or falls with the parameter, if what is `given` holds at both ends."""
    words = f"{name} {way} in {GLYPHS.get(parameter.name, parameter.name)}."
    later = _raised(value, parameter)
    at_both = dict.fromkeys([*given, *(_raised(each, parameter) for each in given)])
    conclusion = value < later if way == "rises" else value > later
    return Statement(words, conclusion, [parameter < RAISED[parameter], *at_both])


_ZETA = zeta(c0, beta, a)
_LEVEL = c0 / beta


@theorem("statics-zeta0-c0", _moves("ζ₀", _ZETA, "rises", c0, c0 < beta, a < 1))
def zeta0_c0(p: Argument) -> None:
    rise = p.show(
        "As the later ζ is a largest value,",
        _raised(_ZETA, c0) - _ZETA >= (RAISED[c0] - c0) * (1 + a * Finv(_LEVEL)),
        p.use(zeta_is_largest, {wage: RAISED[c0], x: Finv(_LEVEL)}),
    )
    p.conclude(
        "Both factors are positive.",
        rise,
        facts.quantile(_LEVEL),
        facts.bounded_below(Finv(_LEVEL)),
    )


@theorem("statics-zeta0-beta", _moves("ζ₀", _ZETA, "falls", beta, c0 < beta))
def zeta0_beta(p: Argument) -> None:
    level = _raised(_LEVEL, beta)
    fall = p.show(
        "As the earlier ζ is a largest value,",
        _ZETA - _raised(_ZETA, beta) >= a * (RAISED[beta] - beta) * L(Finv(level)),
        p.use(zeta_is_largest, {wage: c0, x: Finv(level)}),
    )
    p.conclude(
        "L is positive at a quantile.",
        fall,
        facts.quantile(level),
        facts.strictly_centred(Finv(level)),
    )


@theorem("statics-zeta0-a", _moves("ζ₀", _ZETA, "falls", a, c0 < beta))
def zeta0_a(p: Argument) -> None:
    level = facts.quantile(_LEVEL)
    line = p.show("It is linear in a:", sp.Eq(_ZETA, c0 - a * beta * M(Finv(_LEVEL))), level)
    p.conclude("M is positive at a quantile.", line, level, p.use(partial_mean, {z: Finv(_LEVEL)}))


_OMEGA = omega(c0, beta, a)


@theorem(
    "statics-omega-c0",
    Statement(
        "As c₀ rises, ω falls while c₀/β is below F(0), and rises once it is above.",
        [
            sp.Implies(RAISED[c0] / beta < F(0), _raised(_OMEGA, c0) < _OMEGA),
            sp.Implies(F(0) < _LEVEL, _raised(_OMEGA, c0) > _OMEGA),
        ],
        given=[c0 < RAISED[c0], RAISED[c0] < beta],
    ),
)
def omega_c0(p: Argument) -> None:
    level, change = _raised(_LEVEL, c0), _raised(_OMEGA, c0) - _OMEGA
    between = p.show(
        "As each ζ is a largest value,",
        [
            change >= a * (RAISED[c0] - c0) * Finv(_LEVEL),
            change <= a * (RAISED[c0] - c0) * Finv(level),
        ],
        p.use(zeta_is_largest, {wage: RAISED[c0], x: Finv(_LEVEL)}),
        p.use(zeta_is_largest, {wage: c0, x: Finv(level)}),
    )
    p.conclude(
        "A quantile is negative at a level below F(0), and positive at one above.",
        between,
        facts.quantile(_LEVEL),
        facts.quantile(level),
        facts.rises(Finv(_LEVEL), 0),
        facts.rises(0, Finv(level)),
    )


def _as_zeta0(id: str, statement: Statement, lemma: Claim, text: str, factor: sp.Expr) -> Claim:
    """A claim that is one about ζ₀, at the wage c₀ times `factor`."""
    wages = {each: each * factor for each in (c0, RAISED[c0]) if each in statement.symbols}
    return theorem(id, statement)(lambda p: p.conclude(text, p.use(lemma, wages)))


omegas = [
    _as_zeta0(
        f"statics-omega-{parameter}",
        _moves("ω", _OMEGA, "falls", parameter, c0 < beta),
        lemma,
        "It is ζ₀ − c₀.",
        sp.S(1),
    )
    for parameter, lemma in ((beta, zeta0_beta), (a, zeta0_a))
]
zeta1s = [
    _as_zeta0(
        f"statics-zeta1-{parameter}",
        _moves("ζ₁", zeta_1(c0, beta, a), way, parameter, c0 * _PEAK_SHARE < beta, *more),
        lemma,
        "It is ζ₀ at the wage c₀(T_H + T_L)/T_H.",
        _PEAK_SHARE,
    )
    for parameter, way, lemma, more in (
        (c0, "rises", zeta0_c0, [a < 1]),
        (beta, "falls", zeta0_beta, []),
        (a, "falls", zeta0_a, []),
    )
]


@theorem("statics-gamma-c1", _moves("γ*", gamma(c1, beta), "falls", c1, c1 < beta))
def gamma_c1(p: Argument) -> None:
    low, high = c1 / beta, RAISED[c1] / beta
    p.conclude(
        "F never falls, so a higher level has a higher quantile.",
        facts.quantile(low),
        facts.quantile(high),
        facts.rises(Finv(high), Finv(low)),
    )


@theorem("statics-gamma-beta", _moves("γ*", gamma(c1, beta), "rises", beta, c1 < beta))
def gamma_beta(p: Argument) -> None:
    levels = {beta: 1, c1: c1 / RAISED[beta], RAISED[c1]: c1 / beta}
    p.conclude("It depends on c₁/β alone, and falls in that.", p.use(gamma_c1, levels))


_KAPPA = kappa(c1, beta, a, z)


def _both_roots(p: Argument, parameter: sp.Symbol) -> Fact:
    later = _raised(sp.Tuple(1 + a * z > 0, sp.Eq(_KAPPA, beta * F(z)), F(z) > 0), parameter)
    return p.show(
        "At each root of (EC.5),",
        [1 + a * z > 0, sp.Eq(_KAPPA, beta * F(z)), F(z) > 0, *later],
        p.use(kappa_chance),
        p.use(kappa_chance, {parameter: RAISED[parameter], z: z_raised}),
    )


def _kappa_rises(
    p: Argument, parameter: sp.Symbol, gain: sp.Expr, why: str, *reasons: Fact
) -> None:
    roots = _both_roots(p, parameter)
    rise = p.show(
        "The tangent of L at z, and the two equations, give",
        (_raised(beta * F(z), parameter) - beta * F(z)) * (1 + a * z_raised)
        >= (RAISED[parameter] - parameter) * gain,
        facts.tangent(z_raised, at=z),
    )
    p.conclude(why, roots, rise, *reasons)


@theorem("statics-kappa-c1", _moves("κ", _KAPPA, "rises", c1, IS_ROOT))
def kappa_c1(p: Argument) -> None:
    _kappa_rises(p, c1, sp.S(1), "The right side is positive.")


@theorem("statics-kappa-beta", _moves("κ", _KAPPA, "rises", beta, IS_ROOT))
def kappa_beta(p: Argument) -> None:
    _kappa_rises(
        p, beta, a * L(z_raised), "L is positive where F is.", facts.strictly_centred(z_raised)
    )


@theorem("statics-kappa-a", _moves("κ", _KAPPA, "rises", a, IS_ROOT, c1 < beta))
def kappa_a(p: Argument) -> None:
    inside = p.show(
        "Were F(z′) = 1, the equation would read c₁ = β. So",
        F(z_raised) < 1,
        facts.centred(z_raised),
    )
    why = "M is positive at z′, and so is 1 + a·z′, which lies between 1 and 1 + a′z′."
    _kappa_rises(p, a, beta * M(z_raised), why, inside, p.use(partial_mean, {z: z_raised}))


@theorem("statics-eta-c1", _moves("η*", eta(a, z), "falls", c1, IS_ROOT))
def eta_c1(p: Argument) -> None:
    p.conclude(
        "As κ = βF(z) rises, so does z.",
        _both_roots(p, c1),
        p.use(kappa_c1),
        facts.rises(z_raised, z),
    )


@theorem("statics-eta-beta", _moves("η*", eta(a, z), "rises", beta, IS_ROOT))
def eta_beta(p: Argument) -> None:
    levels = {beta: 1, c1: c1 / RAISED[beta], RAISED[c1]: c1 / beta, z: z_raised, z_raised: z}
    p.conclude("It depends on c₁/β alone, and falls in that.", p.use(eta_c1, levels))


equation = define("G", beta * (F(z) - a * M(z)) - c1)
_ETA_SLOPE = sp.Derivative(eta(a, z), a) + sp.Derivative(eta(a, z), z) * x


@theorem(
    "statics-eta-a",
    Statement(
        "Let the score z move with a at the rate x that keeps (EC.5). Then η* rises exactly where "
        "aM(z) + z·f(z)(1 + a·z) is negative.",
        sp.Equivalent(_ETA_SLOPE > 0, a * M(z) + z * f(z) * (1 + a * z) < 0),
        given=[
            IS_ROOT,
            f(z) > 0,
            sp.Eq(sp.Derivative(equation, a) + sp.Derivative(equation, z) * x, 0),
        ],
    ),
)
def eta_a(p: Argument) -> None:
    positive = p.show("At a root of (EC.5),", 1 + a * z > 0, p.use(kappa_chance))
    moves = p.show("By the last assumption,", sp.Eq(x * f(z) * (1 + a * z), M(z)))
    slope = p.show("The slope of η is", sp.Eq(_ETA_SLOPE, -(z + a * x) * eta(a, z) ** 2), positive)
    p.conclude("Multiply z + a·x by the positive f(z)(1 + a·z).", positive, moves, slope)
