"""Evidence that a formula is the coefficient of a function, which satisfies a recurrence."""
