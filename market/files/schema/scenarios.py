"""The table of scenarios."""

from market.files.schema.columns import UNIT, Column, TableSpec, amount_column, name_column
from market.files.schema.submitted import WHEN

SCENARIOS = TableSpec(
    "scenarios",
    "What the wind may turn out to be.",
    (
        UNIT,
        name_column("scenario", "Its name.", required=True),
        Column("probability", "The same in all of a scenario's rows.", required=True, least=0.0),
        *WHEN,
        amount_column("mw", "What the unit could give.", "MW", required=True),
    ),
    qualifiers=("scenario",),
)
