"""The result tables and columns that users may rely on. The ledger keeps more for its own use.

A table only ever gains columns, at its end.
"""

SUMMARY = (
    "status cost bound gap losses_mwh unserved_mwh seconds spilled_mwh consumption_mwh mean_price "
    "true_cost congestion_rent loss_surplus uplift hhi rsi markup curtailed_mwh reserve_payments "
    "reserve_short_mwh lost_opportunity price_accuracy consumer_payment producer_surplus "
    "consumer_surplus welfare redispatch_cost expected_cost expected_unserved_mwh balancing_cost "
    "imbalance_mwh real_time_unserved_mwh security_cost contract_cost dc_losses_mwh dc_price_error"
)
EVERY_RESULTS_TABLES = {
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
}
RESOURCE_TABLES = {
    "storage": "period unit mw stored_mwh",
    "reserves": "period product direction zone required_mw mw short_mw price",
    "reserve_awards": "period unit product mw price",
    "opportunity": "participant resource make_whole_lmp lost_opportunity_lmp "
    "make_whole_convex_hull lost_opportunity_convex_hull",
}
DESIGN_TABLES = {
    "surplus": "participant resource role value surplus",
    "redispatch": "period unit traded_mw mw change_mw",
    "overloads": "period line outage mw limit_mw",
    "zones": "period zone price net_position_mw",
    "exchanges": "period line traded_mw physical_mw mw",
}
DEAL_TABLES = {
    "contracts": "period contract kind seller buyer source_bus sink_bus mw price market_price "
    "amount network_charge shortfall undelivered_mw unused_mw",
    "trades": "period trade time seller seller_resource buyer buyer_resource mw price amount "
    "sell_order buy_order",
}
SCENARIO_TABLES = {
    "scenario_summary": "scenario probability wind_mwh up_mwh down_mwh spilled_mwh shed_mwh "
    "balancing_cost total_cost",
    "scenario_schedule": "scenario period unit mw up_mw down_mw spilled_mw balancing_cost",
    "scenario_consumption": "scenario period load mw shed_mw",
    "scenario_prices": "scenario period bus price",
    "scenario_flows": "scenario period line mw",
    "scenario_profits": "scenario participant day_ahead_income balancing_income offered_cost "
    "profit",
    "expected_profits": "participant expected_profit worst_profit best_profit loss_probability "
    "can_lose",
}
REAL_TIME_TABLES = {
    "balancing": "period imbalance_mw up_mw down_mw shed_mw day_ahead_price real_time_price "
    "imbalance_price",
    "deviations": "period participant resource position_mw actual_mw imbalance_mw secondary_mw "
    "tertiary_mw",
    "reserve_energy": "period reserve direction mw share price income",
    "real_time_prices": "period bus lmp",
    "real_time_schedule": "period unit on mw spilled_mw available_mw curtailed_mw",
    "real_time_flows": "period line mw loss_mw shadow_price",
    "real_time_storage": "period unit mw stored_mwh",
}
AC_TABLES = {
    "voltages": "period outage bus v_pu angle_deg price reactive_price dumped_mw",
    "ac_prices": "period bus lmp intact_lmp dc_lmp reactive_price",
    "ac_states": "period outage probability cost shed_mw dumped_mw losses_mw v_min_pu v_max_pu "
    "loading buses_cut_off",
    "ac_flows": "period outage line from_mw from_mvar to_mw to_mvar loading",
    "ac_schedule": "period outage unit mw mvar",
    "ac_consumption": "period outage load mw mvar shed_mw",
}
OPTIONAL_TABLES = (
    RESOURCE_TABLES | DESIGN_TABLES | DEAL_TABLES | SCENARIO_TABLES | REAL_TIME_TABLES | AC_TABLES
)
"""A result that has no use for one of these does not record it."""
TRADED = "traded_"
"""Goes before the names of the market's own tables, when a redispatch follows it."""

_TEXT = (
    "bus buyer buyer_resource contract direction kind line load outage participant product reserve "
    "resource role scenario seller seller_resource sink_bus source_bus time unit zone"
)
_WHOLE = "buy_order buyer_account can_lose held_direction on period sell_order seller_account trade"
COLUMN_TYPES = dict.fromkeys(_TEXT.split(), "U1") | dict.fromkeys(_WHOLE.split(), "int64")
"""Of the optional tables' columns. The others hold floats."""
