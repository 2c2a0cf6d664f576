"""Stored objects: the current format of pickles, and the earlier ones."""
