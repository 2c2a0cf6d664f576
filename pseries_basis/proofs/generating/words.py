def explanation(*a): return iter(())
