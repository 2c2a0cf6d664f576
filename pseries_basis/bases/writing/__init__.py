"""
From a series in a basis to its formula.

A stored proof is checked by writing its series again, so the wording here must never change.
Better wording belongs in :mod:`pseries_basis.formulas.shortest`.
"""
