"""The recorded tables as pandas tables, each beginning with `day`."""

import json
from collections.abc import Iterable

import pandas as pd

from db.columns import WHOLE_DAY
from db.models import DayRow
from db.reader import Reader

_ADDITIVE = (
    *("cost", "true_cost", "consumption_mwh", "losses_mwh", "unserved_mwh", "spilled_mwh"),
    *("congestion_rent", "loss_surplus", "uplift"),
)


def summary_frame(days: Iterable[DayRow]) -> pd.DataFrame:
    summary = pd.DataFrame(
        [{"day": row.day.isoformat(), **json.loads(row.summary)} for row in days]
    )
    return summary.astype(dict.fromkeys(summary.columns.difference(["day", "status"]), float))


def totals(summary: pd.DataFrame) -> dict[str, float]:
    """The summary's figures over all of its days."""
    figures = {name: float(summary[name].sum()) for name in _ADDITIVE}
    paid, bought_mwh = (
        (summary["mean_price"] * summary["consumption_mwh"]).sum(),
        figures["consumption_mwh"],
    )
    return figures | {"mean_price": float(paid / bought_mwh) if bought_mwh else float("nan")}


def day_frames(reader: Reader, day: DayRow, *names: str) -> dict[str, pd.DataFrame]:
    frames = {}
    for name, columns in reader.tables(day.sequence, names).items():
        table = frames[name] = pd.DataFrame({"day": day.day.isoformat(), **columns})
        if name in ("settlement", "offers", "bids"):
            table["period"] = table["period"].astype("Int64").mask(table["period"] == WHOLE_DAY)
        if name == "settlement":
            table["amount"] = table["cents"] / 100
    return frames


def frame(
    reader: Reader, days: Iterable[DayRow], name: str, participant: str | None = None
) -> pd.DataFrame:
    """One table over one or more days, or just a participant's rows of it."""
    if name == "summary":
        return summary_frame(days)
    tables = (day_frames(reader, day, name)[name] for day in days)
    if participant is not None:
        tables = (table[table["participant"] == participant] for table in tables)
    return pd.concat(tables, ignore_index=True)
