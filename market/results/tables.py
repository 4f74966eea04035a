"""From the engine's arrays to tables with a row for each period and name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearing.arrays import RESIDUE_MW, Floats, without_residue
from clearing.problem import Branches, DayProblem, Network, Steps
from clearing.result import DayResult
from db.columns import WHOLE_DAY, Table
from market.register import Register
from market.results.layout import by_period
from market.results.pricing import (
    MARGINAL,
    award_prices,
    held_reserve_mw,
    link_spreads,
    price_tables,
    rents_per_h,
)


def result_tables(register: Register, problem: DayProblem, result: DayResult) -> dict[str, Table]:
    """Enough to audit the result again, and to show it without replaying anything."""
    units, loads, prices = register.units, register.loads, result.prices
    of_loads = slice(len(units.names), len(units.names) + len(loads.names))
    tables = {
        "schedule": _schedule(register, problem, result, of_loads),
        "consumption": by_period(
            {"load": loads.names, "participant": loads["participant"], "bus": loads["bus"]},
            mw=result.consumption_mw,
            demand_mw=problem.loads.demand_mw,
            shed_mw=result.shed_mw,
            marginal=prices.marginal[of_loads],
            sets_price=prices.sets_price[of_loads],
        ),
        **price_tables(problem, prices),
        "flows": _flows(register, problem, result),
        "offers": _steps("unit", units.names, problem.units.offers),
        "bids": _steps("load", loads.names, problem.loads.bids),
        "states": _states(problem, result),
        **_stages(problem.network, result),
    }
    if problem.storage.names:
        tables["storage"] = by_period(
            {"unit": problem.storage.names},
            mw=result.storage_mw,
            stored_mwh=result.stored_mwh,
            held_direction=result.held_direction,
        )
    if problem.reserves.products:
        tables |= _reserves(problem, result)
    if result.hull is not None:
        marginal = price_tables(problem, result.hull.marginal)
        tables |= {MARGINAL + name: table for name, table in marginal.items()}
    return tables


def _schedule(register: Register, problem: DayProblem, result: DayResult, of_loads: slice) -> Table:
    """The units, then the stores."""
    units, storage, prices = problem.units, register.storage, result.prices
    ones = np.ones(result.storage_mw.shape, dtype=np.int8)

    def of_units(array: NDArray[Any]) -> NDArray[Any]:
        return np.pad(array, [(0, len(ones)), (0, 0)])

    return by_period(
        {
            "unit": list(register.sellers),
            "participant": list(register.sellers.values()),
            "bus": register.units["bus"] + storage["bus"],
        },
        on=np.vstack([result.on, ones]),
        starts=of_units(np.diff(result.on, prepend=units.initial_h[:, None] > 0) & result.on),
        mw=np.vstack([result.output_mw, result.storage_mw]),
        spilled_mw=of_units(result.spilled_mw),
        least_mw=of_units(units.p_min_mw * units.available),
        available_mw=np.vstack(
            [units.p_max_mw * units.available, ones * problem.storage.power_mw[:, None]]
        ),
        curtailed_mw=of_units(curtailed_mw(register, problem, result)),
        running_cost=of_units(result.running_cost),
        startup_cost=of_units(result.startup_cost),
        reserve_cost=result.reserve_cost,
        marginal=np.delete(prices.marginal, of_loads, axis=0),
        sets_price=np.delete(prices.sets_price, of_loads, axis=0),
    )


def curtailed_mw(register: Register, problem: DayProblem, result: DayResult) -> Floats:
    """Unit by period: wind and sun that were on offer and not used."""
    unused_mw = (
        problem.units.p_max_mw * problem.units.available - result.output_mw + result.spilled_mw
    )
    return without_residue(unused_mw * register.follows_weather[:, None])


def _flows(register: Register, problem: DayProblem, result: DayResult) -> Table:
    """The lines, then the links."""
    lines, links, prices = register.lines, register.links, result.prices
    return by_period(
        {
            "line": lines.names + links.names,
            **{end: lines[end] + links[end] for end in ("from_bus", "to_bus")},
        },
        mw=np.vstack([result.flow_mw, result.link_mw]),
        loss_mw=np.vstack([result.loss_mw, np.zeros(result.link_mw.shape)]),
        shadow_price=np.vstack([prices.shadow_price, np.abs(link_spreads(problem, prices))]),
        rent_per_h=rents_per_h(problem, result, prices),
        limit_mw=np.vstack(
            [
                _limit_facing(problem.network, result.flow_mw),
                _limit_facing(problem.links, result.link_mw),
            ]
        ),
        in_service=np.vstack([problem.in_service, problem.links.in_service]),
    )


def _reserves(problem: DayProblem, result: DayResult) -> dict[str, Table]:
    reserves, providers = problem.reserves, np.array(problem.units.names + problem.storage.names)
    products, award_mw = np.array(reserves.products), result.reserve_mw.transpose(2, 0, 1)
    period, provider, product = np.nonzero(award_mw)
    return {
        "reserves": by_period(
            {
                "product": products[reserves.product].tolist(),
                "direction": np.where(reserves.is_upward[reserves.product], "up", "down").tolist(),
                "zone": reserves.zones,
            },
            required_mw=reserves.required_mw,
            mw=held_reserve_mw(problem, result),
            short_mw=result.reserve_short_mw,
            price=result.prices.reserve,
            marginal_price=result.marginal_prices.reserve,
        ),
        "reserve_awards": {
            "period": period + 1,
            "unit": providers[provider],
            "product": products[product],
            "mw": award_mw[period, provider, product],
            "price": award_prices(problem, result.prices)[provider, product, period],
        },
    }


def _limit_facing(branches: Branches, flow_mw: Floats) -> Floats:
    return np.where(flow_mw >= 0, branches.limit_mw[:, None], branches.reverse_limit_mw[:, None])


def _steps(key: str, names: Sequence[str], curves: Steps) -> Table:
    """The steps as cleared. A curve that is the same all day is listed once."""
    steady = np.all([(a == a[:, :1]).all(axis=(1, 2)) for a in vars(curves).values()], 0)
    listed = ~steady[:, None] | (np.arange(curves.price.shape[1]) == 0)
    owner, period, _ = steps = np.nonzero((curves.width_mw > 0) & listed[..., None])
    return {
        "period": np.where(steady[owner], WHOLE_DAY, period + 1),
        key: np.array(names)[owner],
        "mw": curves.width_mw[steps],
        "price": curves.price[steps],
        "price_end": (curves.price + curves.slope * curves.width_mw)[steps],
    }


def _states(problem: DayProblem, result: DayResult) -> Table:
    """What each unit carries over midnight: its hours on (+) or off (-), and its last output."""
    on, initial_h = result.on, problem.units.initial_h
    periods = np.logical_and.accumulate(on[:, ::-1] == on[:, -1:], axis=1).sum(axis=1)
    unbroken = (periods == on.shape[1]) & (on[:, -1] == (initial_h > 0))
    hours = np.where(on[:, -1], 1, -1) * periods * problem.period_h
    return {
        "unit": np.array(problem.units.names),
        "hours": hours + np.where(unbroken, initial_h, 0.0),
        "mw": result.output_mw[:, -1],
    }


def _stages(network: Network, result: DayResult) -> dict[str, Table]:
    stages, names = result.stages, np.array([str(stage.network) for stage in result.stages])
    after_mw = np.array([stage.after_outage_mw for stage in stages])
    flow_mw = np.where(np.isnan(after_mw), [stage.flow_mw for stage in stages], after_mw)
    limit_mw = _limit_facing(network, flow_mw)
    excess_mw = np.abs(flow_mw) - limit_mw
    stage, line, period = tight = np.nonzero(excess_mw >= -RESIDUE_MW)
    history = np.concatenate([stage.history for stage in stages])
    return {
        "stages": {
            "stage": names,
            "cost": np.array([stage.cost for stage in stages]),
            "losses_mwh": np.array([stage.losses_mwh for stage in stages]),
            "unserved_mwh": np.array([stage.unserved_mwh for stage in stages]),
        },
        "stage_lines": {
            "stage": names[stage],
            "period": period + 1,
            "line": np.array(network.lines, dtype=str)[line],
            "mw": flow_mw[tight],
            "limit_mw": limit_mw[tight],
            "state": np.select(
                [~np.isnan(after_mw[tight]), excess_mw[tight] > RESIDUE_MW],
                ["binding after an outage", "overloaded"],
                "binding",
            ),
        },
        "convergence": {
            "stage": np.repeat(names, [len(stage.history) for stage in stages]),
            "objective": history[:, 0],
            "bound": history[:, 1],
        },
    }
