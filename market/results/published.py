"""The result tables that users get."""

import pandas as pd

from db.real_time import REAL_TIME_TABLES
from db.scenario_tables import SCENARIO_TABLES

RESULT_COLUMNS = {
    name: ["day", *columns.split()]
    for name, columns in {
        "summary": "status cost bound gap losses_mwh unserved_mwh seconds spilled_mwh "
        "consumption_mwh mean_price true_cost congestion_rent loss_surplus uplift hhi rsi markup "
        "curtailed_mwh reserve_payments reserve_short_mwh lost_opportunity price_accuracy "
        "consumer_payment producer_surplus consumer_surplus welfare redispatch_cost",
        "schedule": "period unit on mw spilled_mw marginal available_mw curtailed_mw",
        "consumption": "period load mw shed_mw",
        "prices": "period bus lmp energy loss congestion",
        "flows": "period line mw loss_mw shadow_price",
        "settlement": "period participant resource charge mwh price amount",
        "accounts": "participant resource mwh income offered_cost true_cost profit",
        "stages": "stage cost losses_mwh unserved_mwh",
        "stage_lines": "stage period line mw limit_mw state",
        "market_power": "participant share rsi pivotal_periods markup",
        "constraints": "period line outage mw shadow_price",
        "storage": "period unit mw stored_mwh",
        "reserves": "period product direction zone required_mw mw short_mw price",
        "reserve_awards": "period unit product mw price",
        "opportunity": "participant resource make_whole_lmp lost_opportunity_lmp "
        "make_whole_convex_hull lost_opportunity_convex_hull",
        "surplus": "participant resource role value surplus",
        "redispatch": "period unit traded_mw mw change_mw",
        "overloads": "period line outage mw limit_mw",
        "zones": "period zone price net_position_mw",
        "exchanges": "period line traded_mw physical_mw mw",
        "trades": "period trade time seller seller_resource buyer buyer_resource mw price amount "
        "sell_order buy_order",
        "contracts": "period contract kind seller buyer source_bus sink_bus mw price market_price "
        "amount network_charge shortfall undelivered_mw unused_mw",
        **REAL_TIME_TABLES,
        **SCENARIO_TABLES,
    }.items()
}
"""What users may rely on. The ledger keeps further tables and columns for its own use."""


def published(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A column that is newer than a result is blank in it."""
    table = table.reindex(columns=RESULT_COLUMNS[name])
    return table.astype({"on": int, "marginal": int}) if name == "schedule" else table
