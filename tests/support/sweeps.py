"""Running sweeps cheaply, and waiting on those that run apart."""

import time


def in_this_process(function, tasks, count):
    """In place of `in_processes`."""
    return ((task, function(task)) for task in tasks)


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return found
