"""Local search over commitments, with each period dispatched alone by a compiled simplex."""
