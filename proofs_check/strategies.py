"""Hypothesis strategies for the paper's ingredients.

They draw plain values (numbers on a decimal grid, and formulas as text), so that a
counterexample is short to read and can be replayed from JSON.
"""

from hypothesis import strategies as st

Money = dict[str, float]  # what `costs` draws


def decimals(low: float, high: float, places: int = 2) -> st.SearchStrategy[float]:
    """Numbers from `low` to `high` with so many decimal `places`.

    Args:
        low: The least.
        high: The largest.
        places: After the decimal point.

    Returns:
        A Hypothesis strategy.

    >>> from hypothesis import find
    >>> find(decimals(0, 1, places=1), lambda value: value > 0.25)
    0.3
    """
    scale = 10**places
    return st.integers(round(low * scale), round(high * scale)).map(lambda whole: whole / scale)


def loads(low: float = 1, high: float = 1e4) -> st.SearchStrategy[float]:
    """Loads R = λ/μ of three digits, spread evenly over the orders of magnitude.

    Args:
        low: The least.
        high: The largest.

    Returns:
        A Hypothesis strategy.

    >>> from hypothesis import find
    >>> find(loads(1, 100), lambda load: load >= 10)
    10.0
    """
    return decimals(0, 1).map(lambda share: float(f"{low * (high / low) ** share:.3g}"))


def costs(ratio: tuple[float, float] = (0.3, 3.0)) -> st.SearchStrategy[Money]:
    """The `fixed` wage, the `flexible` wage and `beta`, which is above both (Assumption 1).

    Args:
        ratio: The range of the flexible wage over the fixed one.

    Returns:
        A Hypothesis strategy for dicts with those three keys.

    >>> from hypothesis import find
    >>> find(costs(ratio=(0.5, 2)), lambda drawn: True)
    {'fixed': 0.1, 'flexible': 0.05, 'beta': 1.0}
    """
    return _costs(ratio)


@st.composite
def _costs(draw: st.DrawFn, ratio: tuple[float, float]) -> Money:
    beta, dearer = draw(st.sampled_from([1.0, 2.0, 5.0])), draw(decimals(0.1, 0.9))
    # Drawn in logarithms, so that either resource is the cheaper one about as often.
    relative = round(ratio[0] * (ratio[1] / ratio[0]) ** draw(decimals(0, 1)), 2)
    fixed = round(beta * dearer / max(relative, 1), 3)
    return {"fixed": fixed, "flexible": round(fixed * relative, 5), "beta": beta}


def spreads(low: float = 0.1, high: float = 0.95) -> st.SearchStrategy[str]:
    """Formulas a·n^q with 0.4 ≤ a ≤ 0.9 and q from `low` to `high`.

    Args:
        low: The least q.
        high: The largest.

    Returns:
        A Hypothesis strategy for formulas as text.

    >>> from hypothesis import find
    >>> find(spreads(0.5, 1), lambda formula: True)
    '0.4*n^0.5'
    """
    return st.builds("{}*n^{}".format, decimals(0.4, 0.9, 1), decimals(low, high))


def noises() -> st.SearchStrategy[str]:
    """Distributions with mean 0 within [−1, 1]: flat, peaked, skewed and U-shaped.

    Returns:
        A Hypothesis strategy for their descriptions as text.

    >>> from hypothesis import find
    >>> find(noises(), lambda noise: True)
    'uniform'
    """
    # A law takes sympy some time to set up, so these few shapes recur: a pole, a jump, and slopes.
    shapes = st.sampled_from([0.5, 0.8, 1.0, 1.2, 2.0, 3.0, 4.5, 6.0])
    return st.one_of(
        st.sampled_from(["uniform", "triangular"]),
        st.builds("beta({}, {})".format, shapes, shapes),
        st.builds(
            "density({} + x^{}, -1, 1)".format,
            st.sampled_from([0.001, 0.01, 0.1, 1]),
            st.sampled_from([4, 2, 6]),
        ),
        # A multiple of the third Legendre polynomial skews a density and keeps its mean.
        st.builds("density(2 + {}*(5*x^3 - 3*x), -1, 1)".format, decimals(-0.9, 0.9, 1)),
        st.builds("truncnormal({})".format, decimals(0.2, 1, 1)),
    )
