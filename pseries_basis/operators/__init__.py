"""Ground fields, the ring of recurrence operators, reading text, and the bridge to ore_algebra."""
