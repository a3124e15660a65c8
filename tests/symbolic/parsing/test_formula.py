import pytest
import sympy as sp

from symbolic import InputError
from symbolic.parsing.formula import parse_formula

x = sp.Symbol("x")


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "((((9*x)^99)^99)^99)^99",
        "exp(1e100*log(9*x))",
        "exp(exp(exp(9)))",
        "(" * 10_000 + "x" + ")" * 10_000,
        "(" * 900 + "x" + ")" * 900,
        "-" * 1500 + "x",
        "1/0",
        "sqrt(-1)",
        "1e999",
        "x.real",
        "[x for x in ()]",
        "lambda: 1",
        "'text'",
        "True",
        "open('f', 'w')",
        "__import__('os').system('true')",
        "",
    ],
    ids=lambda text: text[:20],
)
def test_formulas_are_arithmetic_within_limits(text):
    with pytest.raises(InputError):
        parse_formula(text, {"x": x})


def test_formulas_keep_their_decimals_and_both_power_signs():
    assert parse_formula("0.1*x^2 + 2*x**0.75", {"x": x}) == x**2 / 10 + 2 * x ** sp.Rational(3, 4)
    assert float(parse_formula("12^0.123456789", {})) == pytest.approx(12**0.123456789)
