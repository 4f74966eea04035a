"""The pages, by path. Each is a function from a view to its cards."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from dash.development.base_component import Component

from dashboard.pages import (
    compare,
    congestion,
    contracts,
    design,
    flexibility,
    intraday,
    ledger,
    overview,
    prices,
    realtime,
    schedule,
    settlement,
    wind,
)
from dashboard.view import View


class Page(NamedTuple):
    title: str
    draw: Callable[[View], list[Component]]
    scope: Literal["day", "range", "ledger"]
    """What it has to be drawn again for, as a ledger grows."""


PAGES = {
    "/": Page("Overview", overview.draw, "range"),
    "/schedule": Page("Schedule", schedule.draw, "day"),
    "/prices": Page("Prices", prices.draw, "day"),
    "/flexibility": Page("Flexibility", flexibility.draw, "day"),
    "/real-time": Page("Real time", realtime.draw, "day"),
    "/wind": Page("Wind", wind.draw, "day"),
    "/congestion": Page("Congestion", congestion.draw, "range"),
    "/design": Page("Design", design.draw, "day"),
    "/intraday": Page("Intraday", intraday.draw, "day"),
    "/settlement": Page("Settlement", settlement.draw, "range"),
    "/contracts": Page("Contracts", contracts.draw, "ledger"),
    "/ledger": Page("Ledger", ledger.draw, "ledger"),
    "/compare": Page("Compare", compare.draw, "ledger"),
}
