"""Start Sage, so that every other module can import from specific Sage modules."""

# SageMath 9.5 has circular imports unless sage.all comes first; the wheels have no sage.all.
try:
    import sage.all
except ImportError:
    try:
        import sage.all__sagemath_symbolics  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "pseries_basis needs Sage: run it inside SageMath, or install it with its "
            "'passagemath' extra"
        ) from error
