"""Formulas put together from parts that have evidence of their own."""
