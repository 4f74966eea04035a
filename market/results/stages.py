"""The day under each model of the network, and how the search closed in on it."""

import numpy as np

from clearing.arrays import RESIDUE_MW
from clearing.problem import Network
from clearing.result import DayResult
from db.columns import Table


def stage_tables(network: Network, result: DayResult) -> dict[str, Table]:
    stages, names = result.stages, np.array([str(stage.network) for stage in result.stages])
    after_mw = np.array([stage.after_outage_mw for stage in stages])
    flow_mw = np.where(np.isnan(after_mw), [stage.flow_mw for stage in stages], after_mw)
    limit_mw = network.limit_facing(flow_mw)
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
