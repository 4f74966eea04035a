"""The ledger's one failure."""


class LedgerError(Exception):
    """The ledger cannot be read or written. The message names the file and the cure."""
