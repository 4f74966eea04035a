"""The network in the chosen period, and the lines that bound over the date range."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard.network import network_map
from dashboard.view import CannotShowError, View, spelt
from dashboard.widgets import card, table
from db.queries.digests import joined


def draw(view: View) -> list[Component]:
    if view.source.branches.empty:
        raise CannotShowError(
            "This case has no network, so nothing can be congested. A lines.csv gives it one."
        )
    flows, prices, constraints = view.tables("flows", "prices", "constraints")
    flows = view.now(flows)
    flows = flows.assign(
        loading=(flows["mw"].abs() / flows["limit_mw"]).fillna(1.0).where(flows["in_service"])
    )
    return [
        card(
            f"The network in {view.moment}",
            html.Div(network_map(view, flows, prices), className="map"),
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
        *_outages(view, constraints[constraints["outage"] != ""]),
    ]


def _outages(view: View, constraints: pd.DataFrame) -> list[Component]:
    if constraints.empty:
        return []
    rows = table(
        "outages",
        constraints,
        period=(view.source.period_name, "d"),
        line="Line",
        outage="After losing",
        mw=("Flow then (MW)", ",.1f"),
        shadow_price=("Shadow price", ",.2f"),
    )
    note = "The flow is held back now, so that the line is within its limit if the other fails."
    return [card(f"Outages that bind, {spelt(view.day.day)}", rows, note=note, wide=True)]


def _ranking(view: View) -> Component:
    source, bound = view.source, joined(view.digests, "lines")
    if bound.empty:
        return html.P("No line's limit moved a price.")
    total = bound.groupby("line")[["periods", "rent_per_h"]].sum() * source.period_h
    total = (
        total.set_axis(["hours", "rent"], axis=1).reset_index().merge(source.branches, on="line")
    )
    return table(
        "binding",
        total.sort_values(["hours", "rent"], ascending=False),
        line="Line",
        from_bus="From",
        to_bus="To",
        hours=("Hours binding", ",~f"),
        rent=(f"Rent ({source.money_unit})", ",.0f"),
    )
