"""The formula: an immutable tree of sums and terms, its values, and its shortest form."""
