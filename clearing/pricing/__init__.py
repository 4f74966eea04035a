"""Nodal prices: which of the clearing prices to publish, and what they are made of."""
