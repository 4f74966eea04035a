"""From books to the engine's problem, and to the true costs that the engine never sees."""

from collections.abc import Sequence

import numpy as np

from clearing.arrays import ByUnit, Flags, Floats, Indices, UnitByPeriod
from clearing.offers import quadratic_to_steps
from clearing.problem import DayProblem, Loads, Steps, Units
from market.book import Book


def day_problem(
    today: Book, initial_h: ByUnit, steps: int, tomorrow: Book | None = None, lookahead: int = 0
) -> DayProblem:
    """Today's problem, followed by the first `lookahead` periods of `tomorrow`."""
    register, listed = today.register, today.register.units
    books = [today] if tomorrow is None else [today, tomorrow]
    count = min(today.period_count + lookahead, sum(book.period_count for book in books))

    def joined(arrays: Sequence[Floats]) -> Floats:
        return np.hstack(arrays)[:, :count]

    def joined_steps(parts: Sequence[Steps]) -> Steps:
        deep = [_deepened(part, max(p.price.shape[-1] for p in parts)) for part in parts]
        return Steps(joined([p.width_mw for p in deep]), joined([p.price for p in deep]))

    offers = joined_steps([_offers(book, book.offers, steps) for book in books])
    p_min_mw = listed.numbers("p_min_mw")
    offered_mw = offers.width_mw.sum(axis=-1)
    # Widths that add up to the minimum may miss it by a rounding error.
    offered_mw = np.where(
        np.isclose(offered_mw, p_min_mw[:, None], 1e-12), p_min_mw[:, None], offered_mw
    )
    fuel_factor = joined([book.fuel_factor for book in books])
    return DayProblem(
        network=register.network,
        units=Units(
            names=listed.names,
            bus=register.buses.positions_of(listed["bus"]),
            offers=offers,
            p_min_mw=p_min_mw,
            p_max_mw=np.minimum(joined([capacity_mw(book) for book in books]), offered_mw),
            fixed_cost_per_h=listed.numbers("cost_fixed")[:, None] * fuel_factor,
            startup_cost=listed.numbers("startup_cost"),
            startup_cold_cost=listed.numbers("startup_cold_cost"),
            cooling_h=listed.numbers("cooling_h"),
            min_up_h=listed.numbers("min_up_h"),
            min_down_h=listed.numbers("min_down_h"),
            initial_h=initial_h,
            must_run=listed.numbers("must_run") > 0,
        ),
        loads=Loads(
            names=register.loads.names,
            bus=register.buses.positions_of(register.loads["bus"]),
            demand_mw=joined([book.demand_mw for book in books]),
            bids=joined_steps([_steps(book, book.bids) for book in books]),
        ),
        period_h=register.settings.period_h,
        value_of_lost_load=register.settings.value_of_lost_load,
        lookahead_count=count - today.period_count,
    )


def capacity_mw(book: Book) -> UnitByPeriod:
    """What each unit could give, before any limit that its offer sets."""
    rated_mw = book.register.units.numbers("p_max_mw")[:, None]
    return np.where(book.withdrawn, 0.0, np.minimum(rated_mw, book.available_mw))


def true_costs(book: Book, steps: int) -> Steps:
    """A unit's cost curve. One that has none is taken to have offered at cost, bidders apart."""
    return _offers(book, np.where(has_cost_curve(book)[:, None], 0, book.honest_offers), steps)


def has_cost_curve(book: Book) -> Flags:
    units = book.register.units
    given = zip(units["cost_linear"], units["cost_quadratic"], strict=True)
    return np.array([pair != (None, None) for pair in given])


def _offers(book: Book, chosen: Indices, steps: int) -> Steps:
    """The chosen curves, and the unit's cost curve wherever none is chosen."""
    depth = max(steps + 1, *map(len, book.curves))
    offered, at_cost = (
        _deepened(_steps(book, chosen), depth),
        _deepened(_cost_steps(book, steps), depth),
    )
    use_cost = (chosen == 0)[..., None]
    return Steps(
        np.where(use_cost, at_cost.width_mw, offered.width_mw),
        np.where(use_cost, at_cost.price, offered.price),
    )


def _cost_steps(book: Book, steps: int) -> Steps:
    units, cap = book.register.units, book.register.settings.value_of_lost_load
    columns = "cost_linear", "cost_quadratic", "p_min_mw", "p_max_mw"
    linear, quadratic, p_min_mw, p_max_mw = map(units.numbers, columns)
    # The solvers need a finite size, and no unit could ever sell more than this.
    wanted_mw = book.demand_mw + _steps(book, book.bids).width_mw.sum(axis=-1)
    ample_mw = p_min_mw + 4 * wanted_mw.sum(axis=0).max(initial=0.0) + 1
    p_max_mw = np.where(np.isinf(p_max_mw), ample_mw, p_max_mw)

    width_mw, price = np.zeros((2, len(linear), 1, steps + 1))
    for unit in range(len(linear)):
        count = steps if quadratic[unit] else 1
        width_mw[unit, 0, : count + 1], price[unit, 0, : count + 1] = quadratic_to_steps(
            linear=linear[unit],
            quadratic=quadratic[unit],
            p_min_mw=p_min_mw[unit],
            p_max_mw=p_max_mw[unit],
            steps=count,
        )
    price = np.clip(price * book.fuel_factor[..., None], -cap, cap)
    return Steps(np.broadcast_to(width_mw, price.shape), price)


def _steps(book: Book, chosen: Indices) -> Steps:
    used, position = np.unique(chosen, return_inverse=True)
    table = np.zeros((len(used), max([1, *(len(book.curves[curve]) for curve in used)]), 3))
    for row, curve in enumerate(used):
        if steps := book.curves[curve]:
            table[row, : len(steps)] = steps
    chosen_steps = table[position.reshape(chosen.shape)]
    return Steps(chosen_steps[..., 0], chosen_steps[..., 1])


def _deepened(steps: Steps, depth: int) -> Steps:
    padding = [(0, 0), (0, 0), (0, depth - steps.price.shape[-1])]
    return Steps(np.pad(steps.width_mw, padding), np.pad(steps.price, padding))
