"""The objective, and the conditions, thresholds and hedges that sympy derives from it."""
