"""Slow sweeps, of which `make test` runs a sample and `make studies` the rest."""

import pytest


def sampled(cases, every):
    """Parameters in which all but the first of `every` so many cases are studies."""
    return [
        pytest.param(case, marks=[pytest.mark.study] if place % every else [])
        for place, case in enumerate(cases)
    ]
