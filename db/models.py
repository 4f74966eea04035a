"""The ledger's SQL tables. The migrations create them; these classes only map them."""

from datetime import date

from sqlmodel import Field, SQLModel


class EventRow(SQLModel, table=True):
    """The truth. Triggers refuse any change to a row once it is written."""

    __tablename__ = "events"

    sequence: int = Field(primary_key=True)
    recorded_at: str
    kind: str
    version: int
    day: date | None = None
    """None for an event that stands for every open day."""
    participant: str | None = None
    payload: str
    """JSON."""
    tables: bytes | None = None
    """A result's tables, packed by `db.columns`."""
    previous_hash: str
    hash: str


class DayRow(SQLModel, table=True):
    """Derived from the events: the result in force for each cleared day."""

    __tablename__ = "days"

    day: date = Field(primary_key=True)
    gate_sequence: int
    """The event that first cleared the day."""
    sequence: int
    """That event, or the latest correction to it."""
    summary: str
    """JSON."""
