"""Series with closed-form coefficients: the solutions of an equation in one basis."""
