"""One case under several designs, side by side."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from clearing.options import Design
from db.queries.frames import totals
from market.api.market import Market
from market.auction import Progress
from market.errors import InputError, log, require_known
from market.files.case import Case
from market.loading import load_case
from market.opening import open_market
from market.settings import resolve_options

_FIGURES = [
    *("cost", "consumer_payment", "producer_surplus", "congestion_rent", "redispatch_cost"),
    *("consumer_surplus", "welfare", "mean_price", "unserved_mwh"),
]


@dataclass(frozen=True)
class DesignComparison:
    totals: pd.DataFrame
    """A row for each design."""
    participants: pd.DataFrame
    """A column for each design: profit, which for a consumer is minus its bill."""


def compare_designs(
    case: str | Path,
    designs: Sequence[str] = (),
    *,
    days: int = 1,
    vary: int | None = None,
    out: str | Path | None = None,
    progress: Progress = lambda _: None,
    **options: Any,
) -> DesignComparison:
    """By default, every design that the case has the data for. `out` keeps the ledgers."""
    loaded, names = load_case(case), [str(design) for design in Design]
    for design in designs:
        require_known("design", design, names)
    chosen = list(dict.fromkeys(map(str, designs or _possible(loaded))))
    for design in chosen:
        resolve_options(loaded.settings.defaults | options | {"design": design})

    figures, profits = {}, {}
    with _folder(out, chosen) as folder:
        for design in chosen:
            open_market(loaded, path := folder / f"{design}.db", None)
            market = Market(path)
            with _warnings_of(design):
                summary = market.simulate(
                    days, vary=vary, design=design, progress=progress, **options
                )
            figures[design] = totals(summary)
            by_owner = market.table("accounts").groupby("participant", sort=False)
            profits[design] = by_owner["profit"].sum().round(2)
    return DesignComparison(
        totals=pd.DataFrame(figures).T[_FIGURES].rename_axis("design").reset_index(),
        participants=pd.DataFrame(profits).fillna(0.0).reset_index(),
    )


def _possible(case: Case) -> Iterator[Design]:
    yield Design.NODAL
    if case.sheets["lines"]:
        yield Design.REDISPATCH
    if any(case.sheets["buses"]["zone"]):
        yield from (Design.ZONAL, Design.FLOW_BASED, Design.ISOLATED)
    if case.sheets["prices"]:
        yield Design.PROFIT
    if case.sheets["scenarios"]:
        yield from (Design.EXPECTED_WIND, Design.STOCHASTIC, Design.BILEVEL)


@contextmanager
def _folder(out: str | Path | None, designs: Sequence[str]) -> Iterator[Path]:
    if out is None:
        with tempfile.TemporaryDirectory(prefix="gridclear-") as folder:
            yield Path(folder)
        return
    for path in (Path(out, f"{design}.db") for design in designs):
        if path.exists():
            raise InputError(f"{path} already exists. Name another folder, or delete it.")
    yield Path(out)


@contextmanager
def _warnings_of(design: str) -> Iterator[None]:
    def name_it(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            record.msg = f"{design}, {record.msg}"
        return True

    log.addFilter(name_it)
    try:
        yield
    finally:
        log.removeFilter(name_it)
