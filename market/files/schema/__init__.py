"""Every input table and column, declared once. The reader and the format reference follow it."""

from market.files.schema.aliases import SETTING_ALIASES
from market.files.schema.columns import Column, Kind, Rows, TableSpec, column_of
from market.files.schema.registered import (
    ALWAYS_REGISTERED,
    BUSES,
    LINES,
    LINKS,
    LOADS,
    REGISTERED,
    SETTINGS,
    STARTUPS,
    STORAGE,
    UNITS,
)
from market.files.schema.submitted import (
    AVAILABILITY,
    BIDS,
    BUDGETS,
    COMMITMENT,
    DEMAND,
    FUEL,
    OFFERS,
    OUTAGES,
    RESERVE_OFFERS,
    RESERVES,
    SUBMITTED,
)

__all__ = [
    "ALWAYS_REGISTERED",
    "AVAILABILITY",
    "BIDS",
    "BUDGETS",
    "BUSES",
    "COMMITMENT",
    "DEMAND",
    "FUEL",
    "LINES",
    "LINKS",
    "LOADS",
    "OFFERS",
    "OUTAGES",
    "REGISTERED",
    "RESERVES",
    "RESERVE_OFFERS",
    "SETTINGS",
    "SETTING_ALIASES",
    "STARTUPS",
    "STORAGE",
    "SUBMITTED",
    "TABLES",
    "UNITS",
    "UNSUPPORTED_TABLES",
    "Column",
    "Kind",
    "Rows",
    "TableSpec",
    "column_of",
]

TABLES = REGISTERED | SUBMITTED
UNSUPPORTED_TABLES = {
    "contracts": "contracts",
    "contratos": "contracts",
    "scenarios": "scenarios",
    "escenarios": "scenarios",
}
"""By each of their names."""
