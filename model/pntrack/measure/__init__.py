"""Error rates on one set of trials and statistics: `loss`, and `sweep`."""
