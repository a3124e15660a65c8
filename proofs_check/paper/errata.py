"""What we would tell the authors. Each entry names the claims that bear it out."""

from typing import NamedTuple


class Erratum(NamedTuple):
    """One finding: what is `printed`, what is `right`, and what of the paper `stands`."""

    place: str
    title: str
    printed: str
    right: str
    stands: str
    claims: tuple[str, ...]


PREFACE = (
    "These notes are on the 2017 version of Jing Dong and Rouba Ibrahim, Flexible Workers or "
    "Full-Time Employees? On Staffing Systems with a Blended Workforce. They rest on text "
    "extracted from its PDF. A journal version appears to exist (Operations Research, 2020, "
    "doi:10.1287/opre.2019.1916); we have not seen it, and it may have corrected any of this. The "
    "paper's main results hold, under the conditions below. We prove Lemmas 2 to 4 and, with ζ₁ "
    "corrected, Lemma 5. We prove with explicit constants Theorems 3, 4, 6(b) and EC.1, and "
    "Lemmas EC.3 to EC.7; and Theorems 1, 5 and 6(a) and Lemmas EC.1, EC.2 and EC.8 but for their "
    "bounds O(λ/σ) and O(λ/η). Those bounds, and Lemmas 1 and EC.9 to EC.11, are not proved here; "
    "searches support them."
)
SYMBOLS = (
    "Of m employees at wage c₀ and an expected n flexible workers at wage c₁, N = m + n + σ(n)ε "
    "show up; σ = a·n is the linear spread, and otherwise σ grows like n^q. The noise ε has the "
    "density f and the distribution function F, and L(z) is the integral of F up to z. Calls come "
    "at rate λ and are served at rate μ, so the load is R = λ/μ; a unit of unserved load costs β. "
    "Π is the exact cost and Π̄ its stochastic-fluid relaxation, and z = (R − m − n)/σ(n). With two "
    "periods, the peak lasts T_H and the quiet one T_L, and ξ is the quiet load over the peak "
    "load. Random demand is Λ = λ + ηδ, where η grows like λ^p."
)

ERRORS = (
    Erratum(
        "Section 6.1.2 and Lemma 5",
        "The threshold ζ₁",
        "ζ₁, the flexible wage from which no pool is used, is c₀ + c₀aF⁻¹(β₂) − aβL(F⁻¹(β₂)), with "
        "β₂ = c₀(T_H + T_L)/(βT_H). It is said to lie above ζ₀, the wage below which no employees "
        "are hired, and below c₀.",
        "That expression is below c₀, as stated, but it is never above ζ₀, which leaves no wage "
        "for the blend of case (b). An employee who is needed only at the peak costs c₀′ = c₀(T_H "
        "+ T_L)/T_H, and c₀′ belongs in both places where c₀ stands outside F⁻¹. Then ζ₀ < ζ₁, "
        "and ζ₁ may exceed c₀: a dearer pool can be worth using. If c₀′ ≥ β, case (a) never "
        "arises. For uniform ε, a = 1/4, c₀ = 1/3, β = 4/3 and T_H = T_L, ζ₀ is 13/48 and ζ₁ is "
        "7/12; the printed form gives 1/4.",
        "ζ₀, the three cases, and the plan in each.",
        (
            "lemma-5-zeta1-printed",
            "zeta1-below-c0-printed",
            "printed-zeta1-below-zeta0",
            "lemma-5-zeta1",
        ),
    ),
    Erratum(
        "Section EC.3",
        "The sign of the term in σ″",
        "∂²Π̄/∂n² has the term +βσ″ times the integral of x·f(x) up to z, so Π̄ is convex in n.",
        "The term has a minus sign. For a concave σ it is at most 0, and it outweighs the other "
        "term where the density is low. So Π̄ need not be convex in n, and the first-order "
        "condition may have several roots.",
        "The first derivative, and the condition of Theorem 2 as a necessary one. For a linear "
        "spread the term vanishes.",
        ("ec3-second-derivative-printed", "stochastic-fluid-convex-in-n", "ec3-second-derivative"),
    ),
    Erratum(
        "Theorem 6(b)",
        "Small spreads",
        "The hedged plans are within o(η) or o(σ) of the optimum for all p, q > 0.",
        "This needs p or q above 1/2. Otherwise the queue's own noise, of order √λ, is at least as "
        "large as both spreads, and the gap is of that order.",
        "All three cases when p or q is above 1/2. Theorem 3 makes just this distinction.",
        ("theorem-6-b-printed", "theorem-6-b-iii"),
    ),
    Erratum(
        "Lemmas EC.1, EC.2 and EC.8",
        "A density with a pole",
        "Π exceeds Π̄ by O(λ/σ) for any large pool, when f is positive on (−1, 1).",
        "The density must also be bounded near the score z of the plan. With a pole at −1, as the "
        "arcsine law has, and a plan whose worst turnout just covers the load, the excess is "
        "larger.",
        "The bound for every bounded density, and the O(√λ) bound for any. Only the lemmas change: "
        "we found no effect on Theorem 1, whose plan falls short with a chance above 0 and so "
        "keeps clear of the pole. For the arcsine law, σ = n/2, c₁ = β/4, c₀ = 0.99β and θ = μ, "
        "the stochastic-fluid gap still falls like 1/λ: it is 0.013β/R at R = 1,000 and 10,000.",
        ("lemma-ec1-refined-printed", "lemma-ec1-refined", "theorem-1-refined-pole"),
    ),
    Erratum(
        "Theorem 4(b.III)",
        "A spread without a limit",
        "The hedged pool and its cap are within o(σ) of the optimum for any σ(n) = Θ(n^q).",
        "The cap takes σ(ξR)/σ(R) to tend to ξ^q, which Θ(n^q) does not ensure. For the rising and "
        "concave σ = n^(3/4)(1 + 0.1·sin ln n), the gap divided by σ has a positive limit along "
        "the loads at which the sine starts a period.",
        "The theorem whenever σ(n)/n^q has a limit, as in all of the paper's examples.",
        ("theorem-4-b-iii-printed", "theorem-4-b-iii"),
    ),
)

# The place, the correction, and the claims that bear it out.
Note = tuple[str, str, tuple[str, ...]]

MISPRINTS: tuple[Note, ...] = (
    (
        "Section 3.2",
        "Q is introduced as the number in the system; Lemma 1 and Table 1 are about the queue.",
        (),
    ),
    (
        "Theorem 2, equation (5)",
        "The bracket should read c₁/β + σ′L(z), as the paper's own ∂Π̄/∂n gives. Table 2 was "
        "computed with the right sign: for σ = n^(3/4) it has pools of 114 and 1085, where the "
        "printed sign gives 116.9 and 1092.1.",
        ("theorem-2-printed", "theorem-2"),
    ),
    ("Equation (7)", "Read min for max.", ()),
    ("Theorem 6(a)", "Read r, the cost of an abandoned call, for p.", ()),
    (
        "Section EC.4",
        "The pool is above the load when the slope of its cost there is negative, not below it. "
        "Lemma 3 itself has the right test.",
        ("ec4-eta-side-printed", "lemma-3-eta-side"),
    ),
    ("Lemma EC.8", "Read Λ/μ for Λ in the bounds.", ("lemma-ec8-printed", "lemma-ec8-lower")),
    ("Section EC.9", "For c₀ < c₁ it is the pool that is 0, not the fixed level.", ()),
)

ARTEFACTS: tuple[Note, ...] = (
    ("Lemma 5", "The upper limit of the integral should read 1/(aη) − 1/a, as in Lemma 3.", ()),
    ("Equation (11)", "In its last line the load should read λ/μ + ηδ/μ.", ()),
    ("Theorem 6(b.III)", "The fixed level, which is blank, is 0.", ()),
)

REMARKS: tuple[Note, ...] = (
    (
        "Section 5.3",
        "Its advice not to blend under steady demand is about large loads, and we prove it for the "
        "relaxation. At a finite load a small pool can gain a little, of order √λ, which lies "
        "within the bound of Theorem 1.",
        ("stationary-never-blends-exact", "stationary-never-blends-relaxed"),
    ),
    (
        "Equation (1)",
        "No density on [−1, 1] has variance 1. Footnote 6 says that no result rests on it, and "
        "none does. We let ε keep its own variance, as the tables do.",
        ("unit-variance-printed",),
    ),
    ("Assumption 1", "We read σ″ < 0 as σ″ ≤ 0, to admit the linear spread of Lemmas 3 and 5.", ()),
    ("Table 3", "Its rows for √n use the hedged pool, which Theorem 3(b.I) does not call for.", ()),
)
