"""Published formulas, one module a paper, as printed even where they are wrong.

Corrected forms stand beside them under their own names. Keyword parameters are named as the
fields of the matching law.
"""
