"""Rescheduling one unit at a time against the true cost of dispatch."""

from typing import NamedTuple

import numpy as np

from clearing.arrays import Flags, Floats, Indices
from clearing.commitment.basis import Bases, Scratch, allocate, copy_basis
from clearing.commitment.coupling import Coupling
from clearing.commitment.curves import Curves
from clearing.commitment.simplex import period_cost
from clearing.commitment.subproblem import Paths, best_edge, net_cost, schedule_unit, startup_total
from clearing.rules import Rules
from clearing.solvers.compiled import subroutine

_MEMO_SIZE = 2**18


class Memo(NamedTuple):
    """A hash table of the dispatch costs met so far, by period and set of running units."""

    token: Indices
    """Unit by period. A set's fingerprint is the exclusive or of the tokens of those off."""
    fingerprint: Indices
    cost: Floats
    is_exact: Flags
    """If not, the cost is a lower bound."""


class Trial(NamedTuple):
    """A commitment being improved."""

    present: Flags
    """Period by resource. Loads are always present."""
    fingerprint: Indices
    cost: Floats
    """Of each period's dispatch."""
    switch_cost: Floats
    """Unit by period: what switching that one unit adds, or a lower bound on it."""
    is_exact: Flags
    unsettled: Flags
    """By unit: whether anything has changed since it was last rescheduled."""
    bases: Bases
    """One for each period, then a saved one for each period, then one for trying switches."""
    saved_fingerprint: Indices
    memo: Memo
    work: Scratch
    paths: Paths
    cost_if_on: Floats
    wanted: Flags
    """The answer of `best_response`."""

    @classmethod
    def all_on(cls, rules: Rules, coupling: Coupling, random: np.random.Generator) -> "Trial":
        """A trial that has yet to be priced."""
        unit_count, period_count = shape = rules.must_on.shape
        bases, work = allocate(coupling, 2 * period_count + 1)
        return cls(
            present=np.ones(coupling.tangent_mw.shape, np.bool_),
            fingerprint=random.integers(1, 2**63, (period_count,)),
            cost=np.full(period_count, np.nan),
            switch_cost=np.zeros(shape),
            is_exact=np.zeros(shape, np.bool_),
            unsettled=np.ones(unit_count, np.bool_),
            bases=bases,
            saved_fingerprint=np.zeros(period_count, np.int64),
            memo=Memo(
                token=random.integers(1, 2**63, shape),
                fingerprint=np.zeros(_MEMO_SIZE, np.int64),
                cost=np.zeros(_MEMO_SIZE),
                is_exact=np.zeros(_MEMO_SIZE, np.bool_),
            ),
            work=work,
            paths=Paths.over(period_count),
            cost_if_on=np.zeros(period_count),
            wanted=np.zeros(period_count, np.bool_),
        )


@subroutine
def switch(trial: Trial, unit: int, period: int) -> None:
    trial.present[period, unit] = not trial.present[period, unit]
    trial.fingerprint[period] ^= trial.memo.token[unit, period]


@subroutine
def reprice(curves: Curves, coupling: Coupling, trial: Trial, period: int) -> None:
    """Dispatch a period that has changed, and bound each unit's switch by the new prices."""
    memo, bases, present = trial.memo, trial.bases, trial.present[period]
    cost = period_cost(curves, coupling, period, present, bases, period, trial.work, np.inf)
    entry = trial.fingerprint[period] % _MEMO_SIZE
    # With losses, cost depends slightly on the cuts at hand. One figure a set keeps descent finite.
    if memo.fingerprint[entry] != trial.fingerprint[period] or not memo.is_exact[entry]:
        memo.fingerprint[entry], memo.cost[entry] = trial.fingerprint[period], cost
        memo.is_exact[entry] = True
    trial.cost[period] = memo.cost[entry]
    for unit in range(len(trial.unsettled)):
        price = bases.price[period, unit]
        net = net_cost(curves, period, unit, best_edge(curves, period, unit, price), price)
        trial.switch_cost[unit, period] = -net if present[unit] else net
        trial.is_exact[unit, period] = False


@subroutine
def best_response(
    curves: Curves, rules: Rules, coupling: Coupling, trial: Trial, unit: int, needed: float
) -> bool:
    """Find the unit's best schedule, the others held. True if it saves more than `needed`.

    Switches are first costed by their lower bounds, and dispatched only while still attractive.
    """
    wanted, cost_if_on = trial.wanted, trial.cost_if_on
    for period in range(len(wanted)):
        wanted[period] = trial.present[period, unit]
    starts = startup_total(rules, unit, wanted)
    while True:
        current, most_saving = starts, starts
        for period in range(len(wanted)):
            cost_if_on[period] = trial.switch_cost[unit, period]
            most_saving -= min(cost_if_on[period], 0.0)
            if trial.present[period, unit]:
                cost_if_on[period] = -cost_if_on[period]
                current += cost_if_on[period]
        if most_saving <= needed:
            return False
        cost = schedule_unit(rules, unit, cost_if_on, wanted, trial.paths)
        margin = current - cost - needed
        if not margin > 0:
            return False
        confirmed = True
        for period in range(len(wanted)):
            differs = wanted[period] != trial.present[period, unit]
            if differs and margin > 0 and not trial.is_exact[unit, period]:
                margin -= _sharpen(curves, coupling, trial, unit, period, margin)
                confirmed = False
        if confirmed:
            return True


@subroutine
def _sharpen(
    curves: Curves, coupling: Coupling, trial: Trial, unit: int, period: int, margin: float
) -> float:
    """Raise a switch's bound until it is exact or has risen by `margin`, and return the rise."""
    memo, bases, before = trial.memo, trial.bases, trial.switch_cost[unit, period]
    cutoff = trial.cost[period] + before + 1.01 * margin + 1e-3
    switch(trial, unit, period)
    fingerprint = trial.fingerprint[period]
    entry = fingerprint % _MEMO_SIZE
    known = memo.is_exact[entry] or memo.cost[entry] > cutoff
    if memo.fingerprint[entry] != fingerprint or not known:
        spare, present = len(bases.size) - 1, trial.present[period]
        copy_basis(bases, period, spare)
        cost = period_cost(curves, coupling, period, present, bases, spare, trial.work, cutoff)
        memo.fingerprint[entry], memo.cost[entry] = fingerprint, cost
        memo.is_exact[entry] = not cost > cutoff
    switch(trial, unit, period)
    trial.switch_cost[unit, period] = memo.cost[entry] - trial.cost[period]
    trial.is_exact[unit, period] = memo.is_exact[entry]
    return float(trial.switch_cost[unit, period] - before)
