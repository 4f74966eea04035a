"""The `gridclear` command. Commands import the heavy modules only once they run."""
