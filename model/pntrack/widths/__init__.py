"""Word lengths: ranges, error budget, sensitivity, and the optimiser with its cost model."""
