"""Exact fields, polynomials in the index, work modulo a prime, and linear algebra."""
