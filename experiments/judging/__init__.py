"""Comparing what formulas predict with what was simulated."""
