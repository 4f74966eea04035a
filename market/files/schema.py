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
    qualifiers: tuple[str, ...] = ()
    """Columns that, with the first and the time, tell one row from another."""

    @property
    def known(self) -> dict[str, Column]:
        others = [Column(name, "") for name in self.stored_only]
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
_ENDS = (
    _name("from_bus", "Flow from this bus is positive.", required=True),
    _name("to_bus", "The other end.", required=True),
)
_FLOW_LIMITS = (
    _amount("limit_mw", "Most flow.", "MW", _NO_LIMIT),
    _amount("reverse_limit_mw", "Most flow towards `from_bus`. Blank: `limit_mw`.", "MW"),
)
_PRICE_END = Column("price_end", "The price at the step's end. Blank: `price`.", unit="per MWh")
_WHEN = (
    Column("day", "Blank: every open day.", Kind.DATE),
    Column("period", "Counted from 1. Blank: every period.", Kind.WHOLE, least=1, most=1000),
)

BUSES = TableSpec(
    "buses",
    "Optional. Without it, the buses are those that the lines join.",
    (
        _name("bus", "Its name.", required=True),
        _name("zone", "The zone whose reserve it counts towards."),
        Column("x", "Position on a drawing."),
        Column("y", "Position on a drawing."),
        _amount("shunt_mw", "Constant draw, billed to the participant `shunts`.", "MW", 0.0),
    ),
    stored_only=("v_min_pu", "v_max_pu", "shunt_mvar"),
)
LINES = TableSpec(
    "lines",
    "Lines and transformers. Buses that no line joins are separate islands.",
    (
        _name("line", "Its name.", required=True),
        *_ENDS,
        _amount("r_pu", "Resistance.", "per unit", 0.0),
        Column("x_pu", "Reactance. Not 0.", unit="per unit", required=True),
        _amount("tap", "Turns ratio, which scales the reactance. 0 means 1.", "", 1.0),
        Column(
            "shift_deg",
            "A phase shifter's fixed angle. Positive holds back flow from `from_bus`.",
            unit="degrees",
            default=0.0,
        ),
        *_FLOW_LIMITS,
        Column(
            "outage_probability",
            "If any line has one above 0, `--secure` guards against the loss of those lines only.",
            default=0.0,
            least=0.0,
            most=1.0,
        ),
    ),
    stored_only=("b_pu",),
)
LINKS = TableSpec(
    "links",
    "HVDC links. The market chooses their flow, and they lose nothing.",
    (_name("link", "Its name, which no line may have.", required=True), *_ENDS, *_FLOW_LIMITS),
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
        _amount("initial_mw", "Output before the first day. Blank: no ramp binds at first.", "MW"),
        Column("must_run", "On whenever it can be.", Kind.FLAG, default=0.0),
        Column("fixed_output", "Must run, at all that is available.", Kind.FLAG, default=0.0),
        _amount("ramp_up_mw", "Fastest rise while on.", "MW per hour", _NO_LIMIT),
        _amount("ramp_down_mw", "Fastest fall while on.", "MW per hour", _NO_LIMIT),
        _amount("startup_ramp_mw", "Most output in the first period on.", "MW", _NO_LIMIT),
        _amount("shutdown_ramp_mw", "Most output in the last period on.", "MW", _NO_LIMIT),
    ),
    stored_only=(
        *("q_min_mvar", "q_max_mvar", "corrective_mw"),
        *("up_mw", "up_price", "down_mw", "down_price"),
    ),
)
STARTUPS = TableSpec(
    "startups",
    "Start-up cost tiers, such as hot, warm and cold. They replace `startup_cost` and "
    "`startup_cold_cost`, and may not fall as the time off grows.",
    (
        _UNIT,
        _amount(
            "off_h",
            "The least time off for this tier. The first tier also covers shorter times.",
            "hours",
            required=True,
        ),
        _amount("cost", "Cost of such a start.", "per start", required=True),
    ),
    qualifiers=("off_h",),
)
STORAGE = TableSpec(
    "storage",
    "Batteries and pumped storage, which the market schedules at no cost but their losses.",
    (
        _name("unit", "Its name, which no generating unit may have.", required=True),
        _OWNER,
        _BUS,
        _amount("power_mw", "Most charge or discharge, at the bus.", "MW", required=True),
        _amount("energy_mwh", "Most energy held.", "MWh", required=True),
        Column(
            "efficiency",
            "Round trip, as a fraction. Its square root applies each way.",
            default=1.0,
            least=0.01,
            most=1.0,
        ),
        _amount(
            "initial_mwh", "Held at first, and the least left at each horizon's end.", "MWh", 0.0
        ),
    ),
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
        _PRICE_END,
    ),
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
        _PRICE_END,
    ),
)
AVAILABILITY = TableSpec(
    "availability",
    "A cap on output. A cap of 0, or one below `p_min_mw`, is an outage.",
    (
        _UNIT,
        *_WHEN,
        _amount("mw", "The cap.", "MW", required=True),
        _amount("min_mw", "Least output while on, if above `p_min_mw`.", "MW", 0.0),
    ),
)
BUDGETS = TableSpec(
    "budgets",
    "The energy that a unit, such as a hydro plant, may produce in a day.",
    (_UNIT, _WHEN[0], _amount("energy_mwh", "The most in the day.", "MWh", required=True)),
)
RESERVES = TableSpec(
    "reserves",
    "Reserve to hold. An award counts towards its product's requirement in the provider's zone, "
    "and towards the whole system's.",
    (
        _name("product", "Its name.", required=True),
        _name("direction", "`up` or `down`, the same in all of a product's rows.", required=True),
        _name("zone", "A zone of `buses`. Blank: the whole system."),
        *_WHEN,
        _amount("mw", "The requirement.", "MW", required=True),
        _amount(
            "shortage_price",
            "The cost of going short. Blank: a tenth of the value of lost load.",
            "per MW per hour",
        ),
        _amount(
            "response_minutes",
            "An award is at most what the unit can ramp in this time. Blank: no such limit.",
            "minutes",
        ),
    ),
    qualifiers=("zone",),
)
RESERVE_OFFERS = TableSpec(
    "reserve_offers",
    "Without a row for a product, a unit or store offers all that it can deliver, at a price of 0.",
    (
        _name("unit", "A unit or a store.", required=True),
        _name("product", "A product of `reserves`.", required=True),
        *_WHEN,
        _amount("mw", "The most that it holds. 0 stays out.", "MW", required=True),
        _amount("price", "The least that it asks.", "per MW per hour", 0.0),
    ),
    qualifiers=("product",),
)
OUTAGES = TableSpec(
    "outages",
    "Lines and links that are out of service. A unit's outage is an availability of 0.",
    (
        _name("line", "A line or a link.", required=True),
        *_WHEN,
        Column("in_service", "1 calls off an earlier outage.", Kind.FLAG, default=0.0),
    ),
)
FUEL = TableSpec(
    "fuel",
    "Fuel prices, as a factor on a unit's `cost_fixed`, `cost_linear` and `cost_quadratic`.",
    (_UNIT, _WHEN[0], _amount("fuel_factor", "1 is the case's own cost.", "", required=True)),
)

REGISTERED = {spec.name: spec for spec in (BUSES, LINES, LINKS, UNITS, STARTUPS, STORAGE, LOADS)}
"""Tables that are fixed when a market opens."""
SUBMITTED = {
    spec.name: spec
    for spec in (
        DEMAND,
        BIDS,
        OFFERS,
        AVAILABILITY,
        FUEL,
        BUDGETS,
        RESERVES,
        RESERVE_OFFERS,
        OUTAGES,
    )
}
"""Tables that may also be submitted later."""
TABLES = REGISTERED | SUBMITTED
ALWAYS_REGISTERED = tuple(spec.name for spec in (BUSES, LINES, UNITS, LOADS))
"""The others have an event only if they have rows."""
UNSUPPORTED_TABLES = ("contracts", "scenarios")


def column_of(rows: Rows, name: str) -> list[Any]:
    """A column, blank throughout if it was left out."""
    return rows[name] if name in rows else [None] * len(next(iter(rows.values()), []))
