"""Stores: their power, and the energy that they hold."""

from collections.abc import Iterator

import numpy as np

from clearing.audit.findings import require, same_mw, within_mw
from clearing.problem import DayProblem
from clearing.result import DayResult


def check_stores(problem: DayProblem, result: DayResult) -> Iterator[str]:
    """The balance uses the net power, so it also fails a store that went both ways at once."""
    storage, mw, stored_mwh = problem.storage, result.storage_mw, result.stored_mwh
    power_mw, size_mwh = storage.power_mw[:, None], storage.energy_mwh[:, None]
    efficiency = storage.one_way_efficiency[:, None]
    drawn_mwh = np.where(mw > 0, mw / efficiency, mw * efficiency) * problem.period_h
    before_mwh = np.column_stack([storage.initial_mwh, stored_mwh[:, :-1]])
    least_mwh = np.zeros(stored_mwh.shape)
    least_mwh[:, -1] = np.minimum(storage.final_mwh, storage.initial_mwh)

    award_mw, is_upward = result.reserve_mw[len(result.on) :], problem.reserves.is_upward
    up_mw, down_mw = award_mw[:, is_upward].sum(axis=1), award_mw[:, ~is_upward].sum(axis=1)
    up_mwh, down_mwh = (
        up_mw * problem.period_h / efficiency,
        down_mw * problem.period_h * efficiency,
    )
    for holds, fault in (
        (within_mw(down_mw - power_mw, mw, power_mw - up_mw), "is beyond its power_mw"),
        (same_mw(stored_mwh, before_mwh - drawn_mwh), "its stored energy does not balance"),
        (within_mw(least_mwh, stored_mwh, size_mwh), "its stored energy is outside its limits"),
        (within_mw(up_mwh, stored_mwh, size_mwh - down_mwh), "could not keep up its reserve"),
    ):
        yield from require(holds, storage.names, fault)
