"""All text, in and out."""
