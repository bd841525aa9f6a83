"""Random paths that can be evaluated at any time, and the scene that hands them out."""
