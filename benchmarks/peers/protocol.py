"""What a tool is asked, and what it answers. Light, because the peers' processes import it."""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The same for every tool."""

    gap: float
    cap_s: float
    threads: int

    def highs_options(self, started: float) -> dict[str, float | str]:
        """For a solve that begins now. The cap covers building the model too."""
        return {
            "mip_rel_gap": self.gap,
            "time_limit": max(self.cap_s - (time.perf_counter() - started), 0.0),
            "threads": self.threads,
            # Left to choose, HiGHS searches the tree on one thread.
            "parallel": "on" if self.threads > 1 else "off",
        }


@dataclass(frozen=True, kw_only=True)
class Answer:
    seconds: float
    """To build and solve: from the tool's own data, in memory, to its results."""
    cost: float | None = None
    bound: float | None = None
    is_capped: bool = False
    eased: str = ""
    """What made the tool's problem easier, if anything. Its bound still holds, but not its cost."""

    @property
    def gap(self) -> float | None:
        return None if self.cost is None or self.bound is None else 1 - self.bound / self.cost


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def serve(solve: Callable[[Path, str, Terms], Answer]) -> None:
    """Be a peer's process: solve the file named by the arguments, and print the answer last."""
    path, formulation, terms = sys.argv[1:]
    answer = solve(Path(path), formulation, Terms(**json.loads(terms)))
    print("\n" + json.dumps(asdict(answer)))
