"""One run of a study, wherever it is carried out."""

import tempfile
from dataclasses import replace
from pathlib import Path

from market.api.market import Market
from market.files.case import Case
from market.opening import open_market
from market.settings import OPTION_NAMES
from market.simulation.study import Point, Run

_SCALED: dict[str, dict[str, tuple[str, ...]]] = {
    "demand_scale": {"demand": ("mw",), "bids": ("mw",)},
    "limit_scale": dict.fromkeys(("lines", "links"), ("limit_mw", "reverse_limit_mw")),
    "cost_scale": {
        "units": ("cost_fixed", "cost_linear", "cost_quadratic"),
        "offers": ("price", "price_end"),
    },
}


def execute(run: Run) -> bytes:
    """The bytes of the run's ledger."""
    values = run.values
    with tempfile.TemporaryDirectory(prefix="gridclear-") as folder:
        path = Path(folder, run.file_name)
        open_market(_scaled(run.case, values), path, run.start)
        options = {name: getattr(values, name) for name in OPTION_NAMES}
        Market(path).simulate(run.days, vary=values.vary, bidders=values.bidders, **options)
        return path.read_bytes()


def _scaled(case: Case, values: Point) -> Case:
    sheets = dict(case.sheets)
    for scale, tables in _SCALED.items():
        factor = getattr(values, scale)
        for table, columns in tables.items():
            rows = sheets[table].rows
            scaled = {c: [v and v * factor for v in rows[c]] for c in columns if c in rows}
            sheets[table] = replace(sheets[table], rows=rows | scaled)
    return replace(case, sheets=sheets)
