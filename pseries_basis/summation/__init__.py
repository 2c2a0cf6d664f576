"""From a formula to its recurrence."""
