"""The paper's thresholds and hedges as numbers, and the plans that they prescribe."""
