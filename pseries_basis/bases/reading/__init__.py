"""Reading a sum that the user types."""
