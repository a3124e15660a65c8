"""Users' formulas, read and never executed."""
