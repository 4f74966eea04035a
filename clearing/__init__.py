"""The clearing engine: arrays in, arrays out.

Only the names exported here are public. Markets are run through `market`.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clearing.offers import marginal_cost_line, quadratic_to_steps

__all__ = ["marginal_cost_line", "quadratic_to_steps"]


def __getattr__(name: str) -> object:
    """Import on first use, so that the command line starts without numpy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from clearing import offers

    return getattr(offers, name)
