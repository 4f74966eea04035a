"""The tables that balancing a day adds to its result."""

BALANCED_KIND = "day_balanced"
REAL_TIME = "real_time_"
"""Goes before the names of the run's own tables, which are laid out like a day-ahead result's."""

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
"""With the columns that users may rely on."""

REAL_TIME_CHARGES = (
    *("imbalance", "secondary_energy", "tertiary_energy"),
    *("balancing_make_whole", "balancing_uplift", "balancing_residual"),
)
