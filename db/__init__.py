"""The ledger: one SQLite file of append-only, hash-chained events. Internal."""
