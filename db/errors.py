"""The ledger's one failure."""


class LedgerError(Exception):
    """The ledger cannot be read or written. The message names the file and the cure."""


def damaged(sequence: int) -> LedgerError:
    return LedgerError(f"Event {sequence} is damaged. Run `gridclear verify`, and restore a copy.")
