"""Many nodes on one machine, faults, the paper's experiment and benchmarks."""
