"""The routes from a generating function to a formula for its coefficients."""
