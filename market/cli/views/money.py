"""Statements, resettlements and comparisons."""

from pathlib import Path

import pandas as pd

from db.queries.comparison import Comparison
from db.queries.statement import Statement
from market.cli.terminal import number, print_table, say
from market.cli.views import currency_of, titled
from market.register import natural_order

_MOST_BUSES = 10
_RULES = {"lmp": "LMP", "convex_hull": "hull"}


def show_settlement(settlement: pd.DataFrame, currency: str) -> None:
    if settlement.empty:
        return
    # The operator's charges share a column, as do those for reserve, to fit a terminal.
    own = settlement["charge"].isin(["congestion_rent", "loss_surplus", "rounding"])
    column = settlement["charge"].mask(own, "network").replace("reserve_charge", "reserve")
    cents = settlement.assign(charge=column).pivot_table(
        "cents", "participant", "charge", aggfunc="sum"
    )
    cents = cents.reindex(sorted(cents.index, key=natural_order)).assign(net=cents.sum(axis=1))
    rows = [[name, *(number(c / 100) for c in row)] for name, row in cents.iterrows()]
    rows.append(["Total", *(number(c / 100) for c in cents.sum())])
    headers = [f"{charge.replace('_', '-').capitalize()}>" for charge in cents.columns]
    print_table(titled("Settlement", currency), ["Participant", *headers], rows, total=True)
    if own.any():
        kept = settlement[own].groupby("charge")["cents"].sum() / 100
        say("Network: " + ", ".join(f"{n} {number(v)}".replace("_", " ") for n, v in kept.items()))
    if paid := settlement["cents"][settlement["charge"] == "reserve"].sum():
        say(f"Reserve: {number(paid / 100)} paid to providers, and charged to loads")


def show_opportunity(opportunity: pd.DataFrame, currency: str) -> None:
    """Only convex-hull pricing records it."""
    if opportunity.empty:
        return
    names = opportunity["resource"].replace("", "(network)")
    columns = [f"{w}_{rule}" for w in ("make_whole", "lost_opportunity") for rule in _RULES]
    money = opportunity.set_index(names)[columns]
    headers = [f"{what} {rule}>" for what in ("Make-whole", "Lost") for rule in _RULES.values()]
    title = titled("Make-whole and lost opportunity under each rule", currency)
    _print_with_total(title, ["Resource", *headers], money[money.round(2).any(axis=1)])


def show_statement(ledger: Path, participant: str, day: str | None, bill: Statement) -> None:
    currency, resources = currency_of(ledger), bill.resources.set_index("resource")
    say(f"Statement of {participant}, for {day or 'all cleared days'}", "bold")
    say("Money is positive when received, and energy when sold.")
    if resources["true_cost"].equals(resources["offered_cost"]):
        resources = resources.drop(columns="true_cost")
    headers = [f"{name.replace('_', ' ').capitalize()}>" for name in resources.columns[1:]]
    _print_with_total(titled("By resource", currency), ["Resource", "MWh>", *headers], resources)
    charges = bill.charges.set_index("charge")
    _print_with_total(titled("By charge", currency), ["Charge", "Amount>"], charges)


def show_resettlement(ledger: Path, day: str, changes: pd.DataFrame) -> None:
    say(f"Corrected {day}.", "bold")
    title = titled("Resettlement", currency_of(ledger))
    _print_with_total(title, ["Participant", "Amount>"], changes.set_index("participant"))


def show_comparison(a: Path, b: Path, comparison: Comparison) -> None:
    days, currency = comparison.days, currency_of(a)
    say(f"A is {a} and B is {b}, from {days[0]} to {days[-1]}.", "bold")
    prices = comparison.prices.loc[comparison.prices["change"].abs().nlargest(_MOST_BUSES).index]
    for title, headers, table in (
        (titled("Totals", currency), ["Measure", "A>", "B>", "Change>"], comparison.totals),
        (titled("Profit", currency), ["Participant", "A>", "B>", "Gain>"], comparison.participants),
        (
            titled("Mean prices that moved most", currency, "MWh"),
            ["Bus", "A>", "B>", "Change>"],
            prices,
        ),
    ):
        rows = (
            [name, number(before), number(after), number(change, sign="+")]
            for name, before, after, change in table.itertuples(index=False)
        )
        print_table(title, headers, rows)


def _print_with_total(title: str, headers: list[str], table: pd.DataFrame) -> None:
    rows = [[name, *map(number, row)] for name, row in [*table.iterrows(), ("Total", table.sum())]]
    print_table(title, headers, rows, total=True)
