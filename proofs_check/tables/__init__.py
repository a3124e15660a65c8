"""The paper's five tables, as printed and as recomputed."""
