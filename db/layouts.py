"""The result tables and columns that users may rely on. The ledger keeps more for its own use.

A table only ever gains columns, at its end. One that has `period` has that period's start too.
"""

SUMMARY = (
    "status cost bound gap losses_mwh unserved_mwh seconds spilled_mwh consumption_mwh mean_price "
    "true_cost congestion_rent loss_surplus uplift hhi rsi markup curtailed_mwh reserve_payments "
    "reserve_short_mwh lost_opportunity price_accuracy consumer_payment producer_surplus "
    "consumer_surplus welfare redispatch_cost expected_cost expected_unserved_mwh balancing_cost "
    "imbalance_mwh real_time_unserved_mwh security_cost contract_cost dc_losses_mwh dc_price_error"
)
EVERY_RESULTS_TABLES = {
    "schedule": "period unit on mw spilled_mw marginal available_mw curtailed_mw time",
    "consumption": "period load mw shed_mw time",
    "prices": "period bus lmp energy loss congestion time",
    "flows": "period line mw loss_mw shadow_price time",
    "settlement": "period participant resource charge mwh price amount time",
    "accounts": "participant resource mwh income offered_cost true_cost profit",
    "stages": "stage cost losses_mwh unserved_mwh",
    "stage_lines": "stage period line mw limit_mw state time",
    "market_power": "participant share rsi pivotal_periods markup",
    "constraints": "period line outage mw shadow_price time",
}
RESOURCE_TABLES = {
    "storage": "period unit mw stored_mwh time",
    "reserves": "period product direction zone required_mw mw short_mw price time",
    "reserve_awards": "period unit product mw price time",
    "opportunity": "participant resource make_whole_lmp lost_opportunity_lmp "
    "make_whole_convex_hull lost_opportunity_convex_hull",
}
DESIGN_TABLES = {
    "surplus": "participant resource role value surplus",
    "redispatch": "period unit traded_mw mw change_mw time",
    "overloads": "period line outage mw limit_mw time",
    "zones": "period zone price net_position_mw time",
    "exchanges": "period line traded_mw physical_mw mw time",
}
DEAL_TABLES = {
    "contracts": "period contract kind seller buyer source_bus sink_bus mw price market_price "
    "amount network_charge shortfall undelivered_mw unused_mw time",
    "trades": "period trade time seller seller_resource buyer buyer_resource mw price amount "
    "sell_order buy_order delivery_time",
}
SCENARIO_TABLES = {
    "scenario_summary": "scenario probability wind_mwh up_mwh down_mwh spilled_mwh shed_mwh "
    "balancing_cost total_cost",
    "scenario_schedule": "scenario period unit mw up_mw down_mw spilled_mw balancing_cost time",
    "scenario_consumption": "scenario period load mw shed_mw time",
    "scenario_prices": "scenario period bus price time",
    "scenario_flows": "scenario period line mw time",
    "scenario_profits": "scenario participant day_ahead_income balancing_income offered_cost "
    "profit",
    "expected_profits": "participant expected_profit worst_profit best_profit loss_probability "
    "can_lose",
}
REAL_TIME_TABLES = {
    "balancing": "period imbalance_mw up_mw down_mw shed_mw day_ahead_price real_time_price "
    "imbalance_price time",
    "deviations": "period participant resource position_mw actual_mw imbalance_mw secondary_mw "
    "tertiary_mw time",
    "reserve_energy": "period reserve direction mw share price income time",
    "real_time_prices": "period bus lmp time",
    "real_time_schedule": "period unit on mw spilled_mw available_mw curtailed_mw time",
    "real_time_flows": "period line mw loss_mw shadow_price time",
    "real_time_storage": "period unit mw stored_mwh time",
}
AC_TABLES = {
    "voltages": "period outage bus v_pu angle_deg price reactive_price dumped_mw time",
    "ac_prices": "period bus lmp intact_lmp dc_lmp reactive_price time",
    "ac_states": "period outage probability cost shed_mw dumped_mw losses_mw v_min_pu v_max_pu "
    "loading buses_cut_off time",
    "ac_flows": "period outage line from_mw from_mvar to_mw to_mvar loading time",
    "ac_schedule": "period outage unit mw mvar time",
    "ac_consumption": "period outage load mw mvar shed_mw time",
}
OPTIONAL_TABLES = (
    RESOURCE_TABLES | DESIGN_TABLES | DEAL_TABLES | SCENARIO_TABLES | REAL_TIME_TABLES | AC_TABLES
)
"""A result that has no use for one of these does not record it."""
TIME_COLUMNS = {
    name: "delivery_time" if "delivery_time" in columns.split() else "time"
    for name, columns in (EVERY_RESULTS_TABLES | OPTIONAL_TABLES).items()
    if "period" in columns.split()
}
"""Where each table gives its periods' starts, which are derived and not recorded."""
TRADED = "traded_"
"""Goes before the names of the market's own tables, when a redispatch follows it."""

_TEXT = (
    "bus buyer buyer_resource contract direction kind line load outage participant product reserve "
    "resource role scenario seller seller_resource sink_bus source_bus time unit zone"
)
_WHOLE = "buy_order buyer_account can_lose held_direction on period sell_order seller_account trade"
COLUMN_TYPES = dict.fromkeys(_TEXT.split(), "U1") | dict.fromkeys(_WHOLE.split(), "int64")
"""Of the optional tables' columns. The others hold floats."""
