"""Running the engine on a closed gate, and wording the result as an event."""

import time
from collections.abc import Callable
from dataclasses import replace

from clearing.arrays import Commitment
from clearing.interruption import interruptible
from db.columns import Table
from market.ac import load_ac
from market.coverage.day import day_warnings, require_unbroken_demand
from market.coverage.periods import Coverage
from market.errors import log, require_known
from market.events import DayCleared
from market.replay import Gate
from market.results.outcome import settle_day
from market.settings import ClearingOptions
from market.settlement.cents import settling
from market.uncertainty.refusals import require_clearable

Progress = Callable[[str], None]


@interruptible()
def load_engine() -> None:
    # Imported late: numba and HiGHS take longer to load than most commands take to run.
    from clearing.warm_up import warm_up

    warm_up(_announce_compiling)


def _announce_compiling(is_kept: bool) -> None:
    if is_kept:
        log.info("Compiling the engine. This takes under a minute, once.")
    else:
        log.warning(
            "Compiling the engine. This takes up to a minute in every run, because neither the "
            "installation nor your home folder can be written to. To compile only once, set "
            "NUMBA_CACHE_DIR to a folder of your own."
        )


@interruptible()
def run_auction(
    gate: Gate,
    options: ClearingOptions,
    commitment: Commitment | None = None,
    progress: Progress = lambda _: None,
    billed: Table | None = None,
    traded_on: Commitment | None = None,
) -> tuple[DayCleared, dict[str, Table]]:
    """Clear and settle the day. With a `commitment` there is nothing to look ahead for."""
    from clearing.engine import clear_day

    if options.reference_bus is not None:
        require_known("bus", options.reference_bus, gate.register.buses.names)
    if commitment is not None:
        options = options.model_copy(update={"lookahead": 0.0})
    coverage = Coverage(gate.register, gate.events)
    require_unbroken_demand(coverage, gate.day)
    problem = gate.problem(options)
    require_clearable(gate.day, problem, options)
    if problem.ac is not None:
        load_ac()
    load_engine()
    started = time.perf_counter()
    for_engine = replace(options.for_engine(), traded_on=traded_on)
    result = clear_day(problem, for_engine, commitment, progress)
    seconds = time.perf_counter() - started

    with settling(gate.day):
        outcome = settle_day(
            gate,
            options,
            problem,
            result,
            seconds=seconds,
            searched=commitment is None,
            billed=billed,
        )
    event = DayCleared(
        day=gate.day,
        options=options,
        commitment_given=commitment is not None,
        cut_short=result.cut_short,
        summary=outcome.summary,
        warnings=[*day_warnings(coverage, gate.day, problem.lookahead_count), *outcome.warnings],
    )
    return event, outcome.tables
