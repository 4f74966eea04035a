"""The names under which a day's balancing is recorded."""

BALANCED_KIND = "day_balanced"
REAL_TIME = "real_time_"
"""Goes before the names of the run's own tables, which are laid out like a day-ahead result's."""

REAL_TIME_CHARGES = (
    *("imbalance", "secondary_energy", "tertiary_energy"),
    *("balancing_make_whole", "balancing_uplift", "balancing_residual"),
)
