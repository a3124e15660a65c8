"""The kernel: the terms of a formula, their meaning for Z3, and the rules of a proof."""
