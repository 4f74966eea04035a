"""Checking a whole case without opening a market on it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from market.checks.slips import likely_slips
from market.errors import InputError, log
from market.files.case import Case, FaultyCaseError
from market.loading import load_case
from market.opening import draft_opening


@dataclass(frozen=True)
class CaseReport:
    errors: list[str]
    """All that `init` would refuse."""
    warnings: list[str]
    rows: dict[str, int]
    """For each table that has any."""

    @property
    def ok(self) -> bool:
        return not self.errors


def check_case(name: str | Path) -> CaseReport:
    with _recorded_warnings() as warnings:
        try:
            case = load_case(name)
            faults = _further_faults(case)
        except FaultyCaseError as refusal:
            case = refusal.case
            faults = [*refusal.faults, *_further_faults(case)]
        except InputError as error:
            return CaseReport([str(fault) for fault in error.faults], warnings, {})
    rows = {name: len(sheet) for name, sheet in case.sheets.items() if sheet}
    return CaseReport([str(fault) for fault in faults], warnings, rows)


def _further_faults(case: Case) -> list[InputError]:
    """Those that reading alone does not find. Likely slips are logged."""
    partial = {name for name, sheet in case.sheets.items() if sheet.is_partial}
    opening = draft_opening(case, start=None)
    for slip in likely_slips(opening.sheets, opening.register, opening.events, partial):
        log.warning(slip)
    return [fault for fault in opening.faults if partial.isdisjoint(fault.rests_on)]


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    warnings: list[str] = []

    def record(entry: logging.LogRecord) -> bool:
        if entry.levelno == logging.WARNING:
            warnings.append(entry.getMessage())
        return True

    log.addFilter(record)
    try:
        yield warnings
    finally:
        log.removeFilter(record)
