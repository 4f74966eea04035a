"""Run a command, and write down its exit status, time and peak memory.

python stopwatch.py REPORT KILL_AFTER_S COMMAND...

This is a process of its own because Linux counts a parent's peak memory as its child's too.
"""

import json
import os
import signal
import sys
import time


def main(report: str, kill_after_s: str, *command: str) -> None:
    timed_out, started = False, time.perf_counter()
    child = os.posix_spawn(command[0], command, os.environ)

    def kill(reason: int, _: object) -> None:
        nonlocal timed_out
        timed_out = reason == signal.SIGALRM
        os.kill(child, signal.SIGKILL)

    # A solver may be deaf to Ctrl-C for minutes.
    for reason in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(reason, kill)
    signal.setitimer(signal.ITIMER_REAL, float(kill_after_s))
    _, status, usage = os.wait4(child, 0)
    signal.setitimer(signal.ITIMER_REAL, 0)
    figures = {
        "status": None if timed_out else os.waitstatus_to_exitcode(status),
        "seconds": time.perf_counter() - started,
        "cpu_s": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    }
    with open(report, "w", encoding="utf-8") as file:  # noqa: PTH123
        json.dump(figures, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
