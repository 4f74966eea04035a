"""The auctions of transmission rights."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from db.models import EventRow
from db.reader import EventFilter, Reader


@dataclass(frozen=True)
class RightsAuction:
    day: str
    until: str
    """The first and the last day of the rights sold."""
    awards: pd.DataFrame
    """bid, holder, source_bus, sink_bus, mw, price, awarded_mw and path_price."""
    limits: pd.DataFrame
    """day, period, line, outage, is_forward and shadow_price, of the limits that have a price."""

    @property
    def term(self) -> str:
        return self.day if self.day == self.until else f"{self.day} to {self.until}"

    @classmethod
    def of(cls, day: object, payload: Mapping[str, Any]) -> "RightsAuction":
        awards, limits = pd.DataFrame(payload["rows"]), pd.DataFrame(payload["limits"])
        return cls(str(day), str(payload["until"]), awards, limits)


def auctions(reader: Reader) -> list[EventRow]:
    return reader.events(EventFilter(kind="rights_auctioned"))
