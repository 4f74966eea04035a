"""The choices that govern a clearing. Light to import, so that the CLI starts fast."""

from dataclasses import dataclass
from enum import StrEnum


class NetworkModel(StrEnum):
    """How much of the network is modelled. Each member is a stage on the way to the next."""

    COPPERPLATE = "copperplate"
    DC = "dc"
    LOSSES = "losses"


class Method(StrEnum):
    LAGRANGIAN = "lagrangian"
    MILP = "milp"


class Design(StrEnum):
    NODAL = "nodal"


class Pricing(StrEnum):
    LMP = "lmp"
    CONVEX_HULL = "convex-hull"


class Reference(StrEnum):
    """Where the energy part of a price is measured, unless a bus is named."""

    MARGINAL = "marginal"
    LOAD = "load"


@dataclass(frozen=True, kw_only=True)
class Options:
    network: NetworkModel = NetworkModel.LOSSES
    secure: bool = False
    method: Method = Method.LAGRANGIAN
    pricing: Pricing = Pricing.LMP
    gap: float = 0.005
    time_limit_s: float | None = None
    reference: Reference = Reference.MARGINAL
    reference_bus: str | None = None
