"""Dash pages over the ledger's read queries. They never write and never solve. Internal."""
