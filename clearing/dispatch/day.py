"""Dispatch of a whole day's commitment."""

from dataclasses import dataclass

import numpy as np

from clearing.arrays import Commitment, Floats, LoadByPeriod, UnitByPeriod, without_residue
from clearing.curves import Curves
from clearing.dispatch.period import PeriodDispatch, dispatch_period
from clearing.dispatch.stack import Stack
from clearing.network.grid import Grid
from clearing.problem import DayProblem
from clearing.solvers.linear import LinearSolver


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A commitment with its least-cost dispatch."""

    on: Commitment
    periods: tuple[PeriodDispatch, ...]
    injection_mw: Floats
    """Period by resource."""
    flow_mw: Floats
    """Period by line."""
    output_mw: UnitByPeriod
    spilled_mw: UnitByPeriod
    shed_mw: LoadByPeriod
    running_cost: UnitByPeriod
    startup_cost: UnitByPeriod
    penalty: float
    """For load shed and output spilled."""
    objective: float
    """What is minimised: offered cost and penalties, less the value of the bids served."""

    @property
    def cost(self) -> float:
        return float(self.running_cost.sum() + self.startup_cost.sum())

    @property
    def size(self) -> float:
        """What a gap is a share of."""
        return max(abs(self.cost) + self.penalty, 1.0)

    def allowance(self, gap: float) -> float:
        """How far below the objective a bound may lie and still certify `gap`."""
        return gap * self.size + 1e-9 * abs(self.objective) + 1e-6


class Dispatcher:
    """Dispatches commitments on one grid, solving each period once for each set of units on."""

    def __init__(self, problem: DayProblem, curves: Curves, grid: Grid) -> None:
        self.problem, self.curves, self.grid = problem, curves, grid
        self._solver = LinearSolver()
        self._solved: dict[tuple[int, bytes], PeriodDispatch] = {}

    def dispatch(self, on: Commitment) -> Schedule:
        units, period_h = self.problem.units, self.problem.period_h
        periods = tuple(self._period(period, on) for period in range(on.shape[1]))
        injection_mw = np.array([p.stack.resource_injection_mw(p.fill_mw) for p in periods])
        output_mw = on * np.maximum(injection_mw[:, : len(on)].T, units.p_min_mw[:, None])
        cost_per_h = on * units.fixed_cost_per_h + units.offers.value_per_h(output_mw)
        startup_cost = _startup_costs(self.problem, on)
        spilled_mw = without_residue(output_mw - injection_mw.T[: len(on)])
        shed_mw = without_residue(self.problem.loads.demand_mw + injection_mw.T[len(on) :])
        unbalanced_mwh = float(spilled_mw.sum() + shed_mw.sum()) * period_h
        objective_per_h = sum(p.stack.cost_per_h(p.fill_mw) for p in periods)
        return Schedule(
            on=on.copy(),
            periods=periods,
            injection_mw=injection_mw,
            flow_mw=np.array([p.flow_mw for p in periods]),
            output_mw=output_mw,
            spilled_mw=spilled_mw,
            shed_mw=shed_mw,
            running_cost=cost_per_h * period_h,
            startup_cost=startup_cost,
            penalty=unbalanced_mwh * self.problem.value_of_lost_load,
            objective=objective_per_h * period_h + float(startup_cost.sum()),
        )

    def without_lookahead(self) -> "Dispatcher":
        """For the day's own periods, which this one may already have solved."""
        shorter = Dispatcher(self.problem.without_lookahead(), self.curves, self.grid)
        shorter._solved = self._solved
        return shorter

    def _period(self, period: int, on: Commitment) -> PeriodDispatch:
        key = period, on[:, period].tobytes()
        if key not in self._solved:
            stack = Stack(self.curves, self.grid, period, on[:, period])
            self._solved[key] = dispatch_period(stack, self._solver, period)
        return self._solved[key]


def _startup_costs(problem: DayProblem, on: Commitment) -> UnitByPeriod:
    off_h = np.zeros(on.shape)
    off_h[:, 0] = np.maximum(-problem.units.initial_h, 0.0)
    for period in range(1, on.shape[1]):
        off_h[:, period] = np.where(on[:, period - 1], 0.0, off_h[:, period - 1] + problem.period_h)
    return np.where(on & (off_h > 0), problem.units.startup_cost_after(off_h), 0.0)
