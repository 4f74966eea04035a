"""Reserve: awards against offers, and requirements against awards and prices."""

from collections.abc import Iterator

import numpy as np

from clearing.audit.findings import TOLERANCE_MW, require, within_mw
from clearing.limits import most_reserve_mw
from clearing.problem import DayProblem
from clearing.result import DayResult


def check_awards(problem: DayProblem, result: DayResult) -> Iterator[str]:
    providers, award_mw = problem.units.names + problem.storage.names, result.reserve_mw
    allowed = within_mw(0.0, award_mw, most_reserve_mw(problem)).all(axis=1)
    yield from require(
        np.asarray(allowed), providers, "holds more reserve than it offered or can give in time"
    )
    cost = (award_mw * problem.reserves.offer_price).sum(axis=1) * problem.period_h
    yield from require(
        np.isclose(result.reserve_cost, cost, rtol=1e-9, atol=1e-4),
        providers,
        "its reserve cost is not what it offered",
    )


def check_requirements(problem: DayProblem, result: DayResult) -> Iterator[str]:
    reserves, short_mw, price = (
        problem.reserves,
        result.reserve_short_mw,
        result.marginal_prices.reserve,
    )
    held_mw = np.zeros(short_mw.shape)
    for requirement, product in enumerate(reserves.product):
        inside = reserves.covers[requirement, problem.provider_bus]
        held_mw[requirement] = result.reserve_mw[inside, product].sum(axis=0)
    spare_mw, cap = held_mw + short_mw - reserves.required_mw, reserves.shortage_price
    tolerance = 1e-6 * (1 + cap)
    wholly_short = short_mw >= reserves.required_mw - TOLERANCE_MW
    pairs = zip(reserves.product, reserves.zones, strict=True)
    names = [f"Reserve {reserves.products[product]} {zone}".strip() for product, zone in pairs]
    for holds, fault in (
        (spare_mw >= -TOLERANCE_MW, "is not met, and the shortfall is misreported"),
        (
            (price >= 0) & ((price <= tolerance) | (spare_mw <= TOLERANCE_MW)),
            "is priced in surplus",
        ),
        ((price <= cap + tolerance) | wholly_short, "is priced above its shortage price"),
        (
            (price >= cap - tolerance) | (short_mw <= TOLERANCE_MW),
            "is short below its shortage price",
        ),
    ):
        yield from require(holds, names, fault)
