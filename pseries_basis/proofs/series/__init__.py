"""The factorial-basis method as evidence: the formula is a series that an operator kills."""
