"""Special functions and quadrature that work in logarithms."""
