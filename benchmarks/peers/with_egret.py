"""Egret's tight formulation on HiGHS, with bus angles or with lazy shift factors."""

import json
import time
from pathlib import Path
from typing import Any

import pyomo.environ as pyomo
from egret.data.model_data import ModelData
from egret.model_library.unit_commitment.uc_utils import SlackType
from egret.models.unit_commitment import solve_unit_commitment
from egret.parsers.pglib_uc_parser import create_model_data_dict

from benchmarks.peers.protocol import Answer, Terms, finite, serve

_NETWORKS = {
    "copperplate": {"network_constraints": "copperplate_power_flow"},
    "angles": {"network_constraints": "btheta_power_flow", "slack_type": SlackType.NONE},
    "ptdf": {
        "network_constraints": "ptdf_power_flow",
        "slack_type": SlackType.NONE,
        # This warm start calls a method that Pyomo's interface to HiGHS lacks.
        "ptdf_options": {"pre_lp_iteration_limit": 0},
    },
}
_OUT_OF_TIME = pyomo.TerminationCondition.maxTimeLimit
_RESIDUE_MW = 1e-4


class _NoScheduleError(Exception):
    """Time ran out before there was one. Carries the bound, if any."""


def solve(path: Path, formulation: str, terms: Terms) -> Answer:
    data = create_model_data_dict(path)
    if formulation != "copperplate":
        _add_network(data, json.loads(path.read_text(encoding="utf-8")))

    started = time.perf_counter()
    try:
        solved, results = solve_unit_commitment(
            ModelData(data),
            _register_highs(terms, started, has_lazy_rows=formulation == "ptdf"),
            solver_tee=False,
            return_results=True,
            **_NETWORKS[formulation],
        )
    except _NoScheduleError as stop:
        return Answer(seconds=time.perf_counter() - started, bound=stop.args[0], is_capped=True)
    return Answer(
        seconds=time.perf_counter() - started,
        cost=solved.data["system"]["total_cost"],
        bound=finite(results.problem.lower_bound),
        is_capped=results.solver.termination_condition == _OUT_OF_TIME,
        eased="falls short of demand or reserve" if _falls_short(solved) else "",
    )


def _register_highs(terms: Terms, started: float, *, has_lazy_rows: bool) -> str:
    """Egret passes neither its gap nor its time limit on to HiGHS, and may solve many times."""

    class Highs(type(pyomo.SolverFactory("appsi_highs"))):
        name, is_loaded = "highs_within_terms", False

        def solve(self, model: pyomo.ConcreteModel, **keywords: Any) -> Any:
            if not self.is_loaded:
                self.set_instance(model)
                self.is_loaded = True
            self.highs_options = terms.highs_options(started)
            results = super().solve(model, **keywords)
            if results.solver.termination_condition == _OUT_OF_TIME:
                # Until the last lazy row is in, a schedule may overload a line.
                if has_lazy_rows:
                    raise _NoScheduleError(None)
                if finite(results.problem.upper_bound) is None:
                    raise _NoScheduleError(finite(results.problem.lower_bound))
            return results

    pyomo.SolverFactory.register(Highs.name)(Highs)
    return Highs.name


def _add_network(data: dict[str, Any], document: dict[str, Any]) -> None:
    elements, demand_mw = data["elements"], document["bus_demand"]
    data["system"] |= {"baseMVA": document["base_mva"], "reference_bus": next(iter(demand_mw))}
    del data["system"]["reserve_requirement"]
    elements["bus"] = {bus: {"base_kv": 1.0} for bus in demand_mw}
    elements["load"] = {
        bus: {"bus": bus, "p_load": {"data_type": "time_series", "values": mw}}
        for bus, mw in demand_mw.items()
    }
    elements["branch"] = {
        name: {
            "branch_type": "line",
            "from_bus": line["from_bus"],
            "to_bus": line["to_bus"],
            "resistance": 0.0,
            "reactance": line["x_pu"],
            "charging_susceptance": 0.0,
            "rating_long_term": line["limit_mw"],
            "angle_diff_min": -360,
            "angle_diff_max": 360,
        }
        for name, line in document["lines"].items()
    }
    for name, unit in document["thermal_generators"].items():
        elements["generator"][f"{name}_T"]["bus"] = unit["bus"]


def _falls_short(solved: ModelData) -> bool:
    """pglib-uc allows no shortfall, but Egret's reader puts a price on it."""
    places = [solved.data["system"], *(bus for _, bus in solved.elements("bus"))]
    series = [at.get(key) for at in places for key in ("p_balance_violation", "reserve_shortfall")]
    return any(abs(mw) > _RESIDUE_MW for each in series if each for mw in each["values"])


if __name__ == "__main__":
    serve(solve)
