"""General solvers, which know nothing of electricity."""
