"""Bundled cases with other costs and tighter lines, to show that nothing is tuned to them."""

from pathlib import Path

import numpy as np
import pandas as pd

from market.files.bundled import copy_case

_SPREAD = {"cost_linear": 0.25, "cost_quadratic": 0.4, "cost_fixed": 0.5, "startup_cost": 0.8}


def variant(case: str, folder: Path, seed: int, limit_scale: float, periods: int = 24) -> Path:
    """Each cost of each unit is multiplied by a log-normal factor, and demand by 0.8 to 0.95."""
    copy_case(case, folder)
    random = np.random.default_rng(seed)
    names = "units", "lines", "demand"
    units, lines, demand = (pd.read_csv(folder / f"{name}.csv") for name in names)
    for column, spread in _SPREAD.items():
        units[column] = units[column] * random.lognormal(0, spread, len(units))
    lines["limit_mw"] = lines["limit_mw"] * limit_scale
    hours = np.arange(periods) * len(demand) // periods
    demand_mw = demand["mw"].to_numpy()[hours] * random.uniform(0.8, 0.95)
    demand = pd.DataFrame({"period": range(1, periods + 1), "mw": demand_mw})
    for name, table in zip(names, (units, lines, demand), strict=True):
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder
