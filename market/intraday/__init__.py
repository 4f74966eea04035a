"""Continuous trading of a cleared day: orders in, trades and their charges out."""
