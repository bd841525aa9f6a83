"""The processes that channels are built from: a density and the spread of a Gaussian slope."""
