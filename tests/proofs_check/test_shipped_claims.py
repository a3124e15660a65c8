"""The searched claims at examples that are hard for them, and with their statements made false."""

from dataclasses import replace

import pytest

from blendstaff import solve
from proofs_check import CLAIMS, Growth, Oracle, replay, system, verify
from proofs_check.ladder import climb
from proofs_check.paper.diffusion import diffusion_gap
from tests.sampling import sampled


def wages(fixed, flexible, beta=1.0):
    return {"costs": {"fixed": fixed, "flexible": flexible, "beta": beta}}


NEAR_HALF = {"noise": "beta(2, 5)", "spread": "0.6*n^0.51", "service_rate": 2.0}
PEAKED = {"noise": "truncnormal(0.2)", "demand_noise": "beta(4, 2)", "lead": 0.0}
PEAKED |= {"spread": "0.5*n^0.73", **wages(0.38, 0.3002, 2.0)}
UNIFORM = {"noise": "uniform", "impatience": 3.0}
HARD = {
    "lemma-ec11": PEAKED,
    "lemma-ec10": {
        "noise": "beta(0.5, 6)", "spread": "0.4*n^0.98", "lead": -0.02, "demand_noise": "uniform",
        "service_rate": 0.25, **wages(0.9, 0.63),
    },
    "lemma-ec2-refined": {"impatience": 10.0, "level": 0.06, **NEAR_HALF},
    "theorem-1-refined": {"impatience": 3.0, **wages(3.8, 3.04, 5.0), **NEAR_HALF},
    "theorem-4-b-ii": {"spread": "0.4*n^0.51", "ratio": 0.1, **UNIFORM, **wages(0.1, 0.1)},
    "theorem-ec1-fluid": {
        "noise": "truncnormal(0.3)", "spread": "0.4*n^0.51", "impatience": 0.5, "ratio": 0.44,
        "low_length": 2.8, "service_rate": 60.0, **wages(0.306, 0.44064, 2.0),
    },
    "diffusion-gap": {"spread": "0.5*n^0.5", **UNIFORM, **wages(0.33, 0.1815)},
    "hedge-series-order": {
        "noise": "uniform", "spread": "0.9*n^0.68", "terms": 3, **wages(3.85, 1.5785, 5.0)
    },
}  # fmt: skip


def growth_at(id, example):
    return CLAIMS[id].function(Oracle(), **example)


@pytest.mark.parametrize("id", HARD)
def test_a_true_claim_is_supported_where_its_limit_sets_in_late(id):
    assert climb(growth_at(id, HARD[id])).verdict == "supported"


@pytest.mark.parametrize(
    ("id", "verdict"),
    # The theorem's gap is known only from above, so it cannot refute.
    [("lemma-ec2-refined", "refuted"), ("theorem-1-refined", "inconclusive")],
)
def test_a_ceiling_does_not_excuse_a_wrong_order(id, verdict):
    growth = growth_at(id, HARD[id])
    assert climb(growth._replace(exponent=growth.exponent - 0.03)).verdict == verdict


def test_a_limit_is_met_to_within_its_error_and_one_that_is_off_by_a_millionth_is_refuted():
    growth = growth_at("lemma-ec11", PEAKED)
    assert growth.gap(1e300) <= growth.error(1e300) < 1e-8
    assert climb(growth._replace(gap=lambda load: growth.gap(load) + 1e-6)).verdict == "refuted"


@pytest.mark.parametrize("id", sampled([id for id in CLAIMS if CLAIMS[id].kind == "order"], 20))
def test_each_order_claim_states_its_error(id):
    growths, claim = [], CLAIMS[id]

    def recorded(oracle, **example):
        growths.append(claim.function(oracle, **example))
        return growths[-1] and Growth(lambda load: 0, 0, loads=(10,))  # no need to climb it

    verify(replace(claim, function=recorded, pinned=None), examples=1)
    stated = [growth.error is not None for growth in growths if growth]
    assert stated and all(stated)


def test_a_new_argument_has_a_default_and_reaches_the_queue():
    example = {"load": 20.0, "impatience": 3.0, "score": 0.5}
    assert not replay("erlang-a-birth-death", example)
    slow, fast = (Oracle().queue(20, 3, 22, service_rate) for service_rate in (1, 60))
    assert fast.mean_queue == pytest.approx(slow.mean_queue)
    assert fast.mean_wait_all == pytest.approx(slow.mean_wait_all / 60)


def test_the_bound_on_the_diffusion_gap_is_the_same_in_any_unit_of_time():
    example = {"noise": "uniform", "spread": "0.4*n^0.5", "impatience": 10.0, "ratio": 0.0}
    example |= {"load": 1000.0, "service_rate": 60.0, **wages(0.9, 0.03)}
    assert CLAIMS["diffusion-gap-small"].function(Oracle(), **example) is True


def test_that_bound_fails_where_two_unlike_plans_tie_and_so_the_claim_leaves_them_out():
    given = {"noise": "uniform", "spread": "0.9*n^0.5", "impatience": 3.0, **wages(0.5, 0.4995743)}
    problem = system(loads=[1e4], **given)
    assert (solve(problem).kind, solve(problem, "diffusion").kind) == ("flexible", "fixed")
    assert diffusion_gap(problem) > 1 / (10 * 1e4**0.5)
    assert CLAIMS["diffusion-gap-small"].function(Oracle(), load=1e4, ratio=0.0, **given) is None


@pytest.mark.parametrize("load", [1e3, 1e4])
def test_the_erratum_on_a_pole_leaves_a_gap_of_order_one_over_the_load(load):
    problem = system(wages(0.99, 0.25)["costs"], "beta(0.5, 0.5)", "n/2", [load])
    assert round(load * Oracle().gap(problem, "stochastic-fluid"), 3) == 0.013


@pytest.mark.parametrize("family", sampled(["patience", "seen-demand", "own-cost"], every=3))
def test_the_claims_beyond_the_paper_are_supported(family):
    assert {finding.verdict for finding in verify(family, examples=8)} == {"supported"}
