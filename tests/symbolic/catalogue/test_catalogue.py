import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as symbolic_stats

from blendstaff import InputError, derive
from blendstaff.example_numbers import EXAMPLE
from symbolic.catalogue import CATALOGUE
from symbolic.theory import symbols
from symbolic.theory.symbols import a, beta, c0, c1
from tests.noises import NOISES, SAMPLE, spec_of
from tests.witnesses import lowest


def atoms_of(name):
    """The noise as many sorted values with weights."""
    if name == "sample":
        return np.sort(SAMPLE - SAMPLE.mean()), np.full(SAMPLE.size, 1 / SAMPLE.size)
    values = (np.arange(400_000) + 0.5) / 200_000 - 1
    values *= 8 if name == "normal" else 1
    weights = NOISES[name](values)
    return values, weights / weights.sum()


def test_sympy_finds_the_uniform_closed_forms():
    document = derive(noise="uniform")
    assert document["theorem-3"].results["gamma"] == 1 - 2 * c1 / beta
    assert document["lemma-3"].results["omega"] == -a * c0 * (1 - c0 / beta)
    values = {
        c0: sp.Rational(1, 3),
        c1: sp.Rational(1, 3),
        beta: sp.Rational(4, 3),
        a: sp.Rational(1, 4),
        symbols.T_H: 1,
        symbols.T_L: 1,
    }
    assert document["lemma-5"].results["zeta1"].subs(values) == sp.Rational(7, 12)
    assert document["hedge-series"].results["gamma_2"].subs(values) == -sp.Rational(1, 8)


@pytest.mark.parametrize("name", NOISES)
def test_each_quantity_matches_direct_minimisation(name):
    values, weights = atoms_of(name)
    mass, moment = np.r_[0, np.cumsum(weights)], np.r_[0, np.cumsum(weights * values)]

    def short(need, spread):
        below = np.searchsorted(values, need / spread)
        return 4 / 3 * (need * mass[below] - spread * moment[below])

    def switching_wage(fixed_wage):
        return -lowest(lambda y: (short(1 - y, y / 4) - fixed_wage) / y, 0.5, 2)[1]

    def hedge(wage, spread=1.0):
        return lowest(lambda g: wage * g + short(-g, spread), -3, 3)[0]

    def mirrored(wage):  # E[(δ − γ)⁺] = E[(γ − δ)⁺] − γ
        return lowest(lambda g: (wage - 4 / 3) * g + short(g, 1), -3, 3)[0]

    thinned = slice(None) if name == "sample" else slice(100, None, 200)
    others, chances = values[thinned], weights[thinned] / weights[thinned].sum()
    eta, kappa = lowest(lambda y: y / 3 + short(1 - y, y / 4), 0.5, 2)
    gamma = hedge(1 / 3)
    direct = {
        "theorem-2": {"pool": lowest(lambda n: n / 3 + short(100 - n, n**0.75), 80, 160)[0]},
        "lemma-3": {"omega": switching_wage(0.4) - 0.4, "eta": eta},
        "lemma-5": {"zeta0": switching_wage(0.4), "zeta1": switching_wage(0.8)},
        "effective-wage": {"kappa": kappa},
        "theorem-3": {"gamma": gamma},
        "theorem-4": {"gamma": gamma, "nu": hedge(1 / 3, 0.5**0.75) - gamma / 2},
        "theorem-6": {
            "gamma_0": mirrored(0.4),
            "gamma_1": mirrored(1 / 3),
            "gamma_2": gamma,
            "gamma_3": lowest(lambda g: g / 3 + chances @ short(others - g, 1), -3, 3)[0],
        },
    }
    document = derive(noise=spec_of(name))
    example = {
        getattr(symbols, key): value for key, value in EXAMPLE.items() if key in vars(symbols)
    }
    for id, wanted in direct.items():
        for key, value in wanted.items():
            assert document[id].values[key] == pytest.approx(value, abs=1e-4, rel=1e-5), (id, key)
            formula = document[id].results.get(key, symbols.x).subs(example)
            if not (formula.free_symbols or formula.has(symbols.Abstract)):
                assert float(formula) == pytest.approx(document[id].values[key], rel=1e-9), (
                    id,
                    key,
                )
    if (combined := document["theorem-6"].results.get("F_W")) is not None:
        at_hedge = combined.subs(example).subs(symbols.z, -direct["theorem-6"]["gamma_3"])
        assert float(at_hedge) == pytest.approx(1 / 4, abs=1e-4)
    orders = [
        abs(pool - direct["theorem-2"]["pool"]) for pool in document["hedge-series"].values.values()
    ]
    assert name == "sample" or orders[2] < orders[0] / 4


@pytest.mark.parametrize("name", ["beta(2, 5)", "beta(2.5, 3.5)", "truncnormal(0.4)", "triangular"])
def test_closed_forms_match_quadrature(name):
    forms = derive("noise", name)["noise"].results
    total = integrate.quad(NOISES[name], -1, 1, points=[0, -0.4, -5 / 7])[0]
    for z in (-0.3, 0.45):
        cdf, loss = (
            integrate.quad(
                lambda x, k=k, z=z: (z - x) ** k * NOISES[name](x), -1, z, points=[-0.4, -5 / 7]
            )[0]
            for k in (0, 1)
        )
        found = [float(forms[key].subs(symbols.z, z)) for key in "fFL"]
        assert found == pytest.approx(np.array([NOISES[name](z), cdf, loss]) / total, rel=1e-6)


def test_symbols_may_stand_for_numbers():
    s = sp.Symbol("s", positive=True)
    omega = derive("lemma-3", "density(1, -s, s)", "a*n")["lemma-3"].results["omega"]
    assert sp.simplify(omega + s * a * c0 * (1 - c0 / beta)) == 0
    gamma = derive("theorem-3", symbolic_stats.Uniform("u", -2, 2))["theorem-3"].results["gamma"]
    assert sp.simplify(gamma - 2 * (1 - 2 * c1 / beta)) == 0
    with pytest.raises(InputError, match="use beta themselves"):
        derive(spread="beta*n")


@pytest.mark.parametrize("noise", [stats.logistic(0, 0.2), "density(exp(cos(x)), -1, 1)"])
def test_without_a_closed_form_it_says_so_and_solves(noise):
    derivation = derive("theorem-3", noise)[0]
    assert any("numerically" in step.text for step in derivation.steps)
    assert 0 < derivation.values["gamma"] < 0.5
    assert "$$" in derivation._repr_markdown_()


def test_json_and_names(cli):
    entries = cli("derive", "--json").json["derivations"]
    assert [entry["id"] for entry in entries] == list(CATALOGUE)
    assert all(entry["source"] and entry["steps"] and entry["latex"] for entry in entries)
    cli("derive", "theorm-2").refused("did you mean 'theorem-2'")
    cli("derive", "--spread", "0-n").refused("spread", "negative")
    cli("derive", "--at", "c1=5").refused("below beta")


def test_every_worked_number_follows_a_change_of_currency():
    money = {"c0": 0.4, "c1": 0.36, "c2": 0.35, "c3": 0.45, "beta": 1.5}
    before, after = (
        derive(noise="triangular", at={name: unit * value for name, value in money.items()})
        for unit in (1, 1000)
    )

    def power(key):
        """How many times money enters the unit of a value."""
        quantity, _, parameter = key.partition("_")
        bounds = ("queue", "stochastic", "fluid", "asymptotic")
        prices = ("omega", "zeta0", "zeta1", "kappa", "threshold", "objective")
        return (quantity in (*prices, *bounds)) - (parameter in money)

    assert sum(len(derivation.values) for derivation in before) > 35
    for old, new in zip(before, after, strict=True):
        wanted = {key: value * 1000.0 ** power(key) for key, value in old.values.items()}
        assert new.values == pytest.approx(wanted, rel=1e-5), old.id


def test_the_logistic_omega_is_an_entropy():
    shown = [f.latex for step in derive("lemma-3", "logistic")[0].steps for f in step.formulas]
    entropy = r"a \beta \left(p \ln p + \left(1 - p\right) \ln{\left(1 - p \right)}\right)"
    assert shown[shown.index(r"p = \frac{c_{0}}{\beta}") + 1] == rf"\omega = {entropy}"


def test_at_an_atom_the_conditions_are_inequalities():
    document = derive(["theorem-2", "effective-wage"], "atoms({-1: 0.5, 1: 0.5})")
    for derivation in document:
        (step,) = (step for step in derivation.steps if "inequality" in step.text)
        assert {formula.relation for formula in step.formulas} == {"≤", "≥"}
    assert "κ = β⋅F(z)" not in str(document)
    assert document[1].values["kappa"] == pytest.approx(4 / 9)  # a pool of 1/(1 − a) never fails


def test_comparative_statics_have_the_signs_that_sympy_proves():
    derivation = derive("comparative-statics", "uniform")[0]
    # For uniform noise, ω = −a·c₀(1 − c₀/β) and γ* = 1 − 2c₁/β.
    wanted = {"omega_c0": -0.1, "omega_a": -0.28, "omega_beta": -0.0225, "gamma_c1": -1.5}
    assert {key: derivation.values[key] for key in wanted} == pytest.approx(wanted)
    said = [step.text for step in derivation.steps]
    assert "It rises with c₁, β and a; it does not depend on c₀." in said
    assert sum("positive exactly when" in text for text in said) == 4
