"""The mathematics on trial, with no nodes: the paper's experiment and the fairness report."""
