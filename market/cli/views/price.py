"""The explanation of one price."""

from pathlib import Path

from db.queries.explanation import Explanation
from market.cli.terminal import number, print_table, say
from market.cli.views import currency_of, titled


def show_explanation(ledger: Path, price: Explanation) -> None:
    currency = currency_of(ledger)
    say(f"Bus {price.bus}, {price.day}, period {price.period}", "bold")
    rows = [[part, number(value, 3), why] for part, value, why in price.parts()]
    print_table(titled("Price", currency, "MWh"), ["Part", "Amount>", "Why"], rows, total=True)

    if len(price.setters):
        headers = ["Resource", "Owner", "Bus", "Role", "MW>", "Price>", "MW per extra MW>"]
        shown = len(headers) - price.setters["response"].isna().all()
        setters = (
            [*names, number(mw, 1), number(offer, 3), number(response, 3)][:shown]
            for *names, mw, offer, response in price.setters.itertuples(index=False)
        )
        print_table("Set by", headers[:shown], setters)
    else:
        say("\nNo step is at this price: any price in a range would clear the market.")

    if len(price.lines):
        headers = ["Line", "From", "To", "MW>", "Shadow price>", "Shift factor>", "Adds>"]
        lines = (
            [*names, number(mw, 1), number(shadow, 3), number(shift, 3), number(adds, 3, sign="+")]
            for *names, mw, shadow, shift, adds in price.lines.itertuples(index=False)
        )
        print_table("Moved by", headers, lines)
