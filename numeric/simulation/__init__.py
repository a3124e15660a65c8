"""Callers, one by one: the witness for the formulas, and what goes beyond them."""
