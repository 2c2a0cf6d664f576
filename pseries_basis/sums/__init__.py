"""Solving in a basis, the resulting sums, their proofs, and the search for a kernel."""
