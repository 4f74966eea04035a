"""The network in the chosen period, and the lines that bound over the date range."""

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard import palette
from dashboard.charts import Spec, axis, chart, labels, price_colours
from dashboard.view import CannotShowError, View
from dashboard.widgets import card, number, table
from db.queries.digests import joined

# From each loading up: the name, colour and width of a line.
_LOADINGS = (
    (0.0, "Under 50 % of limit", "#c5cdd5", 1.2),
    (0.5, "50 to 80 %", "#8a96a3", 2.2),
    (0.8, "Over 80 %", palette.INK, 3.2),
    (1 - 1e-6, "At or over limit", palette.CONGESTION, 6.0),
)
_MOST_BUSES_NAMED = 150


def draw(view: View) -> list[Component]:
    if view.source.lines.empty:
        raise CannotShowError(
            "This case has no network, so nothing can be congested. A lines.csv gives it one."
        )
    flows, prices = view.tables("flows", "prices")
    flows = view.now(flows)
    flows = flows.assign(loading=(flows["mw"].abs() / flows["limit_mw"]).fillna(1.0))
    return [
        card(
            f"The network in {view.moment}",
            html.Div(_network(view, flows, prices), className="map"),
            note="Arrows show the direction of flow. Click a bus to have its price explained.",
            wide=True,
        ),
        card(f"Lines that bound, {view.span}", _ranking(view)),
        card(
            f"Flows in {view.moment}",
            table(
                "flows",
                flows.sort_values("loading", ascending=False),
                line="Line",
                mw=("Flow (MW)", ",.1f"),
                loading=("Loading", ".0%"),
                loss_mw=("Loss (MW)", ",.2f"),
                shadow_price=("Shadow price", ",.2f"),
            ),
        ),
    ]


def _network(view: View, flows: pd.DataFrame, prices: pd.DataFrame) -> Component:
    positions, now = view.source.positions, view.now(prices)
    level = np.digitize(flows["loading"], [least for least, *_ in _LOADINGS]) - 1
    traces = [
        trace
        for index, (_, name, colour, width) in enumerate(_LOADINGS)
        if (level == index).any()
        for trace in _lines(view, flows[level == index], name, colour, width)
    ]
    x, y = np.array([positions[bus] for bus in now["bus"]]).T
    roomy = len(now) <= 40
    buses = {
        "x": x.tolist(),
        "y": y.tolist(),
        "text": labels(now["bus"]),
        "customdata": now["bus"].tolist(),
        "mode": "markers+text" if len(now) <= _MOST_BUSES_NAMED else "markers",
        "textposition": "top right",
        "textfont": {"size": 12 if roomy else 9},
        "marker": {
            "color": now["lmp"].tolist(),
            "coloraxis": "coloraxis",
            "size": 20 if roomy else 11,
            "line": {"color": palette.INK, "width": 1},
        },
        "showlegend": False,
        "cliponaxis": False,
        "hovertemplate": "Bus %{text}: %{marker.color:,.2f}<extra></extra>",
    }
    return chart(
        "network",
        [*traces, buses],
        height=520 if roomy else 680,
        link={"path": "/prices", "parameters": {"bus": "customdata"}},
        xaxis=axis(visible=False),
        yaxis=axis(visible=False),
        coloraxis=price_colours(now["lmp"], view.source.price_unit),
    )


def _lines(view: View, flows: pd.DataFrame, name: str, colour: str, width: float) -> list[Spec]:
    """The lines, and an arrowhead at the middle of each that points away from its sending end."""
    forward, positions = (flows["mw"] >= 0).to_numpy()[:, None], view.source.positions
    start, end = (
        np.array([positions[bus] for bus in flows[side]]) for side in ("from_bus", "to_bus")
    )
    sending, gap = np.where(forward, start, end), np.full(start.shape, np.nan)

    def through(*points: np.ndarray) -> Spec:
        x, y = np.stack([*points, gap], axis=1).reshape(-1, 2).T
        return {"x": x.tolist(), "y": y.tolist(), "legendgroup": name}

    words = [
        f"{line}: {number(abs(mw), 1)} MW"
        + (f" of {number(limit_mw)}" if limit_mw < np.inf else "")
        for line, mw, limit_mw in zip(
            labels(flows["line"]), flows["mw"], flows["limit_mw"], strict=True
        )
    ]
    size = [part for mw in flows["mw"] for part in (0, (7 + 2 * width) * (abs(mw) > 1e-6), 0)]
    arrows = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": size,
        "color": colour,
        "opacity": 1,
        "line": {"width": 0},
    }
    return [
        through(start, end)
        | {
            "name": name,
            "mode": "lines",
            "line": {"color": colour, "width": width},
            "hoverinfo": "skip",
        },
        through(sending, sending + 0.55 * (start + end - 2 * sending))
        | {
            "mode": "markers",
            "marker": arrows,
            "hovertext": [part for text in words for part in (None, text, None)],
            "hoverinfo": [part for _ in words for part in ("none", "text", "none")],
            "showlegend": False,
        },
    ]


def _ranking(view: View) -> Component:
    source, bound = view.source, joined(view.digests, "lines")
    if bound.empty:
        return html.P("No line's limit moved a price.")
    total = bound.groupby("line")[["periods", "rent_per_h"]].sum() * source.period_h
    total = total.set_axis(["hours", "rent"], axis=1).reset_index().merge(source.lines, on="line")
    return table(
        "binding",
        total.sort_values(["hours", "rent"], ascending=False),
        line="Line",
        from_bus="From",
        to_bus="To",
        hours=("Hours binding", ",~f"),
        rent=(f"Rent ({source.money_unit})", ",.0f"),
    )
