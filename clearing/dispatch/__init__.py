"""Least-cost output and prices for a given commitment."""
