"""From the recorded tables back to the engine's arrays, so that they can be audited again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearing.problem import DayProblem
from clearing.result import BindingLine, DayResult, Prices, Stage
from db.columns import Table
from market.events import DayCleared


def recorded_commitment(tables: Mapping[str, Table]) -> NDArray[np.bool_]:
    schedule = tables["schedule"]
    return np.ascontiguousarray(schedule["on"].reshape(schedule["period"].max(), -1).T > 0)


def restore_result(
    problem: DayProblem, event: DayCleared, tables: Mapping[str, Table]
) -> DayResult:
    """Of the stages, only the last is restored: the earlier ones' flows are not kept."""
    network = problem.network

    def array(table: str, column: str) -> NDArray[Any]:
        values = tables[table][column]
        return values.reshape(problem.period_count, len(values) // problem.period_count).T

    def of_resources(column: str) -> NDArray[Any]:
        return np.vstack([array("schedule", column), array("consumption", column)])

    position = {bus: index for index, bus in enumerate(network.buses)} | {"": -1}
    factors = {k: v.reshape(-1, len(network.buses)) for k, v in tables["shift_factors"].items()}
    binding = zip(factors["period"], factors["line"], factors["shift_factor"], strict=True)
    return DayResult(
        on=recorded_commitment(tables),
        output_mw=array("schedule", "mw"),
        spilled_mw=array("schedule", "spilled_mw"),
        running_cost=array("schedule", "running_cost"),
        startup_cost=array("schedule", "startup_cost"),
        consumption_mw=array("consumption", "mw"),
        shed_mw=array("consumption", "shed_mw"),
        flow_mw=array("flows", "mw"),
        loss_mw=array("flows", "loss_mw"),
        prices=Prices(
            lmp=array("prices", "lmp"),
            energy=array("prices", "energy"),
            loss=array("prices", "loss"),
            congestion=array("prices", "congestion"),
            above_cap=array("prices", "above_cap"),
            delivery_factor=array("prices", "delivery_factor"),
            reference_bus=np.vectorize(position.get)(array("prices", "reference_bus")),
            shadow_price=array("flows", "shadow_price"),
            binding=tuple(
                BindingLine(period[0] - 1, network.lines.index(line[0]), shift_factor)
                for period, line, shift_factor in binding
            ),
            marginal=of_resources("marginal"),
            sets_price=of_resources("sets_price"),
        ),
        stages=(
            Stage(
                network=event.options.network,
                cost=event.summary["cost"],
                losses_mwh=event.summary["losses_mwh"],
                unserved_mwh=event.summary["unserved_mwh"],
                flow_mw=array("flows", "mw"),
                history=np.zeros((0, 2)),
            ),
        ),
        bound=event.summary["bound"],
        gap=event.summary["gap"],
        cut_short=event.cut_short,
    )
