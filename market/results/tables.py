"""From the engine's arrays to tables with a row for each period and name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clearing.arrays import RESIDUE_MW, Indices
from clearing.problem import DayProblem, Network, Steps
from clearing.result import DayResult
from db.columns import WHOLE_DAY, Table
from market.register import Register


def result_tables(register: Register, problem: DayProblem, result: DayResult) -> dict[str, Table]:
    """Enough to audit the result again, and to show it without replaying anything."""
    network, prices, count = problem.network, result.prices, len(problem.units.names)
    units, loads, lines = register.units, register.loads, register.lines
    buses = np.array(network.buses)
    return {
        "schedule": _by_period(
            {"unit": units.names, "participant": units["participant"], "bus": units["bus"]},
            on=result.on.astype(np.int8),
            starts=np.diff(result.on, prepend=problem.units.initial_h[:, None] > 0) & result.on,
            mw=result.output_mw,
            spilled_mw=result.spilled_mw,
            available_mw=problem.units.p_max_mw * problem.units.available,
            running_cost=result.running_cost,
            startup_cost=result.startup_cost,
            marginal=prices.marginal[:count],
            sets_price=prices.sets_price[:count],
        ),
        "consumption": _by_period(
            {"load": loads.names, "participant": loads["participant"], "bus": loads["bus"]},
            mw=result.consumption_mw,
            demand_mw=problem.loads.demand_mw,
            shed_mw=result.shed_mw,
            marginal=prices.marginal[count:],
            sets_price=prices.sets_price[count:],
        ),
        "prices": _by_period(
            {"bus": network.buses},
            lmp=prices.lmp,
            energy=prices.energy,
            loss=prices.loss,
            congestion=prices.congestion,
            above_cap=prices.above_cap,
            delivery_factor=prices.delivery_factor,
            reference_bus=np.where(prices.reference_bus < 0, "", buses[prices.reference_bus]),
            island=np.broadcast_to(islands(network)[:, None], prices.lmp.shape),
        ),
        "flows": _by_period(
            {"line": lines.names, "from_bus": lines["from_bus"], "to_bus": lines["to_bus"]},
            mw=result.flow_mw,
            loss_mw=result.loss_mw,
            shadow_price=prices.shadow_price,
            limit_mw=_limit_facing(network, result.flow_mw),
        ),
        "shift_factors": {
            "period": np.repeat([b.period + 1 for b in prices.binding], len(buses)).astype(int),
            "line": np.repeat([lines.names[b.line] for b in prices.binding], len(buses)).astype(
                str
            ),
            "bus": np.tile(buses, len(prices.binding)),
            "shift_factor": np.array([b.shift_factor for b in prices.binding]).ravel(),
        },
        "offers": _steps("unit", units.names, problem.units.offers),
        "bids": _steps("load", loads.names, problem.loads.bids),
        "states": _states(problem, result),
        **_stages(network, result),
    }


def islands(network: Network) -> Indices:
    shape, ends = (len(network.buses),) * 2, (network.from_bus, network.to_bus)
    links = sparse.coo_array((np.ones(len(network.lines)), ends), shape=shape)
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _by_period(labels: dict[str, Sequence[str]], **arrays: NDArray[Any]) -> Table:
    count, period_count = next(iter(arrays.values())).shape
    return {
        "period": np.repeat(np.arange(1, period_count + 1), count),
        **{key: np.tile(np.array(names, dtype=str), period_count) for key, names in labels.items()},
        # Adding 0 turns -0.0 into 0.0.
        **{key: (a + 0.0 if a.dtype.kind == "f" else a).T.ravel() for key, a in arrays.items()},
    }


def _limit_facing(network: Network, flow_mw: NDArray[Any]) -> NDArray[Any]:
    return np.where(flow_mw >= 0, network.limit_mw[:, None], network.reverse_limit_mw[:, None])


def _steps(key: str, names: Sequence[str], curves: Steps) -> Table:
    """The steps as cleared. A curve that is the same all day is listed once."""
    steady = np.all([(a == a[:, :1]).all(axis=(1, 2)) for a in (curves.width_mw, curves.price)], 0)
    listed = ~steady[:, None] | (np.arange(curves.price.shape[1]) == 0)
    owner, period, _ = steps = np.nonzero((curves.width_mw > 0) & listed[..., None])
    return {
        "period": np.where(steady[owner], WHOLE_DAY, period + 1),
        key: np.array(names)[owner],
        "mw": curves.width_mw[steps],
        "price": curves.price[steps],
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
    flow_mw = np.array([stage.flow_mw for stage in stages])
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
            "state": np.where(excess_mw[tight] > RESIDUE_MW, "overloaded", "binding"),
        },
        "convergence": {
            "stage": np.repeat(names, [len(stage.history) for stage in stages]),
            "objective": history[:, 0],
            "bound": history[:, 1],
        },
    }
