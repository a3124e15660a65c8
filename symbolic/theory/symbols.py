"""The paper's symbols, and the abstract functions F, f, L, F⁻¹ and σ with their calculus."""

from functools import cache
from typing import Any

import sympy as sp

c0, c1, beta, kappa, mu = sp.symbols("c0 c1 beta kappa mu", positive=True)
R, R_H, R_L, T_H, T_L = sp.symbols("R R_H R_L T_H T_L", positive=True)
T, T_above, T_j = sp.symbols("T T_above T_j", positive=True)
a, b, q, xi, eta, p = sp.symbols("a b q xi eta p", positive=True)
c0_peak, eta_star, R_above = sp.symbols("c0_peak eta_star R_above", positive=True)
n, y, t = sp.symbols("n y t", positive=True)
m = sp.Symbol("m", nonnegative=True)
w, x, z, z0, gamma, nu = sp.symbols("w x z z0 gamma nu", real=True)
epsilon, delta, gamma_star, z_star = sp.symbols("epsilon delta gamma_star z_star", real=True)
z_below = sp.Symbol("z_below", real=True)  # just below z, where F may jump
# A user's parameter of the same name would be mistaken for one of these.
RESERVED = {value.name for value in list(globals().values()) if isinstance(value, sp.Symbol)}
RESERVED -= {"t"}  # it is never in one formula with a user's symbol
v = sp.Symbol("v", positive=True)  # √(θ/μ)
surplus = sp.Symbol("y", real=True)  # servers above the load, in units of √R
GLYPHS = {
    "c0": "c₀", "c1": "c₁", "beta": "β", "mu": "μ", "xi": "ξ", "omega": "ω", "zeta0": "ζ₀",
    "zeta1": "ζ₁", "kappa": "κ", "eta": "η*", "gamma": "γ*", "theta": "θ", "swing": "s",
    "rho": "ρ", "c2": "c₂", "c3": "c₃", "a1": "a₁", "a2": "a₂", "a3": "a₃",
}  # fmt: skip


class PoolNoise(sp.Symbol):
    """εⱼ, the noise in the turnout of one of several pools."""


class Abstract(sp.Function):
    """A function of one variable that is known only by name and by its derivative."""

    nargs = 1
    tex: str
    glyph: str

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """In a product: after the symbols, σ first, and before any bracket."""
        return 2, 1 if cls.__name__.startswith("sigma") else 2, cls.__name__

    def _eval_is_real(self) -> bool:
        return True

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        inner = printer._print(self.args[0])
        tall = not (self.args[0].is_Symbol or self.args[0].is_Integer)
        call = rf"{self.tex}\left({inner}\right)" if tall else f"{self.tex}({inner})"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _pretty(self, printer: Any) -> Any:
        return printer._helper_print_function(self.func, self.args, func_name=self.glyph)


@cache
def derivative_of(name: str, tex: str, glyph: str, order: int) -> Any:
    """The abstract function that is derivative number `order` of the one called `name`."""
    marks = {0: ("", ""), 1: ("'", "′"), 2: ("''", "″"), 3: ("'''", "‴")}
    tex_mark, glyph_mark = marks.get(order, (f"^{{({order})}}", "′" * order))

    def fdiff(self: Any, argindex: int = 1) -> sp.Expr:
        return derivative_of(name, tex, glyph, order + 1)(self.args[0])

    members = {"tex": tex + tex_mark, "glyph": glyph + glyph_mark, "fdiff": fdiff}
    return type(f"{name}_{order}" if order else name, (Abstract,), members)


def sigma_derivative(order: int) -> Any:
    """σ, σ′, σ″, …: the spread of turnout as a function of the pool."""
    return derivative_of("sigma", r"\sigma", "σ", order)


def density_derivative(order: int) -> Any:
    """f, f′, f″, …: the density of ε."""
    return derivative_of("f", "f", "f", order)


sigma = sigma_derivative(0)
f = density_derivative(0)
g = derivative_of("g", "g", "g", 0)  # the load that hangs up in the diffusion limit
M = derivative_of("M", "M", "M", 0)  # short for L(z) − zF(z), which is never negative
C = derivative_of("C", "C", "C", 0)  # customers' cost rate, as a function of the servers


class Finv(Abstract):
    """The quantile function of ε."""

    tex, glyph = "F^{-1}", "F⁻¹"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / f(self)


class F(Abstract):
    """The distribution function of ε."""

    tex = glyph = "F"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return f(self.args[0])


class L(Abstract):
    """The loss function L(z) = E[(z − ε)⁺], which is the integral of F up to z."""

    tex = glyph = "L"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return F(self.args[0])


class H(Abstract):
    """The hazard rate of the standard normal law."""

    tex = glyph = "H"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * (self - self.args[0])


class Mean(Abstract):
    """The mean over the noises."""

    tex, glyph = r"\mathrm{E}", "E"
