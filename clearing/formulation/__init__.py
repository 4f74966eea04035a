"""The market as a programme: one function for each family of constraints.

Dispatch, the Lagrangian relaxation, the MILP and convex-hull pricing all compose these. Costs are
per hour. Arrays of columns and rows are laid out like the problem's own.
"""
