"""Checking many claims, and replaying one counterexample."""

import inspect
from collections.abc import Iterable
from concurrent.futures import Executor

from numeric._numerics.parallel import Progress, results_in_order
from numeric.model import Supply
from proofs_check.claims import Claim, Inputs
from proofs_check.findings import Finding, Options
from proofs_check.paper import CLAIMS
from proofs_check.runner import check
from proofs_check.search import fails_in_mpmath
from proofs_check.theorems import formula_search
from symbolic.distributions.noise import NoiseLike
from symbolic.errors import InputError, unknown, whole
from symbolic.results import Results


def _matching(wanted: str | Claim) -> list[str | Claim]:
    if isinstance(wanted, Claim) or wanted in CLAIMS:
        return [wanted]
    if family := [id for id in CLAIMS if id.startswith(f"{wanted}-")]:
        return list(family)
    raise unknown("claim", wanted, CLAIMS)


def chosen_claims(claims: Iterable[str | Claim] | str | Claim) -> dict[str, str | Claim]:
    """By id, each once: registered claims as their ids, and the user's own as they are."""
    wanted = [claims] if isinstance(claims, str | Claim) else list(claims) or list(CLAIMS)
    matches = (each for entry in wanted for each in _matching(entry))
    return {each if isinstance(each, str) else each.id: each for each in matches}


def _check(task: tuple[str | Claim, Options]) -> Finding:
    claim, options = task
    return check(CLAIMS[claim] if isinstance(claim, str) else claim, options)


def verify(
    claims: Iterable[str | Claim] | str | Claim = (),
    *,
    examples: int = 60,
    seed: int = 0,
    noise: NoiseLike | None = None,
    spread: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Results[Finding]:
    """Prove, support or refute claims. A seed gives the same findings on any executor.

    Args:
        claims: Ids, starts of ids such as "lemma-5", or your own claims; by default all ids.
        examples: How many to draw for a claim, and a third as many for one with a proof. An order
            claim climbs one ladder for every 30, besides those at the edges of its domain.
        seed: Any whole number from 0 up.
        noise: Use this ε in place of drawn ones.
        spread: Use this σ in place of drawn ones, where a claim is about such a spread; any other
            claim about spreads is "not applicable".
        executor: Processes or a cluster, for the claims that are given by id.
        progress: Called with the claims done and the claims in all.

    Returns:
        A list with the `Finding` of each claim, which also has `to_frame()`.

    >>> verify("lemma-4", examples=10).to_frame()[["id", "expected"]].shape
    (3, 2)
    """
    Supply("n" if spread is None else spread, "uniform" if noise is None else noise)
    options = Options(
        whole("examples", examples, least=1, most=1e7), whole("seed", seed), noise, spread
    )
    chosen = chosen_claims(claims)
    # A claim of the user's own holds functions that other processes could not load.
    where = executor if all(isinstance(each, str) for each in chosen.values()) else None
    return Results(
        results_in_order(_check, [(each, options) for each in chosen.values()], where, progress)
    )


def replay(claim: str | Claim, counterexample: Inputs) -> bool:
    """Whether `counterexample` breaks the claim, computed in mpmath.

    Args:
        claim: An id, or a claim of your own.
        counterexample: A value for each of its arguments, as a `Finding` gives them.

    Returns:
        True if the claim fails there.

    >>> replay("unit-variance-printed", {"noise": "uniform"})
    True
    """
    if isinstance(claim, str):
        if claim not in CLAIMS:
            raise unknown("claim", claim, CLAIMS)
        claim = CLAIMS[claim]
    if claim.formula and (not claim.inputs or "values" in (counterexample or ())):
        claim = formula_search(claim)
    arguments = inspect.signature(claim.function).parameters.values()
    optional = {each.name for each in arguments if each.default is not each.empty}
    if (
        not isinstance(counterexample, dict)
        or not set(claim.inputs) - optional <= set(counterexample) <= set(claim.inputs)
        or not claim.inputs
    ):
        raise InputError(f"{claim.id} takes the arguments: {', '.join(claim.inputs) or 'none'}")
    try:
        return fails_in_mpmath(claim, counterexample)
    except (TypeError, LookupError, AttributeError, ArithmeticError) as error:
        raise InputError(f"the example does not fit {claim.id}: {error!r}") from None
