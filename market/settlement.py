"""Who pays whom. Amounts are whole cents, positive when the participant is paid."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clearing.arrays import Floats, Indices
from clearing.problem import DayProblem
from clearing.result import DayResult
from db.columns import WHOLE_DAY, Table
from market.register import OPERATOR, Register


def to_cents(amount: ArrayLike) -> Indices:
    return np.asarray(np.rint(np.multiply(amount, 100)), dtype=np.int64)


def settle(register: Register, problem: DayProblem, result: DayResult) -> Table:
    """The day's charges. Each period's sum to zero, and so do the daily ones."""
    units, loads, lmp = problem.units, problem.loads, result.prices.lmp
    names = np.array(units.names + loads.names)
    owners = np.array(register.units["participant"] + register.loads["participant"])
    sold_mwh = np.vstack([result.output_mw - result.spilled_mw, -result.consumption_mw])
    sold_mwh *= problem.period_h
    price = lmp[np.concatenate([units.bus, loads.bus])]
    cents = to_cents(sold_mwh * price)
    period, resource = np.nonzero(np.abs(sold_mwh.T) > 1e-9)
    traded = resource, period
    energy = _rows(
        period + 1, owners[resource], names[resource], "energy", cents[traded],
        np.abs(sold_mwh[traded]), price[traded],
    )  # fmt: skip

    surplus = -(sold_mwh * price).sum(axis=0)
    rent = (result.prices.shadow_price * np.abs(result.flow_mw)).sum(axis=0) * problem.period_h
    loss_mwh = result.loss_mw.sum(axis=0) * problem.period_h
    loss_surplus = np.where(loss_mwh > 0, surplus - rent, 0.0)
    kept = {
        "congestion_rent": to_cents(surplus - loss_surplus),
        "loss_surplus": to_cents(loss_surplus),
    }
    kept["rounding"] = -cents.sum(axis=0) - sum(kept.values())
    operator = [
        _rows(np.flatnonzero(amount) + 1, OPERATOR, "", charge, amount[amount != 0])
        for charge, amount in kept.items()
    ]

    count = len(units.names)
    offered = to_cents((result.running_cost + result.startup_cost).sum(axis=1))
    owed = np.maximum(offered - cents[:count].sum(axis=1), 0)
    short = np.flatnonzero(owed)
    make_whole = _rows(WHOLE_DAY, owners[short], names[short], "make_whole", owed[short])
    bought_mwh = -sold_mwh[count:].sum(axis=1)
    share = apportion(int(owed.sum()), bought_mwh)
    payers = count + np.flatnonzero(share)
    uplift = _rows(
        WHOLE_DAY, owners[payers], names[payers], "uplift", -share[share > 0], bought_mwh[share > 0]
    )
    return _joined([energy, *operator, make_whole, uplift])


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
