"""Draws docs/gaps.png: each method's gap and its bound against the load, for three spreads.

Usage: python -m benchmarks.gaps PATH
"""

import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from blendstaff import compare
from numeric.plans import Method
from proofs_check.paper.diffusion import diffusion_gap
from tests.witnesses import paper_problem

SPREADS = {"σ = √n": "sqrt(n)", "σ = n^(3/4)": "n^0.75", "σ = n/4": "n/4"}
STYLES: dict[Method, tuple[str, str]] = {
    "fluid": ("#8a93a3", "-"),
    "asymptotic": ("#c9772b", "--"),
    "stochastic-fluid": ("#3d8f63", ":"),
}
LOADS = np.geomspace(10, 1e5, 9)


def draw(axes: Axes, spread: str) -> None:
    """The gaps for one spread, and above them their bounds."""
    problems = [paper_problem([load], 1, 1 / 3, spread) for load in LOADS]
    comparisons = [compare(problem, methods=STYLES) for problem in problems]
    for place, (method, (colour, dashes)) in enumerate(STYLES.items(), 1):
        gaps = [each.gaps[place] for each in comparisons]
        bounds = np.array([each.plans[place].gap_bound for each in comparisons], float)
        axes.loglog(LOADS, gaps, dashes, color=colour, label=method, linewidth=2)
        axes.loglog(
            LOADS, bounds, dashes, color=colour, label="its bound", linewidth=0.9, marker=7, ms=5
        )
    own = np.array([diffusion_gap(problem) for problem in problems])
    resolved = own > 1e-11
    axes.loglog(LOADS[resolved], own[resolved], "o-", color="#1f5fa8", label="diffusion")
    axes.grid(alpha=0.3)


def main(path: str) -> None:
    figure = Figure((10, 5), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (title, spread) in zip(panels, SPREADS.items(), strict=True):
        draw(axes, spread)
        axes.set(title=title, xlabel="load λ/μ")
    figure.axes[0].set_ylabel("cost above the exact optimum")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
