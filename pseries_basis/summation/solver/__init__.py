"""The steps of creative telescoping: bounds, a trial modulo a prime, the exact solution."""
