"""Contracts over the periods of a day."""

import pandas as pd

_TERMS = ["contract", "kind", "seller", "buyer", "source_bus", "sink_bus"]
_PRICES = ["price", "market_price"]
_MONEY = ["amount", "network_charge", "shortfall"]


def by_contract(contracts: pd.DataFrame, period_h: float) -> pd.DataFrame:
    """The `contracts` table in sums, with `mwh`, `path` and prices that are means by energy."""
    mwh = contracts["mw"] * period_h
    energy = {"mwh": mwh, "priced_mwh": mwh.where(contracts["price"].notna())}
    weighted = contracts.assign(**energy, **{name: contracts[name] * mwh for name in _PRICES})
    total = weighted.groupby(_TERMS, sort=False)[[*energy, *_PRICES, *_MONEY]].sum(min_count=1)
    total = total.round(dict.fromkeys(_MONEY, 2)).reset_index()
    source, sink = total["source_bus"], total["sink_bus"]
    return total.assign(
        price=total["price"] / total["priced_mwh"],
        market_price=total["market_price"] / total["mwh"],
        path=source.where(source == sink, source + " to " + sink),
    )
