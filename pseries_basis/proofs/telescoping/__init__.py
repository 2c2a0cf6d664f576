"""Evidence by creative telescoping, and the bookkeeping that ties it to a formula."""
