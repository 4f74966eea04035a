"""Changing a ledger so that its hashes still agree."""

from pathlib import Path

from db.ledger import Ledger
from db.writer import Draft


def rechain(change):
    """What a forger would do: change the last result, and make every hash agree."""
    with (
        Ledger.open(Path("market.db")).reading() as reader,
        Ledger.creating(Path("forged.db")) as writer,
    ):
        *kept, last = reader.every_event()
        tables = reader.tables(last.sequence)
        fields = last.model_dump(include={"kind", "version", "day", "participant", "payload"})
        draft = Draft(**fields, tables=tables)
        writer.copy(kept)
        writer.append([change(draft) or draft])
