"""A market in a ledger: what the command line does, from Python."""
