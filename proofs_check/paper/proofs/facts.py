"""All that the proofs know of the noise and the spread. Each is true of any density with mean 0."""

import sympy as sp

from proofs_check.argument import Fact
from symbolic.theory.symbols import F, L, f, sigma

MEANINGS = {
    "f ≥ 0": "a density is never negative",
    "0 ≤ F ≤ 1": "F is a probability",
    "F rises": "F′ = f ≥ 0",
    "f > 0": "inside the support, as the paper assumes; so F rises strictly there",
    "L is convex": "L″ = f ≥ 0, so L lies above each tangent: L(z) ≥ L(w) + F(w)(z − w)",
    "E ε = 0": "L(z) − z = E[(ε − z)⁺] as the mean is 0; so L(z) ≥ 0 and L(z) ≥ z, strictly "
    "where ε can lie below z, and above it; and ε lies on both sides of 0",
    "ε ≥ −1": "as the paper assumes; so is each quantile",
    "σ is concave": "with σ(0) = 0, so σ(tn) ≤ tσ(n) for t ≥ 1; and σ is never negative",
}


def density(z: sp.Expr) -> Fact:
    return Fact("f ≥ 0", f(z) >= 0)


def probability(z: sp.Expr) -> Fact:
    return Fact("0 ≤ F ≤ 1", sp.And(F(z) >= 0, F(z) <= 1))


def rises(z: sp.Expr, w: sp.Expr) -> Fact:
    return Fact("F rises", sp.Implies(z <= w, F(z) <= F(w)))


def rises_strictly(z: sp.Expr, w: sp.Expr) -> Fact:
    return Fact("f > 0", sp.Implies(sp.And(z < w, F(z) < 1, F(w) > 0), F(z) < F(w)))


def tangent(z: sp.Expr, at: sp.Expr) -> Fact:
    return Fact("L is convex", L(z) >= L(at) + F(at) * (z - at))


def centred(z: sp.Expr) -> Fact:
    strictly = sp.Implies(F(z) > 0, L(z) > 0), sp.Implies(F(z) < 1, L(z) > z)
    return Fact("E ε = 0", sp.And(L(z) >= 0, L(z) >= z, *strictly))


def two_sided() -> Fact:
    return Fact("E ε = 0", sp.And(F(0) > 0, F(0) < 1))


def bounded(quantile: sp.Expr) -> Fact:
    return Fact("ε ≥ −1", quantile >= -1)


def concave(pool: sp.Expr, factor: sp.Expr) -> Fact:
    return Fact(
        "σ is concave", sp.Implies(factor >= 1, sigma(factor * pool) <= factor * sigma(pool))
    )
