"""Markets in ledgers. Only the names exported here are public: see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clearing.errors import ClearingError
    from db.errors import LedgerError
    from market.api.market import Market
    from market.errors import InputError
    from market.simulation.designs import compare_designs
    from market.simulation.protocol import Bid, BidderView, Offer
    from market.simulation.sweep import sweep
    from market.windpower.scenarios import wind_scenarios

__all__ = [
    "Bid",
    "BidderView",
    "ClearingError",
    "InputError",
    "LedgerError",
    "Market",
    "Offer",
    "compare_designs",
    "sweep",
    "wind_scenarios",
]

_HOMES = {
    "Bid": "market.simulation.protocol",
    "BidderView": "market.simulation.protocol",
    "ClearingError": "clearing.errors",
    "InputError": "market.errors",
    "LedgerError": "db.errors",
    "Market": "market.api.market",
    "Offer": "market.simulation.protocol",
    "compare_designs": "market.simulation.designs",
    "sweep": "market.simulation.sweep",
    "wind_scenarios": "market.windpower.scenarios",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that the command line starts without pandas or SQLAlchemy."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
