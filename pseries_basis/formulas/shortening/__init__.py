"""The steps by which :func:`~pseries_basis.formulas.shortest.shortest` rewrites a formula."""
