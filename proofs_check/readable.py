"""Checked proofs, written out for a person."""

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from proofs_check.argument import Argument, Proof
from proofs_check.claims import Claim
from proofs_check.paper import CLAIMS
from proofs_check.paper.proofs.facts import MEANINGS
from proofs_check.verification import chosen_claims
from symbolic.errors import InputError
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.document import NOTATION, Document
from symbolic.theory.thresholds import cancel_arguments

_SIGNS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_FACTS = "; ".join(f"[{name}] {meaning}" for name, meaning in MEANINGS.items())


def _lines(
    relation: sp.Basic, names: Mapping[sp.Expr, sp.Symbol], lead: str = ""
) -> Iterator[Formula]:
    """One equation or inequality a line, joined by words."""
    joints = {
        sp.And: (lead, "and"),
        sp.Or: (f"{lead} either".strip(), "or"),
        sp.Implies: (f"{lead} if".strip(), "then"),
        sp.Equivalent: (lead, "exactly if"),
    }
    if type(relation) in joints:
        first, later = joints[type(relation)]
        for i, part in enumerate(relation.args):
            yield from _lines(part, names, later if i else first)
    elif relation is not sp.true:
        short = {cancel_arguments(value): name for value, name in names.items()}
        short |= {sp.cancel(value): name for value, name in names.items()}
        left, right = (cancel_arguments(side).xreplace(short) for side in relation.args)
        yield Formula(left, right, relation=_SIGNS[relation.rel_op], lead=lead)


def _written(claim: Claim, argument: Argument) -> Derivation:
    names, steps = argument.names, []
    if names:
        steps.append(Step("Write:", tuple(Formula(name, value) for value, name in names.items())))
    for text, relations in argument.assumptions:
        lines = (line for relation in relations for line in _lines(relation, names))
        steps.append(Step(f"Assume. {text}", tuple(lines)))
    for number, step in enumerate(argument.steps, 1):
        by = f", from {', '.join(f'[{name}]' for name in step.facts)}" if step.facts else ""
        text = f"Step {number}. {step.text} (Checked by {step.checker}{by}.)"
        steps.append(Step(text, tuple(_lines(step.relation, names))))
    source = "Beyond the paper" if claim.source == "own" else claim.source
    return Derivation(claim.id, f"{claim.id}: {claim.statement}", source, (), tuple(steps))


def proofs(claims: Iterable[str] | str = ()) -> Document:
    """Check the proofs of claims, and write them out.

    Args:
        claims: Ids, or starts of ids such as "lemma-5"; by default every claim that has a proof.

    Returns:
        A `Document`, which renders as text, Markdown, LaTeX or HTML, and in a notebook.

    >>> print(proofs("omega-negative")[0].steps[-1].text)
    Step 2. The bracket is positive. (Checked by Z3, from [partial-mean].)
    """
    chosen, proved = [CLAIMS[id] for id in chosen_claims(claims)], dict[Proof, Argument]()
    written = [
        _written(claim, Argument(claim.argument, proved)) for claim in chosen if claim.argument
    ]
    if not written:
        raise InputError(f"{chosen[0].id} has no proof; it is checked by a search alone")
    notation = (
        f"{NOTATION} A step may rest on these facts, or on another claim by its id: {_FACTS}."
    )
    return Document("Proofs, for any noise", tuple(written), notation)
