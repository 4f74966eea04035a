"""Every input table and column, declared once. The reader and the format reference follow it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias

Rows: TypeAlias = dict[str, list[Any]]
"""A table by column. A blank cell is None, and a column that is all blank may be left out."""


class Kind(StrEnum):
    NAME = "name"
    NUMBER = "number"
    WHOLE = "whole number"
    FLAG = "0 or 1"
    DATE = "date"


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    kind: Kind = Kind.NUMBER
    unit: str = ""
    required: bool = False
    default: float | None = None
    """What a blank cell stands for."""
    least: float | None = None
    most: float = 1e12


@dataclass(frozen=True)
class TableSpec:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    stored_only: tuple[str, ...] = ()
    """Numeric columns that are kept in the ledger, though no model on offer depends on them."""
    unsupported: tuple[str, ...] = ()
    """Columns that would change the result but are not modelled, and so must be blank."""

    @property
    def known(self) -> dict[str, Column]:
        others = [Column(name, "") for name in self.stored_only + self.unsupported]
        return {column.name: column for column in (*self.columns, *others)}

    @property
    def key(self) -> str:
        """The column that names a row's subject."""
        return self.columns[0].name


def _name(name: str, meaning: str, *, required: bool = False) -> Column:
    return Column(name, meaning, Kind.NAME, required=required)


def _amount(
    name: str, meaning: str, unit: str, default: float | None = None, *, required: bool = False
) -> Column:
    return Column(name, meaning, unit=unit, default=default, required=required, least=0.0)


_NO_LIMIT = float("inf")
_UNIT = _name("unit", "A unit of the market.", required=True)
_OWNER = _name("participant", "Who is paid or billed. Blank: the resource itself.")
_BUS = _name("bus", "Where it connects. May be blank if there is only one bus.")
_STEP = Column("step", "The step's place. Blank: the order of the rows.", Kind.WHOLE, least=0)
_WHEN = (
    Column("day", "Blank: every open day.", Kind.DATE),
    Column("period", "Counted from 1. Blank: every period.", Kind.WHOLE, least=1, most=1000),
)

BUSES = TableSpec(
    "buses",
    "Optional. Without it, the buses are those that the lines join.",
    (
        _name("bus", "Its name.", required=True),
        _name("zone", "A label."),
        Column("x", "Position on a drawing."),
        Column("y", "Position on a drawing."),
    ),
    stored_only=("v_min_pu", "v_max_pu", "shunt_mvar"),
    unsupported=("shunt_mw",),
)
LINES = TableSpec(
    "lines",
    "Lines and transformers. Buses that no line joins are separate islands.",
    (
        _name("line", "Its name.", required=True),
        _name("from_bus", "Flow from this bus is positive.", required=True),
        _name("to_bus", "The other end.", required=True),
        _amount("r_pu", "Resistance.", "per unit", 0.0),
        Column("x_pu", "Reactance. Not 0.", unit="per unit", required=True),
        _amount("tap", "Turns ratio, which scales the reactance. 0 means 1.", "", 1.0),
        _amount("limit_mw", "Most flow.", "MW", _NO_LIMIT),
        _amount("reverse_limit_mw", "Most flow towards `from_bus`. Blank: `limit_mw`.", "MW"),
    ),
    stored_only=("b_pu", "outage_probability"),
)
UNITS = TableSpec(
    "units",
    "Generating units. The cost curve is a unit's offer until it submits another.",
    (
        _name("unit", "Its name.", required=True),
        _OWNER,
        _BUS,
        _name("kind", "A label, such as thermal or wind."),
        _amount("p_min_mw", "Least output while on.", "MW", 0.0),
        _amount("p_max_mw", "Most output.", "MW", _NO_LIMIT),
        Column("cost_fixed", "Cost of being on.", unit="per hour", default=0.0),
        Column("cost_linear", "Cost of output.", unit="per MWh", default=0.0),
        _amount("cost_quadratic", "Cost of output squared.", "per MW²h", 0.0),
        _amount("startup_cost", "Cost of any start.", "per start", 0.0),
        _amount("startup_cold_cost", "Extra cost of a fully cold start.", "per start", 0.0),
        _amount("cooling_h", "Time constant of cooling. 0: cold at once.", "hours", 0.0),
        _amount("min_up_h", "Least time on after a start.", "hours", 0.0),
        _amount("min_down_h", "Least time off after a stop.", "hours", 0.0),
        Column(
            "initial_h",
            "Time on (+) or off (−) before the first day. Blank: on, and free to stop.",
            unit="hours",
        ),
        Column("must_run", "On whenever it can be.", Kind.FLAG, default=0.0),
    ),
    stored_only=(
        *("initial_mw", "q_min_mvar", "q_max_mvar", "corrective_mw"),
        *("up_mw", "up_price", "down_mw", "down_price"),
    ),
    unsupported=("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw"),
)
LOADS = TableSpec(
    "loads",
    "Consumers. Optional if there is only one bus.",
    (
        _name("load", "Its name.", required=True),
        _OWNER,
        _BUS,
        _amount(
            "share", "Its part of the system's demand. Shares are scaled to sum to 1.", "", 0.0
        ),
    ),
)
OFFERS = TableSpec(
    "offers",
    "Steps that stack from 0 MW, with prices that never fall. They replace `cost_linear` and "
    "`cost_quadratic`; `cost_fixed`, start-up costs and limits still hold.",
    (
        _UNIT,
        *_WHEN,
        _STEP,
        _amount("mw", "The step's width.", "MW", required=True),
        Column("price", "The least that it asks.", unit="per MWh", required=True),
    ),
    unsupported=("price_end",),
)
DEMAND = TableSpec(
    "demand",
    "Demand that is served at any price up to the value of lost load.",
    (
        _name("load", "Blank: the system's demand, split by `share`."),
        *_WHEN,
        _amount("mw", "Mean power over the period.", "MW", required=True),
    ),
    stored_only=("mvar",),
)
BIDS = TableSpec(
    "bids",
    "Further demand, in steps that buy only at or below their price.",
    (
        _name("load", "A load of the market.", required=True),
        *_WHEN,
        _amount("mw", "The step's width.", "MW", required=True),
        Column("price", "The most that it pays.", unit="per MWh", required=True),
    ),
    unsupported=("price_end",),
)
AVAILABILITY = TableSpec(
    "availability",
    "A cap on output. A cap of 0, or one below `p_min_mw`, is an outage.",
    (_UNIT, *_WHEN, _amount("mw", "The cap.", "MW", required=True)),
)
FUEL = TableSpec(
    "fuel",
    "Fuel prices, as a factor on a unit's `cost_fixed`, `cost_linear` and `cost_quadratic`.",
    (_UNIT, _WHEN[0], _amount("fuel_factor", "1 is the case's own cost.", "", required=True)),
)

REGISTERED = {spec.name: spec for spec in (BUSES, LINES, UNITS, LOADS)}
"""Tables that are fixed when a market opens."""
SUBMITTED = {spec.name: spec for spec in (DEMAND, BIDS, OFFERS, AVAILABILITY, FUEL)}
"""Tables that may also be submitted later."""
TABLES = REGISTERED | SUBMITTED
UNSUPPORTED_TABLES = ("storage", "reserves", "contracts", "scenarios")


def column_of(rows: Rows, name: str) -> list[Any]:
    """A column, blank throughout if it was left out."""
    return rows[name] if name in rows else [None] * len(next(iter(rows.values()), []))
