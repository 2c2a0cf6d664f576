"""One scalar recurrence: its terms, its hypergeometric solutions, and guessing it."""
