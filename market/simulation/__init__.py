"""Running a market for weeks and years: drawn days, bidders, and studies of many runs."""
