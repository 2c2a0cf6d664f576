"""The command ``pseries-basis``, and batches of jobs."""
