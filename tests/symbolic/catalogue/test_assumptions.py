"""A derivation says whether it applies to what was given, and has numbers only if it does."""

import numpy as np
import pytest

from blendstaff import derive, export_solver
from symbolic import derive_formulas

GAP = "density(1 if abs(x) > 0.5 else 0, -1, 1)"
ATOMS = "atoms({-1: 0.25, 0: 0.5, 1: 0.25})"


def failed(derivation):
    return "; ".join(check.assumption for check in derivation.checks if check.holds is False)


def test_theorem_3_does_not_apply_to_a_linear_spread_in_any_format(cli):
    command = ("derive", "theorem-3", "--noise", "uniform", "--spread", "0.4*n")
    for format in ("text", "md", "tex", "html"):
        page = " ".join(cli(*command, "--format", format).out.split())
        assert "does not apply" in page and "lemma-3" in page and "114.7" in page
        assert "In numbers" not in page
    (entry,) = cli(*command, "--json").json["derivations"]
    assert entry["applies"] is False and entry["values"] == {}
    assert [check["assumption"] for check in entry["checks"]] == entry["assumptions"]
    assert [check["holds"] for check in entry["checks"]] == [True, True, True, False]


@pytest.mark.parametrize(
    ("name", "given", "assumption"),
    [
        ("theorem-3", {"spread": "sqrt(n)"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "n/log(2 + n)"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "n^0.75 + n/1000"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "n^0.8*(1.2 + sin(5*log(n)))"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "n^0.75*(2 + cos(2*pi*n))"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "n^0.75*(2 + sin(pi*n^2))"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "min(n^0.75, 40)"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "0"}, "1/2 < q < 1"),
        ("theorem-3", {"spread": "a*n^q", "at": {"q": 1}}, "1/2 < q < 1"),
        ("theorem-3", {"at": {"q": 1.2}}, "1/2 < q < 1"),
        ("theorem-3", {"at": {"c1": 0.4}}, "c₁ < c₀"),
        ("theorem-4", {"at": {"c1": 0.9}}, "T_H"),
        ("theorem-4", {"at": {"xi": 2}}, "R_L < R_H"),
        ("theorem-6", {"spread": "n/4"}, "q < 1"),
        ("hedge-series", {"spread": "n/4"}, "tends to 0"),
        ("hedge-series", {"spread": "n^0.75 + 1 + sin(n)"}, "tends to 0"),
        ("hedge-series", {"noise": "triangular", "at": {"c1": 0.5, "beta": 1}}, "smooth"),
        ("hedge-series", {"noise": GAP, "at": {"c1": 0.5, "beta": 1}}, "positive"),
        ("hedge-series", {"noise": ATOMS, "at": {"c1": 0.25, "beta": 1}}, "atom"),
        ("theorem-2", {"spread": "min(n/4, 4)"}, "differentiable"),
        ("theorem-2", {"spread": "sqrt(n) + sqrt(n^2 - 220*n + 12100)"}, "differentiable"),
        ("theorem-2", {"spread": "sqrt(n) + sqrt(1 - cos(n))"}, "differentiable"),
        ("theorem-2", {"spread": "9", "at": {"c1": 1.32, "R": 1}}, "n > 0"),
        ("second-derivative", {"noise": ATOMS}, "density"),
        ("second-derivative", {"spread": "n^2 if n < 1 else 2*n - 1"}, "twice"),
        ("comparative-statics", {"noise": ATOMS}, "f is positive"),
        ("comparative-statics", {"spread": "sqrt(n)"}, "a·n"),
        *((name, {"spread": "n^0.75"}, "a·n") for name in ("lemma-3", "lemma-5", "seen-demand")),
        ("effective-wage", {"spread": "n/4 + 1"}, "a·n"),
        ("lemma-3", {"cost": "c0*m + 5*c1*n"}, "< β"),
        ("lemma-3", {"cost": "c0*m + c1*n + n^2"}, "linear"),
        ("lemma-2", {"cost": "c0*m + c1*n - n^2/1000"}, "rises"),
        ("theorem-3", {"cost": "c0*m + 5*c1*n"}, "below β"),
        ("theorem-3", {"cost": "c0*m + c1*n + sqrt(n)"}, "a pool alone"),
        ("theorem-3", {"cost": "0.35*m + 0.3*n + 5*n^0.01"}, "a pool alone"),
        ("theorem-3", {"cost": "c0*m + c1*n + m*log(m)/1000", "at": {"c1": 0.5}}, "a pool alone"),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:the spread oscillates")
def test_a_failed_assumption_is_named_and_leaves_no_numbers(name, given, assumption):
    (derivation,) = derive(name, **{"noise": "uniform"} | given)
    assert derivation.applies is False and assumption in failed(derivation)
    assert not derivation.values and "does not apply" in derivation.caution


@pytest.mark.parametrize(
    ("name", "spread"),
    [
        *(("theorem-3", each) for each in ("n^0.9999", "n^0.75 + n^0.74", "n^0.6*log(2 + n)")),
        *(("theorem-3", each) for each in ("max(n^0.75, 4)", "n^0.75 + 1 + sin(n)")),
        ("hedge-series", "n/log(2 + n)"),
        ("theorem-2", "n^2 if n < 1 else 2*n - 1"),
        ("theorem-2", "sqrt(n^2 - 20*n + 101)/5"),
        ("lemma-3", "n/8 + n/8"),
    ],
)
def test_an_unusual_spread_that_meets_the_assumptions_is_worked_out(name, spread):
    (derivation,) = derive(name, "uniform", spread)
    assert derivation.applies and derivation.values and not derivation.caution


def test_generated_powers_apply_exactly_within_the_stated_range():
    for power in np.random.default_rng(0).uniform(0.2, 1.3, 12).round(2):
        (derivation,) = derive("theorem-3", "uniform", f"0.7*n^{power}")
        assert derivation.applies == (0.5 < power < 1)
        wanted = {"gamma": 0.5, "pool": 100 + 0.35 * 100**power} if 0.5 < power < 1 else {}
        assert derivation.values == pytest.approx(wanted)


def test_every_listed_assumption_is_checked_and_holds_in_the_example():
    for derivation in derive(noise="uniform"):
        assert tuple(check.assumption for check in derivation.checks) == derivation.assumptions
        assert derivation.applies, derivation.id


def test_formulas_are_checked_without_numbers_and_keep_out_a_spread_that_does_not_fit():
    assert derive_formulas("theorem-3")[0].applies is None
    assert derive_formulas("theorem-3", spread="a*n^q")[0].applies is None
    linear = derive_formulas("theorem-4", spread="a*n")[0]
    assert linear.applies is False and linear.results == derive_formulas("theorem-4")[0].results


def test_only_the_limit_that_fits_the_spread_is_worked_out_with_its_coefficient():
    def values(name, spread=None, **at):
        return derive(name, "uniform", spread, at={"c1": 0.36} | at)[0].values

    both = values("diffusion", a=0.5)
    assert values("diffusion", "sqrt(n)/2") == pytest.approx({"y": both["y"]})
    assert values("diffusion", "n/2") == pytest.approx({"x": both["x"], "k": both["k"]})
    assert not values("diffusion", "n^0.75")
    assert set(values("comparative-statics", "n^0.75")) == {"gamma_c1", "gamma_beta"}


def test_a_hedge_that_would_take_the_whole_pool_is_not_printed():
    (derivation,) = derive("theorem-3", "uniform", "9*n^0.75", at={"c0": 1.3, "c1": 1.2})
    assert not derivation.values and "too small" in derivation.steps[-1].text


def test_an_exported_module_says_what_does_not_fit_its_spread_or_cost():
    def head(spread, cost=None):
        return " ".join(export_solver("uniform", spread, cost=cost).split('"""')[1].split())

    assert "gamma and nu" in head("n/4") and "kappa" not in head("n/4")
    assert "gamma and nu" not in head("n^0.75") and "kappa do not apply" in head("n^0.75")
    assert "c0 is not used" in head("n/4", "m + c1*n")


def test_a_growth_that_a_small_wave_hides_is_left_open_and_not_denied():
    (derivation,) = derive("theorem-3", "uniform", "n^0.75*log(n + 2) + sin(n)^2")
    assert derivation.applies is None and "could not be settled" in derivation.caution
