"""Compatibilities, the families of bases, their series and the associated operator."""
