"""What a search alone finds of a claim."""

from collections import Counter
from dataclasses import replace

from hypothesis import strategies as st

from proofs_check.claims import Check, Claim, Inputs, Verdict
from proofs_check.domain import searched_domain
from proofs_check.findings import Finding, Options, as_json
from proofs_check.ladder import Ladder
from proofs_check.search import Search, fails_in_mpmath

EXAMPLES_PER_LADDER = 30  # a ladder costs about as much as this many plain examples
_HUNT = 20  # times the examples, for a property that is expected to fall
_SECOND_WITNESS = 3  # a proved claim is searched with this many times fewer examples
_MOST_TURNS = 30


def _run_search(claim: Claim, own: Inputs, options: Options) -> Search:
    budget = options.examples
    if claim.argument:
        budget = -(-budget // _SECOND_WITNESS)
    if claim.kind == "order":
        budget = -(-budget // EXAMPLES_PER_LADDER)
    elif claim.expected is Verdict.REFUTED and not own:
        budget *= _HUNT
    search = Search(claim)

    def draw(given: Inputs, examples: int, turn: object) -> None:
        chosen = {name: st.just(value) for name, value in {**given, **own}.items()}
        search.run({**claim.inputs, **chosen}, examples, f"{options.seed} {claim.id} {turn}")

    for corner in claim.corners:
        if not search.failures:
            draw(corner, 1, corner)
    # A case that no draw has reached earns further draws.
    for turn in range(_MOST_TURNS):
        reached = {each.case for _, each in search.checked if isinstance(each, Check)}
        if search.failures or (turn and reached >= set(claim.cases)) or turn > 1 > len(reached):
            break
        draw({}, budget, turn)
    return search


def searched(claim: Claim, own: Inputs, options: Options, blank: Finding) -> Finding:
    """The `blank` finding, filled in by a search in which the user's `own` values are fixed."""
    search = _run_search(claim, own, options)
    reached = Counter(c.case for _, c in search.checked if isinstance(c, Check) and c.case)
    ladders = {i: each for i, (_, each) in enumerate(search.checked) if isinstance(each, Ladder)}
    top = min((ladder.loads[-1] for ladder in ladders.values()), default=None)
    found = replace(
        blank,
        examples=len(search.checked),
        cases={case: reached[case] for case in claim.cases or sorted(reached)},
        ladders=tuple(ladders.values()),
        domain=searched_domain([inputs for inputs, _ in search.checked], top),
    )
    if search.failures:
        # Shrinking may end on a tie that only rounding breaks, so fall back on earlier steps.
        steps = list({repr(each): each for each in reversed(search.failures)}.values())
        for inputs in steps[:3] + steps[3:][-1:]:
            if fails_in_mpmath(claim, inputs):
                note = "found by the search"
                return replace(found, verdict=Verdict.REFUTED, counterexample=inputs, note=note)
    if claim.pinned and not own and fails_in_mpmath(claim, claim.pinned):
        return replace(found, verdict=Verdict.REFUTED, counterexample=claim.pinned, note="pinned")
    if search.failures:
        note = "it fails in floats, but mpmath does not confirm that"
        return replace(found, counterexample=search.failures[-1], note=note)
    if not search.checked:
        verdict = Verdict.NOT_APPLICABLE if own else Verdict.INCONCLUSIVE
        return replace(found, verdict=verdict, note="no example met its conditions")
    if unsettled := [i for i, each in ladders.items() if each.verdict is Verdict.INCONCLUSIVE]:
        return replace(found, note=f"not settled for {as_json(search.checked[unsettled[0]][0])}")
    if missed := [case for case, count in found.cases.items() if not count]:
        note = f"no example reached case {missed[0]}"
        # The user's own noise or spread may rule a case out.
        return replace(found, verdict=Verdict.SUPPORTED if own else found.verdict, note=note)
    return replace(found, verdict=Verdict.SUPPORTED)
