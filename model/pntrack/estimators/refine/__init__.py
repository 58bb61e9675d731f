"""Decision-directed refinement: the data's own phase errors, smoothed, turn the samples once more."""
