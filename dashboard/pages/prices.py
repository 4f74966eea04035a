"""The chosen day's prices, and why one of them is what it is."""

import numpy as np
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from dashboard import palette
from dashboard.charts import (
    axis,
    chart,
    labels,
    names_axis,
    period_axis,
    period_marker,
    price_colours,
    staircase,
)
from dashboard.view import View, spelt
from dashboard.widgets import card, column, listing, number, picker, row, table
from db.queries.explanation import Explanation, explain

_PARTS = {"energy": palette.ENERGY, "loss": palette.LOSS, "congestion": palette.CONGESTION}
_MOST_BUSES = 6


def draw(view: View) -> list[Component]:
    [prices] = view.tables("prices")
    buses, now = prices["bus"].unique().tolist(), view.now(prices).set_index("bus")
    bus = view.choice("bus", buses, str((now["lmp"] - now["lmp"].median()).abs().idxmax()))
    beside = view.choices("beside", buses, [])
    unit = view.source.price_unit
    parts = {part: (f"{part.capitalize()} ({unit})", ",.3f") for part in _PARTS}
    return [
        card(
            f"Prices by bus, {spelt(view.day.day)}",
            _heat_map(view, prices, buses, bus),
            note="Click a cell to have it explained.",
        ),
        column(
            card(
                f"Why bus {bus} was at {number(now['lmp'][bus], 2)} {unit} in {view.moment}",
                row(picker(view, "bus", "Bus", buses, bus)),
                *_explanation(view, explain(view.reader, view.day, view.period, bus)),
            ),
            card(
                f"Supply and demand, {view.moment}",
                _curves(view, now["lmp"]),
                note="The running units' steps, minimum outputs first.",
            ),
        ),
        card(
            "The parts of the price",
            row(picker(view, "beside", "Other buses", buses, beside, optional=True, blank="None")),
            *(
                _parts(view, prices[prices["bus"] == name], n)
                for n, name in enumerate([*dict.fromkeys([bus, *beside])][:_MOST_BUSES])
            ),
            wide=True,
        ),
        card(
            "Prices",
            table(
                "prices",
                prices,
                period=(view.source.period_name, "d"),
                bus="Bus",
                lmp=(f"LMP ({unit})", ",.3f"),
                **parts,
            ),
            wide=True,
        ),
    ]


def _heat_map(view: View, prices: pd.DataFrame, buses: list[str], bus: str) -> Component:
    lmp = prices["lmp"].to_numpy().reshape(-1, len(buses)).T
    cells = {
        "type": "heatmap",
        "x": list(range(1, lmp.shape[1] + 1)),
        "y": labels(buses),
        "z": lmp.tolist(),
        "customdata": [[name] * lmp.shape[1] for name in buses],
        "coloraxis": "coloraxis",
        "hovertemplate": "Bus %{y}, %{x}: %{z:,.2f}<extra></extra>",
    }
    x, y = view.period, buses.index(bus)
    chosen = {"type": "rect", "x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
    return chart(
        "buses",
        [cells],
        height=int(np.clip(80 + 26 * len(buses), 220, 760)),
        link={"path": "/prices", "parameters": {"period": "x", "bus": "customdata"}},
        xaxis=period_axis(view),
        yaxis=names_axis("Bus", autorange="reversed", tickfont={"size": 10}),
        coloraxis=price_colours(lmp, view.source.price_unit),
        shapes=[
            chosen | {"line": {"color": c, "width": w}}
            for c, w in (("white", 4), (palette.INK, 1.5))
        ],
    )


def _explanation(view: View, price: Explanation) -> list[Component]:
    parts = [[part, number(value, 3), why] for part, value, why in price.parts()]
    content = [listing(["Part", view.source.price_unit, "Why"], parts, "parts")]
    if len(price.setters):
        rows = [
            [
                f"{s['resource']} ({s['participant']})",
                number(s["price"], 3),
                number(s["response"], 3),
                f"{s['role']}, at bus {s['bus']}",
            ]
            for s in price.setters.head(8).to_dict("records")
        ]
        rows += (
            [[f"and {len(price.setters) - 8} more", "", "", ""]] if len(price.setters) > 8 else []
        )
        content.append(listing(["Set by", "Its price", "MW per extra MW", "Role"], rows, "setters"))
    if len(price.lines):
        rows = [
            [
                f"{f['line']} ({f['from_bus']}–{f['to_bus']})",
                number(f["contribution"], 3, sign="+"),
                number(f["shadow_price"], 3),
                number(f["shift_factor"], 3),
            ]
            for f in price.lines.to_dict("records")
        ]
        content.append(
            listing(["Moved by", "Adds", "Shadow price", "Shift factor"], rows, "movers")
        )
    here = {"day": price.day, "period": price.period}
    links = [
        dcc.Link("Who paid?", view.link("/settlement", **here, bus=price.bus), className="button"),
        dcc.Link("See the network", view.link("/congestion", **here), className="button"),
    ]
    return [*content, html.P(links)]


def _parts(view: View, prices: pd.DataFrame, place: int) -> Component:
    shared = {"x": prices["period"].tolist(), "hovertemplate": "%{y:,.3f}"}
    bars = [
        shared
        | {
            "type": "bar",
            "y": prices[part].tolist(),
            "name": part.capitalize(),
            "marker": {"color": colour},
        }
        for part, colour in _PARTS.items()
    ]
    total = shared | {
        "y": prices["lmp"].tolist(),
        "name": "LMP",
        "mode": "markers",
        "marker": {"color": palette.INK},
    }
    return chart(
        f"parts-{place}",
        [*bars, total],
        height=220 if place else 280,
        link={"path": "/prices", "parameters": {"period": "x"}},
        barmode="relative",
        showlegend=place == 0,
        xaxis=period_axis(view),
        yaxis=axis(f"Bus {prices['bus'].iloc[0]} ({view.source.price_unit})"),
        shapes=[period_marker(view.period)],
    )


def _curves(view: View, lmp: pd.Series) -> Component:
    units, loads, offers, bids = map(
        view.now, view.tables("schedule", "consumption", "offers", "bids")
    )
    running = units[units["on"] > 0].set_index("unit")
    steps = offers[offers["unit"].isin(running.index)]
    p_min_mw = (
        view.source.units.set_index("unit")
        .reindex(columns=["p_min_mw"])["p_min_mw"]
        .astype(float)
        .fillna(0)
    )
    end_mw = steps.groupby("unit")["mw"].cumsum()
    low_mw = np.maximum(end_mw - steps["mw"], steps["unit"].map(p_min_mw).astype(float))
    free_mw = np.minimum(end_mw, steps["unit"].map(running["available_mw"]).astype(float)) - low_mw
    steps = steps.assign(mw=free_mw).query("mw > 1e-9").sort_values("price")
    bids = bids.sort_values("price", ascending=False)

    prices = [*steps["price"], *bids["price"], lmp.min(), lmp.max()]
    margin = max(0.1 * (max(prices) - min(prices)), 1.0)
    floor, ceiling = min(prices) - margin, max(prices) + margin
    # Minimum outputs and firm demand have no price, so they run off the chart's edges.
    below, above = floor - margin, ceiling + margin
    supply = [p_min_mw[running.index].sum(), *steps["mw"], 0], [below, *steps["price"], above]
    lost_mw = (units["mw"] - units["spilled_mw"]).sum() - loads["mw"].sum()
    demand = [loads["demand_mw"].sum() + lost_mw, *bids["mw"], 0], [above, *bids["price"], below]
    spread = {
        "x": [units["mw"].sum()] * 2,
        "y": [lmp.min(), lmp.max()],
        "name": "Bus prices",
        "mode": "lines+markers",
        "line": {"color": palette.ENERGY, "width": 3},
    }
    return chart(
        "curves",
        [
            staircase(*supply, "Supply", palette.SUPPLY),
            staircase(*demand, "Demand and losses", palette.DEMAND),
            spread,
        ],
        height=280,
        xaxis=axis("Power (MW)", tickformat=",d"),
        yaxis=axis(f"Price ({view.source.price_unit})", range=[floor, ceiling]),
    )
