"""The paper's results and our own, each as a formula with its proof."""
