"""The choices that govern a balancing run."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from clearing.options import NetworkModel
from market.realtime.rules import ImbalanceRule
from market.settings import ClearingOptions, Strict, validated


class BalancingOptions(Strict):
    """Named as on the command line, and recorded with each run."""

    rule: ImbalanceRule = ImbalanceRule.LMP
    network: NetworkModel | None = None
    """None: the day's own."""
    quick_start: Annotated[float, Field(ge=0)] = 1.0
    """The longest minimum up or down time, in hours, of a unit that the run may start or stop."""

    @field_validator("network")
    @classmethod
    def _is_linear(cls, network: NetworkModel | None) -> NetworkModel | None:
        if network is NetworkModel.AC:
            raise ValueError("balancing has no AC model. Use losses")
        return network

    def after(self, day_ahead: ClearingOptions) -> ClearingOptions:
        """The nodal market at marginal prices, whatever the day-ahead design was."""
        network = self.network or day_ahead.network
        return ClearingOptions(
            network=NetworkModel.LOSSES if network is NetworkModel.AC else network,
            secure=day_ahead.secure and network is not NetworkModel.COPPERPLATE,
            gap=day_ahead.gap,
            steps=day_ahead.steps,
        )


def balancing_options(**given: Any) -> BalancingOptions:
    """Those that are None take their defaults."""
    values = {name: value for name, value in given.items() if value is not None}
    return validated(BalancingOptions, values, "Option ")
