"""One run of a study, wherever it is carried out."""

import tempfile
from dataclasses import replace
from pathlib import Path

from market.api.market import Market
from market.files.case import Case
from market.kinds import Weather, weather_of
from market.opening import open_market
from market.settings import OPTION_NAMES
from market.simulation.study import Point, Run

_SCALED: dict[str, dict[str, tuple[str, ...]]] = {
    "demand_scale": {"demand": ("mw",), "bids": ("mw",)},
    "limit_scale": dict.fromkeys(("lines", "links", "ratings"), ("limit_mw", "reverse_limit_mw")),
    "cost_scale": {
        "units": ("cost_fixed", "cost_linear", "cost_quadratic", "up_price", "down_price"),
        "offers": ("price", "price_end"),
    },
    "wind_scale": {
        "units": ("p_min_mw", "p_max_mw", "initial_mw"),
        "availability": ("mw", "min_mw"),
        **dict.fromkeys(("offers", "scenarios"), ("mw",)),
    },
}


def execute(run: Run) -> bytes:
    """The bytes of the run's ledger."""
    values = run.values
    with tempfile.TemporaryDirectory(prefix="gridclear-") as folder:
        path = Path(folder, run.file_name)
        open_market(scaled_case(run.case, values), path, run.start)
        options = {
            name: getattr(values, name) for name in values.model_fields_set & {*OPTION_NAMES}
        }
        Market(path).simulate(run.days, vary=values.vary, bidders=values.bidders, **options)
        return path.read_bytes()


def scaled_case(case: Case, values: Point) -> Case:
    sheets, farms = dict(case.sheets), _farms(case)
    for scale, tables in _SCALED.items():
        factor = getattr(values, scale)
        for table, columns in tables.items():
            rows, factors = sheets[table].rows, [factor] * len(sheets[table])
            if scale == "wind_scale":
                factors = [factor if unit in farms else 1.0 for unit in sheets[table]["unit"]]
            scaled = {
                name: [cell and cell * by for cell, by in zip(rows[name], factors, strict=True)]
                for name in columns
                if name in rows
            }
            sheets[table] = replace(sheets[table], rows=rows | scaled)
    return replace(case, sheets=sheets)


def _farms(case: Case) -> set[str]:
    """The units whose kind is wind, and any of no kind that have scenarios."""
    units, uncertain = case.sheets["units"], set(case.sheets["scenarios"]["unit"])
    return {
        unit
        for unit, kind in zip(units["unit"], units["kind"], strict=True)
        if (weather_of(kind) is Weather.WIND if kind else unit in uncertain)
    }
