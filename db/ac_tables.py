"""The tables that only a day on the AC network has, with their published columns."""

AC_TABLES = {
    "voltages": "period outage bus v_pu angle_deg price reactive_price dumped_mw",
    "ac_prices": "period bus lmp intact_lmp dc_lmp reactive_price",
    "ac_states": "period outage probability cost shed_mw dumped_mw losses_mw v_min_pu v_max_pu "
    "loading buses_cut_off",
    "ac_flows": "period outage line from_mw from_mvar to_mw to_mvar loading",
    "ac_schedule": "period outage unit mw mvar",
    "ac_consumption": "period outage load mw mvar shed_mw",
}
