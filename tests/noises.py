"""Noises and times as users write them. Each noise has its density, up to a factor."""

import numpy as np
from scipy import stats

from tests.witnesses import centred_beta

FAMILIES = [
    "exponential(mean=2)",
    "lomax(mean=1, shape=2)",
    "lomax(mean=1, shape=1.2)",
    "weibull(mean=1, shape=2)",
    "weibull(mean=1, shape=0.5)",
    "hyperexponential(mean=2, scv=4)",
    "erlang(mean=1, stages=2)",
    "lognormal(mean=1, variance=1)",
    "deterministic(mean=0.5)",
]
HOSTILE = r'uniform # </title><script>\input{x} $_& """'


SAMPLE = np.random.default_rng(1).normal(0, 0.3, 301)
NOISES = {
    "uniform": stats.uniform(-1, 2).pdf,
    "triangular": lambda x: 1 - abs(x),
    "normal": stats.norm.pdf,
    "truncnormal(0.4)": stats.norm(0, 0.4).pdf,
    "beta(2, 5)": centred_beta(2, 5).pdf,
    "beta(2.5, 3.5)": centred_beta(2.5, 3.5).pdf,
    "density(1 - x**2, -1, 1)": lambda x: 1 - x**2,
    "density(exp(-x**4), -1, 1)": lambda x: np.exp(-(x**4)),
    "sample": None,
}


def spec_of(name):
    return SAMPLE if name == "sample" else name


# Each with a factor a. Some oscillate, have a kink, or jump.
SPREADS = [
    *("{a}*n", "{a}*n^0.75", "3*{a}*sqrt(n)", "{a}*n*(1.05 + sin(n))", "{a}*n*abs(cos(n/3))"),
    *("{a}*n^0.8*(1.2 + sin(5*log(n)))", "min({a}*n, 4)", "2 if n < 12 else {a}*n", "5*{a}"),
]
