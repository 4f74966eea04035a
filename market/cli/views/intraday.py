"""Intraday orders, books and trades."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from db.ledger import Ledger
from db.queries.frames import frame
from db.queries.intraday import by_period, order_book
from db.reader import Reader
from market.api.access import cleared_days, require_period
from market.api.intraday import Placement
from market.cli.terminal import number, print_json, print_table, say, spans
from market.cli.views import currency_of, titled
from market.results.published import published

_MOST_ROWS = 20


def _mw(value: float) -> str:
    return number(value, 3).rstrip("0").rstrip(".")


Columns = dict[str, tuple[str, Callable[[Any], str]]]
"""Each column's header, and how to write its cells."""
_PERIOD: Columns = {"period": ("Period>", str)}
_TIME: Columns = {"time": ("Time", lambda time: time[5:19])}
_ORDER: Columns = {
    "order": ("Order>", str),
    "side": ("Side", str),
    "resource": ("Resource", str),
    "price": ("Price>", number),
}
_FATE: Columns = {"mw": ("MW>", _mw), "traded_mw": ("Traded>", _mw), "left_mw": ("Left>", _mw)}
_TRADE: Columns = {
    "seller_resource": ("Seller", str),
    "buyer_resource": ("Buyer", str),
    "mw": ("MW>", _mw),
    "price": ("Price>", number),
    "amount": ("Amount>", number),
}
_DEPTH: Columns = {
    "buy_mw": ("MW to buy>", _mw),
    "best_buy": ("Best buy>", number),
    "best_sell": ("Best sell>", number),
    "sell_mw": ("MW to sell>", _mw),
    "traded_mw": ("MW traded>", _mw),
    "mean_price": ("Mean price>", number),
}


def show_placement(ledger: Path, placed: Placement) -> None:
    currency, days = currency_of(ledger), ", ".join(placed.orders["day"].unique())
    orders, trades = _counted(placed.orders, "order"), _counted(placed.trades, "trade")
    say(f"Placed {orders} for {days}, and made {trades}.", "bold")
    _print_last(titled("Orders", currency, "MWh"), placed.orders, _PERIOD | _ORDER | _FATE)
    _print_last(titled("Trades", currency), placed.trades, _PERIOD | _TIME | _TRADE)
    _print_cancelled("Cancelled, so that nobody trades with itself", placed.cancelled)


def show_cancelled(ledger: Path, cancelled: pd.DataFrame) -> None:
    _print_cancelled(titled("Cancelled", currency_of(ledger), "MWh"), cancelled)


def show_book(ledger: Path, day: str | None, period: int | None) -> None:
    with Ledger.open(ledger).reading() as reader:
        when, trades = _trades(reader, day, period)
        book = order_book(reader, when)
    book = book if period is None else book[book["period"] == period]
    title = titled(f"Orders for {_span(when, period)}", currency_of(ledger), "MWh")
    if book.empty:
        say(f"No orders rest for {_span(when, period)}. Place one with `gridclear buy` or `sell`.")
    elif period is None:
        _print(title, by_period(book, trades), _PERIOD | _DEPTH)
    else:
        # A ladder: the dearest at the top, and the best of either side in the middle.
        sells, buys = (book[book["side"] == side][:_MOST_ROWS] for side in ("sell", "buy"))
        _print(title, ladder := pd.concat([sells[::-1], buys]), _ORDER | _FATE | _TIME)
        if len(ladder) < len(book):
            say(f"The best {len(ladder)} of {len(book):,}. --json prints them all.")
    if closed := spans(book["period"][~book["open"].astype(bool)]):
        say(f"Periods that have closed, and whose orders have lapsed: {closed}.")


def show_trades(ledger: Path, day: str | None, period: int | None, *, as_json: bool) -> None:
    with Ledger.open(ledger).reading() as reader:
        when, trades = _trades(reader, day, period)
    if as_json:
        print_json(published("trades", trades))
    elif trades.empty:
        say(f"Nothing has been traded for {_span(when, period)}.")
    else:
        title = titled(f"Trades for {_span(when, period)}", currency_of(ledger))
        _print_last(title, trades, _PERIOD | _TIME | _TRADE)


def _trades(reader: Reader, day: str | None, period: int | None) -> tuple[date, pd.DataFrame]:
    row = cleared_days(reader, day)[-1]
    trades = frame(reader, [row], "trades")
    if period is None:
        return row.day, trades
    require_period(reader, row, period)
    return row.day, trades[trades["period"] == period]


def _span(day: date, period: int | None) -> str:
    return str(day) if period is None else f"period {period} of {day}"


def _counted(rows: pd.DataFrame, noun: str) -> str:
    return f"1 {noun}" if len(rows) == 1 else f"{len(rows):,} {noun}s"


def _print_cancelled(title: str, orders: pd.DataFrame) -> None:
    _print_last(title, orders, _PERIOD | _ORDER | {"cancelled_mw": ("MW>", _mw)})


def _print_last(title: str, rows: pd.DataFrame, columns: Columns) -> None:
    if len(rows):
        _print(title, rows[-_MOST_ROWS:], columns)
    if len(rows) > _MOST_ROWS:
        say(f"The last {_MOST_ROWS} of {len(rows):,}. --json prints them all.")


def _print(title: str, rows: pd.DataFrame, columns: Columns) -> None:
    cells = (map(write, rows[name]) for name, (_, write) in columns.items())
    print_table(title, [header for header, _ in columns.values()], zip(*cells, strict=True))
