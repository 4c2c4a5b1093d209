"""The gate: which reports may be used, and what stands in the way of a plan."""
