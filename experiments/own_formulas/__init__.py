"""A user's own formulas. Only the command line or Python can name one, never a config or a run."""
