"""Locational marginal prices, split into energy, loss and congestion."""

import numpy as np

from clearing.arrays import ByBus, Flags, UnitByPeriod
from clearing.dispatch.day import Schedule
from clearing.dispatch.period import PeriodDispatch
from clearing.options import Options
from clearing.pricing.lowest import lowest_duals
from clearing.pricing.reference import choose_reference
from clearing.problem import DayProblem
from clearing.result import BindingLine, Prices

_SAME_PRICE = 1e-6


def price_schedule(problem: DayProblem, schedule: Schedule, options: Options) -> Prices:
    network, period_count = problem.network, problem.period_count
    by_bus = len(network.buses), period_count
    by_resource = schedule.injection_mw.T.shape
    uncapped, energy, congestion, delivery_factor = np.zeros((4, *by_bus))
    reference_bus = np.zeros(by_bus, np.int64)
    shadow_price = np.zeros((len(network.lines), period_count))
    marginal, sets_price = np.zeros((2, *by_resource), np.bool_)
    binding: list[BindingLine] = []
    minimum_price = _price_at_minimum_output(problem)

    for period, solved in enumerate(schedule.periods):
        stack, grid = solved.stack, solved.stack.grid
        anchor = _anchor(problem, solved, schedule.on[:, period], minimum_price[:, period])
        lines, dual = lowest_duals(solved, anchor)
        rows = solved.point.rows(lines)[0]
        price = uncapped[:, period] = dual @ rows
        at_price = np.abs(stack.price - price[stack.bus]) <= _SAME_PRICE * (1 + np.abs(stack.price))
        marginal[:, period] = stack.resources_in(solved.accepted & solved.has_room)
        sets_price[:, period] = stack.resources_in(at_price)

        reference, weight = choose_reference(
            problem, options, solved, period, marginal[:, period], sets_price[:, period]
        )
        reference_bus[:, period] = reference[grid.island]
        energy[:, period] = _at_reference(solved, weight, price)
        factor = solved.point.delivery_factor
        factor = delivery_factor[:, period] = factor / _at_reference(solved, weight, factor)
        for row, line in enumerate(lines.tolist(), start=grid.island_count):
            if abs(dual[row]) > _SAME_PRICE / 100:
                shift = rows[row] - _at_reference(solved, weight, rows[row]) * factor
                congestion[:, period] += dual[row] * shift
                shadow_price[line, period] = abs(dual[row])
                binding.append(BindingLine(period, line, -np.sign(dual[row]) * shift))

    # Past the value of lost load, one more MW of demand would be shed rather than served.
    lmp = np.minimum(uncapped, problem.value_of_lost_load)
    loss = energy * (delivery_factor - 1)
    congested = congestion != 0
    return Prices(
        lmp=lmp,
        energy=energy,
        loss=loss - (uncapped - lmp) * ~congested,
        congestion=congestion - (uncapped - lmp) * congested,
        above_cap=uncapped - lmp,
        delivery_factor=delivery_factor,
        reference_bus=reference_bus,
        shadow_price=shadow_price,
        binding=tuple(binding),
        marginal=marginal,
        sets_price=sets_price,
    )


def _at_reference(solved: PeriodDispatch, weight: ByBus, values: ByBus) -> ByBus:
    island = solved.stack.grid.island
    return np.bincount(island, weight * values).astype(np.float64)[island]


def _price_at_minimum_output(problem: DayProblem) -> UnitByPeriod:
    """The price of the dearest step within each unit's minimum output, else minus infinity."""
    offers = problem.units.offers
    start_mw = offers.width_mw.cumsum(axis=-1) - offers.width_mw
    within = (offers.width_mw > 0) & (start_mw < problem.units.p_min_mw[:, None, None] - 1e-9)
    return np.asarray(np.where(within, offers.price, -np.inf).max(axis=-1))


def _anchor(problem: DayProblem, solved: PeriodDispatch, on: Flags, minimum_price: ByBus) -> ByBus:
    """In each island, the cheapest step accepted; or, if all are minimum outputs, the dearest."""
    stack, grid = solved.stack, solved.stack.grid
    chosen = solved.accepted & (stack.price > -problem.value_of_lost_load)
    anchor = np.zeros(grid.island_count)
    for island in range(grid.island_count):
        by_choice = stack.price[chosen & (grid.island[stack.bus] == island)]
        by_force = minimum_price[on & (grid.island[problem.units.bus] == island)]
        by_force = by_force[np.isfinite(by_force)]
        if len(by_choice):
            anchor[island] = np.append(by_choice, by_force).min()
        elif len(by_force):
            anchor[island] = by_force.max()
    return anchor[grid.island]
