"""What is behind each public basis: plain data that knows its elements and its rules."""
