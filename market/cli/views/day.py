"""One cleared day."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from db.ledger import Ledger
from db.queries.frames import day_frames, summary_frame
from market.api import cleared_days, require_period
from market.cli.terminal import few, number, percent, print_json, print_table, say, spans
from market.cli.views import titled
from market.events import DayCleared, from_row
from market.register import natural_order
from market.replay import read_register
from market.results.published import RESULT_COLUMNS, published

Tables = dict[str, pd.DataFrame]
_BARS = "▁▂▃▄▅▆▇█"


def show_day(
    ledger: Path,
    day: str | None,
    *,
    period: int | None = None,
    as_json: bool = False,
    brief: bool = False,
) -> None:
    with Ledger.open(ledger).reading() as reader:
        row, settings = cleared_days(reader, day)[-1], read_register(reader).settings
        event = from_row(reader.results(row.day)[-1])
        tables = {"summary": summary_frame([row]), **day_frames(reader, row, *RESULT_COLUMNS)}
        if period is not None:
            require_period(reader, row, period)
    assert isinstance(event, DayCleared)
    if period is not None:
        tables |= {n: t[t["period"].isin([period])] for n, t in tables.items() if "period" in t}
    if as_json:
        names = ["stages", "stage_lines"] if brief else list(RESULT_COLUMNS)[1:]
        about = {"day": row.day, **event.summary, "options": event.options.model_dump(mode="json")}
        about |= {"cut_short": event.cut_short, "warnings": event.warnings}
        return print_json(about | {name: published(name, tables[name]) for name in names})

    currency = settings.currency
    say(f"{settings.title}, {row.day}: {event.summary['status']}", "bold")
    if period is not None:
        return _one_period(tables, period, currency)
    _headline(event, currency)
    _stages(tables, currency)
    if not brief:
        _prices(tables, currency)
        _schedule(tables["schedule"], settings.period_h)
        _congestion(tables["flows"], settings.period_h, currency)
        _settlement(tables["settlement"], currency)
        _market_power(tables["market_power"], event.summary)
    return None


def _headline(event: DayCleared, currency: str) -> None:
    summary = event.summary
    line = f"Cost {number(summary['cost'])} {currency}".rstrip()
    if summary["bound"] is not None:
        line += f", bound {number(summary['bound'])}, gap {percent(summary['gap'], 3)}"
    how = "given commitment" if event.commitment_given else event.options.method
    cut = ", cut short by the time limit" if event.cut_short else ""
    say(f"{line} ({how}, {summary['seconds']:.2f} s{cut})")


def _stages(tables: Tables, currency: str) -> None:
    stages, tight = tables["stages"], tables["stage_lines"]

    def lines(stage: str) -> str:
        return "; ".join(
            f"{state}: {few(group['line'].unique().tolist(), 6)}"
            for state, group in tight[tight["stage"] == stage].groupby("state")
        )

    rows = (
        [s["stage"], number(s["cost"]), number(s["added"], sign="+"), number(s["losses_mwh"], 1),
         number(s["unserved_mwh"], 1), lines(s["stage"]) or "none"]
        for s in stages.assign(added=stages["cost"].diff()).to_dict("records")
    )  # fmt: skip
    headers = "Stage", "Cost>", "Added>", "Lost MWh>", "Shed MWh>", "Lines at or over limit"
    print_table(titled("Stages", currency), headers, rows)


def _prices(tables: Tables, currency: str) -> None:
    schedule, flows, loads = tables["schedule"], tables["flows"], tables["consumption"]
    rows = []
    for period, prices in tables["prices"].groupby("period"):
        lmp = prices.set_index("bus")["lmp"]
        units = schedule[schedule["period"] == period]
        binding = flows[(flows["period"] == period) & (flows["shadow_price"] > 0)]
        alike = lmp.max() - lmp.min() < 5e-3
        rows.append([
            period, number(loads["mw"][loads["period"] == period].sum(), 0),
            number(lmp.min()), "" if alike else lmp.idxmin(),
            number(lmp.max()), "" if alike else lmp.idxmax(),
            few(units["unit"][units["marginal"]].tolist(), 3), few(binding["line"].tolist(), 3),
        ])  # fmt: skip
    headers = "Period>", "Load MW>", "Lowest>", "at", "Highest>", "at", "Marginal units", "Binding"
    print_table(titled("Prices", currency, "MWh"), headers, rows)


def _schedule(schedule: pd.DataFrame, period_h: float) -> None:
    rows, idle = [], []
    for unit, own in schedule.groupby("unit", sort=False):
        if not own["on"].any():
            idle.append(str(unit))
            continue
        level = np.rint(own["mw"] / own["available_mw"].max() * (len(_BARS) - 1)).astype(int)
        chart = "".join(_BARS[n] if on else "·" for n, on in zip(level, own["on"], strict=True))
        energy_mwh, peak_mw = own["mw"].sum() * period_h, own["mw"].max()
        rows.append(
            [unit, own["participant"].iloc[0], number(energy_mwh, 1), number(peak_mw, 1), chart]
        )
    print_table("Schedule", ["Unit", "Owner", "MWh>", "Peak MW>", "Output by period"], rows)
    if idle:
        say(f"Off all day: {few(idle, 30)}")


def _congestion(flows: pd.DataFrame, period_h: float, currency: str) -> None:
    rows = [
        [line, f"{own['from_bus'].iloc[0]} - {own['to_bus'].iloc[0]}",
         number(own["mw"].abs().max(), 1), number(own["shadow_price"].max()),
         number((own["shadow_price"] * own["mw"].abs()).sum() * period_h), spans(own["period"])]
        for line, own in flows[flows["shadow_price"] > 0].groupby("line", sort=False)
    ]  # fmt: skip
    headers = "Line", "Buses", "Limit MW>", "Top shadow price>", "Rent>", "Binding in periods"
    if rows:
        print_table(titled("Congestion", currency), headers, rows)
    elif len(flows):
        say("\nNo line's limit moved a price.")


def _settlement(settlement: pd.DataFrame, currency: str) -> None:
    if settlement.empty:
        return
    # The operator's charges share one column, so that the table fits a terminal.
    own = settlement["charge"].isin(["congestion_rent", "loss_surplus", "rounding"])
    cents = settlement.assign(charge=settlement["charge"].mask(own, "network")).pivot_table(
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


def _market_power(sellers: pd.DataFrame, summary: dict[str, Any]) -> None:
    if summary["hhi"] is None:
        return
    line = f"\nMarket power: HHI {number(summary['hhi'], 0)}"
    if summary["rsi"] is not None:
        line += f", least residual supply index {number(summary['rsi'])}"
    if summary["markup"] is not None:
        line += f", mark-up {percent(summary['markup'], 1)}"
    pivotal = sellers["participant"][sellers["pivotal_periods"] > 0].tolist()
    say(line + (f". Pivotal: {few(pivotal, 6)}." if pivotal else "."))


def _one_period(tables: Tables, period: int, currency: str) -> None:
    parts = ["lmp", "energy", "loss", "congestion"]
    print_table(
        titled(f"Prices in period {period}", currency, "MWh"),
        ["Bus", "LMP>", "Energy>", "Loss>", "Congestion>"],
        (
            [p["bus"], *(number(p[part], 3) for part in parts)]
            for _, p in tables["prices"].iterrows()
        ),
    )
    running = tables["schedule"][tables["schedule"]["on"] > 0]
    print_table(
        "Units on",
        ["Unit", "Owner", "Bus", "MW>", "Available MW>", "Marginal"],
        (
            [u["unit"], u["participant"], u["bus"], number(u["mw"], 1),
             number(u["available_mw"], 1), "yes" if u["marginal"] else ""]
            for _, u in running.iterrows()
        ),
    )  # fmt: skip
    if len(flows := tables["flows"]):
        busiest = flows.loc[(flows["mw"].abs() / flows["limit_mw"]).fillna(1).nlargest(10).index]
        print_table(
            "Most loaded lines",
            ["Line", "From", "To", "MW>", "Limit MW>", "Shadow price>"],
            (
                [f["line"], f["from_bus"], f["to_bus"], number(f["mw"], 1),
                 number(f["limit_mw"], 1).replace("inf", ""), number(f["shadow_price"], 3)]
                for _, f in busiest.iterrows()
            ),
        )  # fmt: skip
