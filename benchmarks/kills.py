"""Kill simulations at random moments, resume them, and compare with an undisturbed one.

python -m benchmarks.kills [KILLS]
"""

import random
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from market import Market

_START = date(2026, 1, 1)
_TABLES = "schedule", "prices", "flows", "settlement"


def survives_kills(case: str, folder: Path, *, days: int, kills: int, bidder: str) -> list[str]:
    """What went wrong, if anything. Each kill has a ledger of its own."""
    last = _START + timedelta(days - 1)

    def start(ledger: Path) -> subprocess.Popen[str]:
        options = f"--until {last} --vary 1 --lookahead 2 --bidder {bidder}".split()
        command = [sys.executable, "-m", "market", "simulate", *options, "--ledger", str(ledger)]
        return subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )

    def run(ledger: Path, kill_after_s: float | None = None) -> tuple[int, float]:
        """The exit status, and the time from the first day's start to the last day's."""
        with start(ledger) as process:
            assert process.stderr is not None
            times = []
            for line in process.stderr:
                times += [time.monotonic()] if line.startswith("Clearing") else []
                if times and kill_after_s is not None:
                    time.sleep(kill_after_s)
                    process.kill()
                    break
        return process.returncode, times[-1] - times[0] if times else 0.0

    undisturbed = Market.create(case, folder / "undisturbed.db", start=_START)
    _, working_s = run(folder / "undisturbed.db")
    chance, faults = random.Random(0), []
    for kill in range(kills):
        market = Market.create(case, ledger := folder / f"killed-{kill}.db", start=_START)
        status, _ = run(ledger, chance.uniform(0, working_s))
        print(f"Kill {kill + 1}: status {status}, with {market.next_day} open.")
        faults += market.verify().faults
        run(ledger)
        faults += market.verify().faults
        faults += [
            f"Kill {kill + 1}: {name} differs."
            for name in _TABLES
            if not market.table(name).equals(undisturbed.table(name))
        ]
    return faults


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 50
    with tempfile.TemporaryDirectory() as scratch:
        found = survives_kills(
            "ieee24-26", Path(scratch), days=3, kills=count, bidder="Genco1=learn"
        )
    print("\n".join(found) or f"All {count} ledgers verify, and equal the undisturbed one.")
    sys.exit(bool(found))
