"""Other markets on the same offers, each built from the nodal one."""
