"""A varied year with losses: time, memory, the ledger's size and its share of the time.

python -m benchmarks.year [CASE [LEDGER]]
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.engine import run
from market import Market

_DAYS = 365


def outside_engine_s(market: Market, day: str, folder: Path) -> float:
    """Replay, settlement and recording for one day, which are what could grow with the ledger."""
    times = []
    for _ in range(5):
        fork = market.fork(path := folder / "fork.db", before=day)
        started = time.perf_counter()
        engine_s = fork.simulate(1, vary=1)["seconds"].item()
        times.append(time.perf_counter() - started - engine_s)
        path.unlink()
    return min(times)


def main(case: str = "ieee24-26", keep: str | None = None) -> None:
    run("run", "ieee24-26", "--network", "copperplate")
    with tempfile.TemporaryDirectory() as folder:
        ledger = Path(keep or Path(folder, "year.db"))
        market, started = Market.create(case, ledger), time.perf_counter()
        _, peak_mb = run("simulate", "--days", str(_DAYS), "--vary", "1", "--ledger", str(ledger))
        total_s, days = time.perf_counter() - started, market.table("summary")
        print(f"{_DAYS} days of {case}: {total_s:.0f} s, {peak_mb:.0f} MB of memory")
        print(f"Ledger: {ledger.stat().st_size / 2**20:.1f} MB")
        print(f"Outside the engine: {1 - days['seconds'].sum() / total_s:.1%} of the time")
        print(
            f"Engine: median {days['seconds'].median():.2f} s, most {days['seconds'].max():.1f} s"
        )
        print(f"Largest gap: {days['gap'].max():.2%}; {days['status'].value_counts().to_dict()}")
        for number in (5, _DAYS):
            overhead_s = outside_engine_s(market, days["day"][number - 1], Path(folder))
            print(f"Day {number}: {overhead_s * 1000:.0f} ms outside the engine")


if __name__ == "__main__":
    main(*sys.argv[1:])
