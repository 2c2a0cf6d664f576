"""``DefiniteSum``, solving in a given basis, and identities."""
