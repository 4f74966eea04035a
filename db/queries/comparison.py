"""Two ledgers side by side, over the days that both have cleared."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from db.models import DayRow
from db.queries.frames import frame, summary_frame, totals
from db.reader import Reader


@dataclass(frozen=True)
class Comparison:
    """Each table has the columns `a`, `b` and `change`, which is b less a."""

    days: list[str]
    totals: pd.DataFrame
    """By measure."""
    participants: pd.DataFrame
    """Profit, which for a consumer is minus its bill. A positive change is a gain."""
    prices: pd.DataFrame
    """Each bus's mean price."""


def compare(a: tuple[Reader, Sequence[DayRow]], b: tuple[Reader, Sequence[DayRow]]) -> Comparison:
    sides = {"a": _figures(*a), "b": _figures(*b)}
    tables = []
    for index, key in enumerate(("measure", "participant", "bus")):
        table = pd.concat({name: side[index] for name, side in sides.items()}, axis=1)
        table = table.fillna(0.0) if key == "participant" else table
        table = table.assign(change=table["b"] - table["a"])
        tables.append((table.round(2) if key == "participant" else table).rename_axis(key))
    return Comparison([row.day.isoformat() for row in a[1]], *(t.reset_index() for t in tables))


def _figures(reader: Reader, days: Sequence[DayRow]) -> tuple[pd.Series, pd.Series, pd.Series]:
    return (
        pd.Series(totals(summary_frame(days))),
        frame(reader, days, "accounts").groupby("participant", sort=False)["profit"].sum(),
        frame(reader, days, "prices").groupby("bus", sort=False)["lmp"].mean(),
    )
