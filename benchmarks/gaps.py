"""Draws docs/gaps.png: each method's gap against the load, for three spreads.

Usage: python -m benchmarks.gaps PATH
"""

import sys

import numpy as np
from matplotlib.figure import Figure

from blendstaff import compare
from proofs_check.paper.diffusion import diffusion_gap
from tests.witnesses import paper_problem

SPREADS = {"σ = √n": "sqrt(n)", "σ = n^(3/4)": "n^0.75", "σ = n/4": "n/4"}
STYLES = {"fluid": "#8a93a3", "asymptotic": "#c9772b", "stochastic-fluid": "#3d8f63"}


def main(path: str) -> None:
    loads, figure = np.geomspace(10, 1e5, 9), Figure((10, 3.6), layout="constrained")
    for axes, (title, spread) in zip(
        figure.subplots(1, 3, sharey=True), SPREADS.items(), strict=True
    ):
        problems = [paper_problem([load], 1, 1 / 3, spread) for load in loads]
        gaps = np.array([compare(problem, methods=STYLES).gaps[1:] for problem in problems])  # type: ignore[arg-type]
        for column, (method, colour), dashes in zip(
            gaps.T, STYLES.items(), ("-", "--", ":"), strict=True
        ):
            axes.loglog(loads, column, dashes, color=colour, label=method, linewidth=2)
        own = np.array([diffusion_gap(problem) for problem in problems])
        axes.loglog(loads[own > 1e-11], own[own > 1e-11], "o-", color="#1f5fa8", label="diffusion")
        axes.set(title=title, xlabel="load λ/μ")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("cost above the exact optimum")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
