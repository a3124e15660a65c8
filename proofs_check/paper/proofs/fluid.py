"""Lemmas 2 and 4: the fluid plans."""

import sympy as sp

from proofs_check.claims import Claim
from proofs_check.paper.proofs.notation import CAN_PAY, fluid, load, n_H, n_L, two_periods
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import R_H, R_L, T_H, T_L, R, beta, c0, c1, m, n, plus
from proofs_check.theorems import theorem

# The three cases of Lemma 4, and of Theorem 4.
ALL_FIXED = [c0 * (T_H + T_L) <= c1 * T_H]
BLENDED = [c1 * T_H < c0 * (T_H + T_L), c0 <= c1]
ALL_FLEXIBLE = [c1 < c0]
PEAK = [*CAN_PAY, R_L < R_H]


@theorem(
    "fluid-cover",
    Statement(
        "Without noise, each unit of load that the employees leave costs at least c₁.",
        fluid(load, m, n) >= c0 * m + c1 * plus(load - m),
        given=c1 < beta,
    ),
)
def fluid_cover(p: Argument) -> None:
    p.conclude("A unit that the pool covers costs c₁, and one that it leaves costs β.")


@theorem(
    "lemma-2-a",
    Statement(
        "For c₀ ≤ c₁, the fluid plan is m = R.",
        fluid(R, R, 0) <= fluid(R, m, n),
        given=[*CAN_PAY, c0 <= c1],
    ),
    source="Lemma 2(a)",
)
def lemma_2_a(p: Argument) -> None:
    p.conclude(
        "No unit of load costs less than c₀, as each does here.", p.use(fluid_cover, {load: R})
    )


@theorem(
    "lemma-2-b",
    Statement(
        "For c₁ < c₀, the fluid plan is n = R.",
        fluid(R, 0, R) <= fluid(R, m, n),
        given=[*CAN_PAY, c1 < c0],
    ),
    source="Lemma 2(b)",
)
def lemma_2_b(p: Argument) -> None:
    p.conclude(
        "No unit of load costs less than c₁, as each does here.", p.use(fluid_cover, {load: R})
    )


def newsvendor(fixed: sp.Expr, wage: sp.Expr) -> sp.Expr:
    """Two periods, when each unit of load that the employees leave costs `wage`."""
    return c0 * (T_H + T_L) * fixed + wage * (T_H * plus(R_H - fixed) + T_L * plus(R_L - fixed))


def _lemma_4(case: str, words: str, wages: list[sp.Basic], *plan: sp.Expr) -> Claim:
    best, rival = two_periods(fluid, *plan), two_periods(fluid, m, n_H, n_L)
    source = f"Lemma 4({case.replace('-', '.')})"

    @theorem(f"lemma-4-{case}", Statement(words, best <= rival, [*PEAK, *wages]), source=source)
    def proof(p: Argument) -> None:
        bound = p.show(
            "In each period, what the employees leave costs at least c₁ a unit.",
            rival >= newsvendor(m, c1),
            p.use(fluid_cover, {load: R_H, n: n_H}),
            p.use(fluid_cover, {load: R_L, n: n_L}),
        )
        p.conclude(
            "That bound is piecewise linear in m. In this case it is least at the stated level, "
            "where it is the cost of the stated plan.",
            bound,
        )

    return proof


lemma_4_i_a = _lemma_4(
    "i-a", "For c₀(T_H + T_L) ≤ c₁T_H, the fluid plan is m = R_H.", ALL_FIXED, R_H, 0, 0
)
lemma_4_i_b = _lemma_4(
    "i-b",
    "For c₁T_H/(T_H + T_L) < c₀ ≤ c₁, the fluid plan is m = R_L, with a pool R_H − R_L at the "
    "peak.",
    BLENDED,
    R_L,
    R_H - R_L,
    0,
)
lemma_4_ii = _lemma_4(
    "ii", "For c₁ < c₀, the fluid plan is a pool for each load.", ALL_FLEXIBLE, 0, R_H, R_L
)
