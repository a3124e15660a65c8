"""Noises as users write them, each with its density up to a factor."""

import numpy as np
from scipy import stats

from tests.witnesses import centred_beta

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
