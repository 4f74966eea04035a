"""Escaping local optima: force a unit on or off for a while, and let the others adjust."""

import numpy as np

from clearing.arrays import Commitment, Flags, Indices
from clearing.commitment.basis import copy_basis
from clearing.commitment.coupling import Coupling
from clearing.commitment.curves import Curves
from clearing.commitment.descent import Trial, best_response, reprice, switch
from clearing.commitment.subproblem import startup_total
from clearing.rules import Rules
from clearing.solvers.compiled import kernel, subroutine

_LEAST_SAVING = 1e-3
_MOST_SWEEPS = 50


@kernel
def kick_and_descend(
    curves: Curves,
    rules: Rules,
    kicked_rules: Rules,
    coupling: Coupling,
    trial: Trial,
    order: Indices,
    kicked_count: int,
    on: Commitment,
) -> float:
    """Overwrite `on` with a commitment that no one unit can improve, and return its cost.

    Units take turns in the given `order`. The first `kicked_count` move once under
    `kicked_rules`, and are then held until the others have settled around them.
    """
    _move_to(curves, coupling, trial, on)
    trial.unsettled[:] = kicked_count == 0
    for unit in order[:kicked_count]:
        _reschedule(curves, kicked_rules, coupling, trial, unit, -np.inf)
    for held_count in (kicked_count, 0):
        for _ in range(_MOST_SWEEPS):
            moved = False
            for unit in order[held_count:]:
                if trial.unsettled[unit]:
                    moved |= _reschedule(curves, rules, coupling, trial, unit, _LEAST_SAVING)
                    trial.unsettled[unit] = False
            if not moved:
                break

    total = 0.0
    for period in range(on.shape[1]):
        total += trial.cost[period]
        for unit in range(on.shape[0]):
            on[unit, period] = trial.present[period, unit]
    for unit in range(on.shape[0]):
        total += startup_total(rules, unit, on[unit])
    return total


@subroutine
def _move_to(curves: Curves, coupling: Coupling, trial: Trial, on: Flags) -> None:
    """Most kicks are undone, so each period's basis at the starting point is kept to return to."""
    unit_count, period_count = on.shape
    for period in range(period_count):
        changed = np.isnan(trial.cost[period])
        for unit in range(unit_count):
            if trial.present[period, unit] != on[unit, period]:
                switch(trial, unit, period)
                changed = True
        is_saved = trial.saved_fingerprint[period] == trial.fingerprint[period]
        if changed:
            if is_saved:
                copy_basis(trial.bases, period_count + period, period)
            reprice(curves, coupling, trial, period)
        if not is_saved:
            copy_basis(trial.bases, period, period_count + period)
            trial.saved_fingerprint[period] = trial.fingerprint[period]


@subroutine
def _reschedule(
    curves: Curves, rules: Rules, coupling: Coupling, trial: Trial, unit: int, needed: float
) -> bool:
    if not best_response(curves, rules, coupling, trial, unit, needed):
        return False
    for period in range(len(trial.wanted)):
        if trial.wanted[period] != trial.present[period, unit]:
            switch(trial, unit, period)
            reprice(curves, coupling, trial, period)
            trial.unsettled[:] = True
    return True
