"""Why a result is not certified to the gap that was asked for."""

from collections.abc import Iterator

from clearing.result import DayResult
from market.settings import ClearingOptions


def search_warnings(options: ClearingOptions, result: DayResult) -> Iterator[str]:
    if result.cut_short:
        yield "the time limit cut the search short, so another run may give another result."
    elif result.ac is None and (result.gap is None or result.gap > options.gap + 1e-6):
        proved = "no bound" if result.gap is None else f"only a gap of {result.gap:.2%}"
        yield (
            f"{proved} could be proved. The schedule passed the audit. A large day with ramps or "
            "reserves on a network is searched further only under --time-limit, and bounds are "
            "loose with losses at negative prices."
        )
