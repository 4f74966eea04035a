"""The table of contracts."""

from market.files.schema.columns import Column, TableSpec, amount_column, name_column
from market.files.schema.submitted import WHEN

CONTRACTS = TableSpec(
    "contracts",
    "Agreements that are settled beside the pool.",
    (
        name_column("contract", "Its name.", required=True),
        name_column("kind", "`physical`, `cfd` or `ftr`.", required=True),
        *WHEN,
        name_column("unit", "The seller."),
        name_column("load", "The buyer."),
        amount_column("mw", "Its size. 0 ends it.", "MW", required=True),
        Column("price", "The agreed price.", unit="per MWh"),
        name_column("reference_bus", "The bus whose price a `cfd` is measured against."),
        name_column("holder", "The participant that holds an `ftr`."),
        name_column("source_bus", "Where an `ftr` begins."),
        name_column("sink_bus", "Where it ends."),
    ),
)
