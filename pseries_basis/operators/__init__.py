"""The ring of recurrence operators, its Euclidean algorithms, and the bridge to ore_algebra."""
