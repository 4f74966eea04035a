"""The pages, by path. Each is a function from a view to its cards."""

from collections.abc import Callable
from contextlib import suppress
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
    voltages,
    wind,
)
from dashboard.view import CannotShowError, View


class Page(NamedTuple):
    title: str
    draw: Callable[[View], list[Component]]
    scope: Literal["day", "range", "ledger"]
    """What it has to be drawn again for, as a ledger grows."""
    needs: str | None = None
    """A result's column, without which the day has no tab for this page."""


PAGES = {
    "/": Page("Overview", overview.draw, "range"),
    "/schedule": Page("Schedule", schedule.draw, "day"),
    "/prices": Page("Prices", prices.draw, "day"),
    "/flexibility": Page("Flexibility", flexibility.draw, "day"),
    "/congestion": Page("Congestion", congestion.draw, "range"),
    "/voltages": Page("Voltages", voltages.draw, "day", "voltages/period"),
    "/design": Page("Design", design.draw, "day", "surplus/surplus"),
    "/wind": Page("Wind", wind.draw, "day", "scenario_summary/probability"),
    "/intraday": Page("Intraday", intraday.draw, "day", "orders/period"),
    "/real-time": Page("Real time", realtime.draw, "day", "balancing/period"),
    "/settlement": Page("Settlement", settlement.draw, "range"),
    "/contracts": Page("Contracts", contracts.draw, "ledger"),
    "/ledger": Page("Ledger", ledger.draw, "ledger"),
    "/compare": Page("Compare", compare.draw, "ledger"),
}


def tabs(view: View, current: str) -> dict[str, Page]:
    """The pages that have something for the chosen day, and the one on show."""
    recorded: set[str] = set()
    with suppress(CannotShowError):
        tables = view.reader.day_tables(view.day, [p.needs for p in PAGES.values() if p.needs])
        recorded = {f"{name}/{column}" for name, table in tables.items() for column in table}
    return {
        path: page
        for path, page in PAGES.items()
        if page.needs is None or page.needs in recorded or path == current
    }
