"""Running a study: each of its runs into a ledger of its own, and all into one table."""

import multiprocessing
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent import futures
from pathlib import Path

import pandas as pd

from db.ledger import Ledger
from db.queries.frames import summary_frame, totals
from market.auction import Progress, load_engine
from market.errors import InputError, intercepted_warnings, listed, log
from market.files.export import write_csv
from market.settings import OPTION_NAMES
from market.simulation.scales import scale_warnings
from market.simulation.study import Run, read_study
from market.simulation.worker import execute

Done = tuple[bytes, list[str]]
"""A run's ledger, and its warnings."""
Finished = tuple[Run, Done | BaseException]
_MOST_WARNINGS = 20
_CONNECT_WAIT_S = 10
_NOT_ADDED = {"gap": "max", "rsi": "min", "hhi": "mean", "markup": "mean"}
"""How the summary's ratios are taken over several days. Its amounts are added up."""


def sweep(
    study: str | Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = lambda _: None,
) -> pd.DataFrame:
    """Run a TOML study, and return its table of results, with a row for each run.

    Runs go to local processes, or to the Dask cluster at `scheduler`. Those whose ledgers exist
    are not repeated. One that fails gets the status `failed`, and the others carry on.
    """
    folder, runs = read_study(Path(study))
    for warning in scale_warnings(runs):
        log.warning(f"{study}, {warning}")
    if scheduler and workers:
        log.warning("--workers: no effect, since --scheduler runs on the cluster's own workers.")
    folder.mkdir(parents=True, exist_ok=True)
    pending = [run for run in runs if not (folder / run.file_name).exists()]
    if len(pending) < len(runs):
        log.info(f"{len(runs) - len(pending)} of {len(runs)} runs are already finished.")
    errors: dict[str, str] = {}
    warned = defaultdict[str, list[Run]](list)
    if pending:
        progress(f"0 of {len(pending)} runs finished")
        finished = _on_cluster(pending, scheduler) if scheduler else _locally(pending, workers)
        for count, (run, answer) in enumerate(finished, start=1):
            if isinstance(answer, tuple):
                ledger, warnings = answer
                # Renamed when whole, because a ledger's presence is what marks its run as finished.
                partial = folder / f"{run.file_name}.{os.getpid()}.partial"
                partial.write_bytes(ledger)
                partial.replace(folder / run.file_name)
            else:
                error, warnings = str(answer) or type(answer).__name__, []
                if error not in errors.values():
                    log.warning(f"The run with {run.label} failed: {error}")
                errors[run.file_name] = error
            for warning in dict.fromkeys(warnings):
                warned[warning].append(run)
            progress(f"{count} of {len(pending)} runs finished")
    if repeats := len(errors) - len(set(errors.values())):
        log.warning(f"The same errors ended {repeats:,} more of the runs.")
    _announce(warned, len(pending))

    table = pd.DataFrame([_row(folder, run, errors.get(run.file_name)) for run in runs])
    with (folder / "results.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(table, file)
    log.info(f"The results are in {folder / 'results.csv'}.")
    return table


def _announce(warned: Mapping[str, Sequence[Run]], run_count: int) -> None:
    """Each warning once, with the runs that gave it."""
    for warning, runs in list(warned.items())[:_MOST_WARNINGS]:
        some = listed((f"({run.label})" for run in runs), 3)
        log.warning(warning if len(runs) == run_count else f"With {some}, {warning}")
    if (unshown := len(warned) - _MOST_WARNINGS) > 0:
        log.warning(f"{unshown:,} more warnings are left out. `gridclear show` prints a day's.")


def _row(folder: Path, run: Run, error: str | None) -> dict[str, object]:
    if error is not None:
        return {**run.point, "status": "failed", "ledger": None, "error": error}
    with Ledger.open(folder / run.file_name).reading() as reader:
        figures = _over_all_days(summary_frame(reader.days()[: run.days]))
    return {**run.point, "status": "done", "ledger": run.file_name, "error": None, **figures}


def _over_all_days(summary: pd.DataFrame) -> dict[str, float]:
    """Every figure of the summary. One named like an option, and so like an axis, is renamed."""
    figures = totals(summary)
    for name in summary.columns.difference(["day", "status", *figures], sort=False):
        days, column = summary[name], f"result_{name}" if name in OPTION_NAMES else name
        figures[column] = getattr(days, _NOT_ADDED.get(name, "sum"))(skipna=False)
    return figures


def _locally(runs: Sequence[Run], workers: int | None) -> Iterator[Finished]:
    load_engine()
    with futures.ThreadPoolExecutor(workers or os.cpu_count()) as threads:
        started = {threads.submit(_in_own_process, run): run for run in runs}
        try:
            for future in futures.as_completed(started):
                yield started[future], future.exception() or future.result()
        finally:
            threads.shutdown(cancel_futures=True)


def _carry_out(run: Run) -> Done:
    with intercepted_warnings() as warnings:
        return execute(run), warnings


def _in_own_process(run: Run) -> Done:
    """A shared pool would lose every run when one of its processes died."""
    with futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_carry_out, run).result()


def _on_cluster(runs: Sequence[Run], address: str) -> Iterator[Finished]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. From the checkout, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`."
        ) from error
    with client:
        started = {client.submit(_carry_out, run, pure=False): run for run in runs}
        for future in as_completed(started, loop=client.loop):
            try:
                answer = future.result()
            except (Exception, futures.CancelledError) as error:
                answer = error
            yield started.pop(future), answer
