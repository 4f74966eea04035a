"""Engine time, cost and memory on the four IEEE cases, with default options.

python -m benchmarks.engine
"""

import json
import os
import statistics
import subprocess
import sys

from benchmarks.best_known import BEST_KNOWN

_REPEATS = 3


def run(*arguments: str) -> tuple[str, float]:
    """A command's output, and its peak memory in MB."""
    command = [sys.executable, "-m", "market", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    run("run", "ieee24-26", "--network", "copperplate")
    print("| Case | Network | Seconds | Cost | Over best known | Gap | Peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for (case, network), (best, _) in BEST_KNOWN.items():
        runs = [run("run", case, "--network", network, "--json") for _ in range(_REPEATS)]
        days = [json.loads(output) for output, _ in runs]
        seconds, cost = statistics.median(day["seconds"] for day in days), days[0]["cost"]
        print(
            f"| `{case}` | {network} | {seconds:.2f} | {cost:,.0f} | {cost / best - 1:z.3%} "
            f"| {days[0]['gap']:.2%} | {max(peak_mb for _, peak_mb in runs):.0f} |"
        )


if __name__ == "__main__":
    main()
