"""The tables of a day that was cleared under scenarios, with their published columns."""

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
