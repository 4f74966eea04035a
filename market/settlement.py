"""Who pays whom. Amounts are whole cents, positive when the participant is paid."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clearing.arrays import Floats, Indices
from clearing.problem import DayProblem
from clearing.result import DayResult, Prices
from db.columns import WHOLE_DAY, Table
from market.register import OPERATOR, Register
from market.results.pricing import award_prices, held_reserve_mw, rents_per_h


def to_cents(amount: ArrayLike) -> Indices:
    return np.asarray(np.rint(np.multiply(amount, 100)), dtype=np.int64)


def settle(register: Register, problem: DayProblem, result: DayResult, prices: Prices) -> Table:
    """The day's charges. Each period's sum to zero, and so do the daily ones."""
    to, sold_mwh = _Accounts(register), sold_mw(result) * problem.period_h
    price = prices.lmp[np.concatenate([problem.units.bus, problem.loads.bus, problem.storage.bus])]
    energy_cents, surplus = to_cents(sold_mwh * price), -(sold_mwh * price).sum(axis=0)
    bought_mwh = -sold_mwh[to.loads]

    earned = (award_prices(problem, prices) * result.reserve_mw).sum(axis=1) * problem.period_h
    reserve_cents = to_cents(earned)
    held_mwh = result.reserve_mw.sum(axis=1) * problem.period_h * (reserve_cents != 0)
    billed_cents = -_shares_of_reserve(problem, result, prices, reserve_cents.sum(axis=0))
    billed_mwh = -bought_mwh * (billed_cents != 0)

    income_cents = (energy_cents[to.units] + reserve_cents[to.units]).sum(axis=1)
    owed_cents = np.maximum(to_cents(offered_costs(result)[to.units]) - income_cents, 0)
    uplift_cents = -apportion(int(owed_cents.sum()), bought_mwh.sum(axis=1))
    billed_price = _per_mwh(billed_cents / 100, billed_mwh)
    charges = [
        to.by_period("energy", to.all, energy_cents, sold_mwh, price),
        *_kept_by_operator(problem, result, prices, surplus, -energy_cents.sum(axis=0)),
        to.by_period("reserve", to.sellers, reserve_cents, held_mwh, _per_mwh(earned, held_mwh)),
        to.by_period("reserve_charge", to.loads, billed_cents, billed_mwh, billed_price),
        to.daily("make_whole", to.units, owed_cents, np.full(len(owed_cents), np.nan)),
        to.daily("uplift", to.loads, uplift_cents, bought_mwh.sum(axis=1)),
    ]
    return _joined(charges)


class _Accounts:
    """The units, loads and stores, and the rows that charge some of them."""

    def __init__(self, register: Register) -> None:
        self._names, self._owners = map(np.array, register.accounts)
        self.all = np.arange(len(self._names))
        ends = np.cumsum([len(register.units.names), len(register.loads.names)])
        self.units, self.loads, stores = np.split(self.all, ends)
        self.sellers = np.concatenate([self.units, stores])

    def by_period(
        self, charge: str, accounts: Indices, cents: Indices, mwh: Floats, price: Floats
    ) -> Table:
        period, row = np.nonzero((np.abs(mwh.T) > 1e-9) | (cents.T != 0))
        at, who = (row, period), self._labels(accounts[row])
        return _rows(period + 1, *who, charge, cents[at], np.abs(mwh[at]), price[at])

    def daily(self, charge: str, accounts: Indices, cents: Indices, mwh: Floats) -> Table:
        due = cents != 0
        return _rows(WHOLE_DAY, *self._labels(accounts[due]), charge, cents[due], mwh[due])

    def _labels(self, accounts: Indices) -> tuple[ArrayLike, ArrayLike]:
        return self._owners[accounts], self._names[accounts]


def sold_mw(result: DayResult) -> Floats:
    """Units, loads and stores, by period."""
    return np.vstack(
        [result.output_mw - result.spilled_mw, -result.consumption_mw, result.storage_mw]
    )


def offered_costs(result: DayResult) -> Floats:
    """Of units, loads and stores, over the day."""
    of_reserve, count = result.reserve_cost.sum(axis=1), len(result.on)
    of_units = (result.running_cost + result.startup_cost).sum(axis=1) + of_reserve[:count]
    return np.concatenate([of_units, np.zeros(len(result.consumption_mw)), of_reserve[count:]])


def _kept_by_operator(
    problem: DayProblem, result: DayResult, prices: Prices, surplus: Floats, cents: Indices
) -> list[Table]:
    rent = rents_per_h(problem, result, prices).sum(axis=0) * problem.period_h
    loss_surplus = np.where(result.loss_mw.sum(axis=0) > 0, surplus - rent, 0.0)
    kept = {
        "congestion_rent": to_cents(surplus - loss_surplus),
        "loss_surplus": to_cents(loss_surplus),
    }
    kept["rounding"] = cents - sum(kept.values())
    return [
        _rows(np.flatnonzero(amount) + 1, OPERATOR, "", charge, amount[amount != 0])
        for charge, amount in kept.items()
    ]


def _shares_of_reserve(
    problem: DayProblem, result: DayResult, prices: Prices, cents: Indices
) -> Indices:
    """Load by period. A requirement falls on the loads in its zone by energy, else on all loads."""
    cost = prices.reserve * held_reserve_mw(problem, result)
    inside = problem.reserves.covers[:, problem.loads.bus]
    shares = np.zeros(result.consumption_mw.shape, dtype=np.int64)
    for period in np.flatnonzero(cents):
        used_mw = result.consumption_mw[:, period] + 1e-12
        weight = np.where((inside @ used_mw > 1e-6)[:, None], inside, True) * used_mw
        shares[:, period] = apportion(
            int(cents[period]), cost[:, period] / weight.sum(axis=1) @ weight
        )
    return shares


def _per_mwh(amount: Floats, mwh: Floats) -> Floats:
    return np.asarray(amount / np.where(mwh != 0, mwh, np.nan))


def apportion(cents: int, weight: Floats) -> Indices:
    """Split `cents` by `weight`, or evenly if all are 0. The largest remainders get the odd cents.

    >>> apportion(100, np.array([1.0, 1.0, 1.0])).tolist()
    [34, 33, 33]
    """
    # In whole watt-hours, so that the arithmetic is exact however large the sum.
    parts = [max(round(part * 1e6), 0) for part in weight.tolist()]
    parts = parts if any(parts) else [1] * len(parts)
    total = sum(parts)
    share, remainder = np.array([divmod(cents * part, total) for part in parts]).T
    share[np.argsort(-remainder, kind="stable")[: cents - share.sum()]] += 1
    return np.asarray(share, dtype=np.int64)


def resettle(billed: Table, due: Table) -> Table:
    """The charges already `billed`, and rows that bring each account to what is `due`."""
    difference: dict[tuple[Any, ...], int] = defaultdict(int)
    for table, sign in ((due, 1), (billed, -1)):
        columns = (table[name].tolist() for name in ("period", "participant", "resource", "cents"))
        for *account, cents in zip(*columns, strict=True):
            difference[tuple(account)] += sign * cents
    changes = [(*account, cents) for account, cents in difference.items() if cents]
    if not changes:
        return billed
    period, participant, resource, cents = zip(*changes, strict=True)
    return _joined([billed, _rows(period, participant, resource, "resettlement", cents)])


def _rows(
    period: ArrayLike,
    participant: ArrayLike,
    resource: ArrayLike,
    charge: str,
    cents: ArrayLike,
    mwh: ArrayLike = np.nan,
    price: ArrayLike = np.nan,
) -> Table:
    columns = np.broadcast_arrays(period, participant, resource, charge, mwh, price, cents)
    names = "period", "participant", "resource", "charge", "mwh", "price", "cents"
    return dict(zip(names, columns, strict=True))


def _joined(tables: Sequence[Table]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
