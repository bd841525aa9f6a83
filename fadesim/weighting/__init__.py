"""States drawn where fades are, and the weights that make them a fair sample."""
