"""A user's symbol keeps the user's value, and whatever is given and not used is named."""

import re
import string

import pytest
import sympy as sp

from blendstaff import InputError, derive, export_solver
from tests.sampling import sampled

NAMES = ["q", "a", "s", "b", "w", "mu", "xi", "theta", "swing", "exp", "sqrt", "Finv"]


@pytest.mark.parametrize("name", sampled(NAMES, every=3))
def test_a_symbol_in_a_cost_has_its_own_value_whatever_its_name(name):
    cost = f"c0*m + c1*n + {name}*n^2"
    (plan,) = derive("lemma-2", spread="0.3*n^0.75", cost=cost, at={name: 0.001})
    assert plan.values["pool"] == pytest.approx((0.4 - 1 / 3) / 0.002)
    assert not derive("lemma-2", "uniform", cost=cost)[0].values


@pytest.mark.parametrize("spread", ["n^0.75", "0.1*n", None])
@pytest.mark.parametrize("name", ["q", "a"])
def test_the_spread_and_a_cost_do_not_share_a_value_by_accident(name, spread):
    named = derive("theorem-2", "uniform", spread, cost=f"2*c0*m+c1*n+{name}*n^2", at={name: 1e-4})
    plain = derive("theorem-2", "uniform", spread, cost="2*c0*m+c1*n+0.0001*n^2")
    assert named[0].values == pytest.approx(plain[0].values) and plain[0].values["pool"] > 50


@pytest.mark.parametrize(
    ("name", "spread", "at", "plain"),
    [
        ("theorem-2", "a*n/2", {"a": 0.6}, "0.3*n"),
        ("lemma-3", "a*n/2", {"a": 0.6}, "0.3*n"),
        ("lemma-3", "q*n", {"q": 0.3}, "0.3*n"),
        ("theorem-4", "q*n^0.6", {"q": 2}, "2*n^0.6"),
        ("theorem-3", "s*n^a", {"s": 2, "a": 0.6}, "2*n^0.6"),
    ],
)
def test_symbols_in_a_spread_may_play_any_part(name, spread, at, plain):
    wanted = derive(name, "uniform", plain)[0].values
    assert wanted and derive(name, "uniform", spread, at=at)[0].values == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("name", "letter", "template"),
    [
        ("seen-demand", "s", {"noise": "uniform({})"}),
        ("seen-demand", "s", {"cost": "c0*m + c1*n + {}*m"}),
        ("diffusion", "k", {"cost": "c0*m + c1*n + {}*m"}),
        ("gap-bound", "s", {"noise": "uniform({})"}),
        ("gap-bound", "v", {"spread": "{}*sqrt(n)"}),
        ("gap-bound", "k", {"cost": "c0*m + c1*n + {}*n"}),
    ],
)
def test_our_letters_give_way_to_the_users(name, letter, template):
    def results(symbol):
        given = {key: text.format(symbol) for key, text in template.items()}
        return derive(name, **given)[0].results

    for taken, apart in zip(results(letter).values(), results("own").values(), strict=True):
        assert len(taken.free_symbols) == len(apart.free_symbols)


def test_a_symbol_that_has_the_name_of_a_needed_number_is_said_to_clash():
    diffusion, hedge = derive(["diffusion", "theorem-3"], "uniform(theta)", at={"theta": 0.5})
    assert not diffusion.values and "symbol of yours" in diffusion.steps[-1].text
    assert hedge.values["gamma"] == pytest.approx(0.25)


@pytest.mark.parametrize("term", ["n/(k - 1)", "n*sqrt(k - 2)", "n^2*log(k - 2)"])
def test_a_value_at_which_a_formula_has_none_is_refused(term):
    for given in ({"cost": f"c0*m + c1*n + {term}"}, {"spread": term}):
        with pytest.raises(InputError, match="at these values"):
            derive("theorem-2", "uniform", at={"k": 1}, **given)


def test_a_plain_sympy_symbol_takes_its_value():
    spread = sp.Symbol("s") * sp.Symbol("n") ** sp.Rational(3, 4)
    values = derive("theorem-3", "uniform", spread, at={"s": 2})[0].values
    assert values["pool"] == pytest.approx(100 + 100**0.75)


def test_an_exported_symbol_has_the_users_value_or_is_refused():
    def objective(name):
        solver = {}
        exec(export_solver("uniform", "n^0.75", cost=f"c0*m + c1*n + {name}*n^2"), solver)
        return solver["solve"]([100], 1, 0.3, 1.5, **{name: 1e-3}).objective

    wanted, accepted = objective("own"), set()
    for name in [*set(string.ascii_lowercase) - set("emn"), "cdf", "loss", "max", "np", "exp"]:
        try:
            assert objective(name) == pytest.approx(wanted), name
            accepted.add(name)
        except InputError as refusal:
            assert re.search(rf"uses? (the name )?{name}\b", str(refusal))
    assert accepted >= set("aqsk")


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("theorem-3 --noise uniform --at xi=0.3", "xi is not used"),
        ("theorem-3 --noise uniform --at c0=0.5", "c0 is not used, except to check"),
        ("theorem-3 --at c1=0.3", "worked numbers need a noise"),
        ("theorem-3 --noise uniform(s) --at c1=0.3", "until every symbol has a value"),
        ("lemma-3 --noise uniform --spread n/4 --at a=0.5", "the given spread takes its place"),
        ("lemma-2 --cost m+c1*n --at c0=0.5", "c0 is not used"),
        ("lemma-3 --noise uniform --demand-noise uniform", "demand noise is not used"),
        ("lemma-2 --noise uniform", "The noise is not used"),
        ("noise --spread n/4", "spread is not used"),
        ("noise --cost m+n", "cost is not used"),
        ("lemma-2 --json --format md", "--format is not used"),
        ("lemma-2 --out page.pdf", "plain text"),
        ("--list --noise uniform", "--noise is not used"),
    ],
)
def test_what_is_not_used_is_reported(cli, arguments, warning):
    outcome = cli("derive", *arguments.split())
    assert outcome.status == 0 and warning in outcome.err


def test_a_value_is_reported_unused_exactly_if_no_number_moves_with_it():
    changes = {"c0": 0.41, "c1": 0.35, "beta": 1.4, "mu": 2, "R": 90, "a": 0.3, "q": 0.8}
    changes |= {"xi": 0.6, "T_H": 2, "T_L": 0.5, "b": 2, "theta": 2, "swing": 20}
    for name in ("lemma-5", "theorem-4", "seen-demand"):
        usual = derive(name, "uniform", at={"c1": 0.36})[0].values
        for symbol, value in changes.items():
            document = derive(name, "uniform", at={"c1": 0.36, symbol: value})
            is_reported = any(f"`{symbol}` is not used" in note for note in document.notes)
            assert is_reported == (document[0].values == usual), (name, symbol)


def test_notes_are_in_the_document_and_a_name_is_given_once(cli):
    command = ("derive", "lemma-2", "--at", "xi=0.3")
    for format in ("text", "md", "tex", "html"):
        assert "is not used" in cli(*command, "--format", format).out
    assert "xi is not used" in cli(*command, "--json").json["notes"][0]
    cli("derive", "--at", "c1=0.3,c1=0.2").refused("twice")


@pytest.mark.parametrize("name", ["b_1", "coefficients", "b123"])
def test_a_name_that_is_no_symbol_is_told_what_is(name):
    with pytest.raises(InputError, match="up to ten letters"):
        derive("theorem-3", spread=f"{name}*n^0.75")
