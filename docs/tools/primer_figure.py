"""Draws the primer's picture. Usage: python docs/tools/primer_figure.py PATH"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from blendstaff import Costs, Period, Problem, ShowUp, evaluate
from blendstaff.reports.pages import BLUE, GREY, INK, ORANGE

RATE, CORRELATION, WAGE = 0.85, 0.05, 28


def main(path: str) -> None:
    figure = Figure((10, 3.4), layout="constrained")
    turnout, cost = figure.subplots(1, 2)
    came, weight = np.arange(110, 201), 1 / CORRELATION - 1
    together = stats.betabinom(200, RATE * weight, (1 - RATE) * weight)
    for law, colour, label in (
        (stats.binom(200, RATE), BLUE, "each decides alone"),
        (together, ORANGE, f"correlation {CORRELATION}"),
    ):
        turnout.fill_between(came, law.pmf(came), color=colour, alpha=0.6, lw=0, label=label)
    turnout.set(title="Of 200 invited, how many come?", xlabel="workers", yticks=[], ylim=0)

    costs, supply = Costs(24, WAGE, 15, 6), ShowUp(RATE, CORRELATION)
    hour = Problem(15, "exponential(rate=20)", costs, supply, [Period(600)])
    invited = np.arange(25, 76)
    total = np.array([evaluate(hour, 0, [int(pool)]).cost for pool in invited])
    wages = WAGE * RATE * invited
    cost.plot(invited, total, color=INK, label="in all")
    cost.plot(invited, wages, color=ORANGE, label="wages")
    cost.plot(invited, total - wages, color=GREY, label="waiting and lost calls")
    cost.plot(invited[total.argmin()], total.min(), "o", color=INK)
    cost.set(
        title="The cost of an hour with a load of 40", xlabel="workers invited", ylim=(0, 2900)
    )
    for axes in (turnout, cost):
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper left" if axes is turnout else "upper right")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
