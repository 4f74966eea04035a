"""Which units run, and when."""
