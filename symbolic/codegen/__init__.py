"""Stand-alone solvers, printed from the derived formulas."""
