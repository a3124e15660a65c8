"""Checks: the paper's claims as proofs and Hypothesis properties, and its tables."""

from proofs_check import facts, symbols
from proofs_check.claims import Check, Claim, Verdict, for_all, of_order, proof
from proofs_check.findings import Finding
from proofs_check.growth import Growth
from proofs_check.oracle import Oracle, system
from proofs_check.paper import CLAIMS
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.prover.unproved import UnprovedStepError
from proofs_check.readable import proofs
from proofs_check.strategies import costs, decimals, loads, noises, spreads
from proofs_check.tables.cells import Cell
from proofs_check.tables.recompute import reproduce
from proofs_check.theorems import theorem
from proofs_check.verification import replay, verify

__all__ = [
    "CLAIMS",
    "Argument",
    "Cell",
    "Check",
    "Claim",
    "Finding",
    "Growth",
    "Oracle",
    "Statement",
    "UnprovedStepError",
    "Verdict",
    "costs",
    "decimals",
    "facts",
    "for_all",
    "loads",
    "noises",
    "of_order",
    "proof",
    "proofs",
    "replay",
    "reproduce",
    "spreads",
    "symbols",
    "system",
    "theorem",
    "verify",
]
