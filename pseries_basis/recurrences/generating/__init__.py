"""The generating function of a sequence: its equations, their solutions, and their proof."""
