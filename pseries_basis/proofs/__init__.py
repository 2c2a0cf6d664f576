"""Proofs as data, how they are built and printed, and the checker."""
