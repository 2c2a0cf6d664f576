"""The routes through the factors of an operator, which leave simpler sequences to solve."""
