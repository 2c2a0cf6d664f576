"""Writing a sum as a person would."""
