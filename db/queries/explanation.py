"""Why a price is what it is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from db.models import DayRow
from db.queries.frames import day_frames
from db.reader import Reader


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """`lmp = energy + loss + congestion`, per MWh."""

    day: str
    period: int
    bus: str
    lmp: float
    energy: float
    loss: float
    congestion: float
    above_cap: float
    """What was taken off to hold the price at the value of lost load."""
    reference_bus: str
    """Empty if the reference is spread over the loads."""
    delivery_factor: float
    """MW that reach the reference for each MW injected at this bus."""
    setters: pd.DataFrame
    """resource, participant, bus, role, mw, price, and response: its MW for one more MW here."""
    lines: pd.DataFrame
    """line, from_bus, to_bus, mw, shadow_price, shift_factor and contribution to the price."""

    def parts(self) -> list[tuple[str, float, str]]:
        """Each part and then their sum: its name, its amount and the reason in words."""
        at = f"bus {self.reference_bus}" if self.reference_bus else "the loads, on average"
        lines = ", ".join(self.lines["line"])
        cap = " It is capped at the value of lost load." if self.above_cap > 1e-6 else ""
        return [
            ("Energy", self.energy, f"The price at the reference: {at}."),
            ("Loss", self.loss, f"1 MW here is worth {self.delivery_factor:.4f} MW there."),
            (
                "Congestion",
                self.congestion,
                f"At their limits: {lines}." if lines else "No limit binds.",
            ),
            ("Price", self.lmp, f"What one more MW of demand here would cost.{cap}"),
        ]


def explain(reader: Reader, day: DayRow, period: int, bus: str) -> Explanation:
    names = "prices", "schedule", "consumption", "flows", "shift_factors"
    now = {
        name: table[table["period"] == period]
        for name, table in day_frames(reader, day, *names).items()
    }
    prices = now["prices"].set_index("bus")
    here = prices.loc[[bus]].iloc[0]
    island = prices[prices["island"] == here["island"]]
    flows = now["flows"][now["flows"]["from_bus"].isin(island.index)]
    factors = now["shift_factors"][now["shift_factors"]["line"].isin(flows["line"])]

    lines = flows.merge(factors[factors["bus"] == bus], on="line")
    lines = lines[["line", "from_bus", "to_bus", "mw", "shadow_price", "shift_factor"]]
    setters = _setters(now["schedule"], now["consumption"], island)
    return Explanation(
        day=day.day.isoformat(),
        period=period,
        bus=bus,
        lmp=float(here["lmp"]),
        energy=float(here["energy"]),
        loss=float(here["loss"]),
        congestion=float(here["congestion"]),
        above_cap=float(here["above_cap"]),
        reference_bus=here["reference_bus"],
        delivery_factor=float(here["delivery_factor"]),
        setters=setters.assign(response=_response(setters, island, factors, bus)),
        lines=lines.assign(contribution=-lines["shadow_price"] * lines["shift_factor"]),
    )


def _setters(schedule: pd.DataFrame, loads: pd.DataFrame, island: pd.DataFrame) -> pd.DataFrame:
    unit_role = np.where(schedule["marginal"], "marginal unit", "unit at a step's end")
    units = schedule.assign(
        resource=schedule["unit"], role=np.where(schedule["spilled_mw"] > 0, "spilling", unit_role)
    )
    loads = loads.assign(
        resource=loads["load"], role=np.where(loads["shed_mw"] > 0, "load shed", "bid")
    )
    both = pd.concat([units, loads], ignore_index=True)
    both = both[both["sets_price"] & both["bus"].isin(island.index)]
    both = both.assign(price=both["bus"].map(island["lmp"]))
    return both[["resource", "participant", "bus", "role", "mw", "price"]].reset_index(drop=True)


def _response(
    setters: pd.DataFrame, island: pd.DataFrame, factors: pd.DataFrame, bus: str
) -> pd.Series:
    """The moves that serve one more MW at `bus` and keep each binding line at its limit.

    They are determined only with exactly one more price-setter than binding lines.
    """
    shifts = factors.pivot_table("shift_factor", "line", "bus") if len(factors) else pd.DataFrame()
    rows = pd.concat([island[["delivery_factor"]].T, shifts])
    system = rows[setters["bus"]].to_numpy(dtype=float)
    if len(setters) != len(rows) or np.linalg.matrix_rank(system, tol=1e-7) < len(rows):
        return pd.Series(np.nan, setters.index)
    return pd.Series(np.linalg.solve(system, rows[bus].to_numpy(dtype=float)), setters.index)
