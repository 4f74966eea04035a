"""The tools, and one timed run of each."""

import hashlib
import json
import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from benchmarks.measure import ROOT, Process, gridclear, python
from benchmarks.peers.document import document
from benchmarks.peers.problems import Problem
from benchmarks.peers.protocol import Answer, Terms

OURS = "gridclear"
PACKAGES = {OURS: ("numba",), "egret": ("gridx-egret", "pyomo"), "pypsa": ("pypsa", "linopy")}
"""For each tool, those beside HiGHS that its speed depends on."""
_GRACE_S = 60.0
"""For imports, reading results, and the stretches in which HiGHS does not look at its clock."""


@dataclass(frozen=True, kw_only=True)
class Run(Answer):
    tool: str
    formulation: str
    process_s: float
    """With starting Python, imports and reading the case. For gridclear, settling it too."""
    peak_mb: float
    repeats: int = 1

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.tool, self.formulation]))


def formulations(tool: str, problem: Problem) -> tuple[str, ...]:
    """The ways in which a tool can state a problem. None is the fastest on every problem."""
    if tool == OURS:
        return ("",)
    if problem.network != "dc":
        return ()
    if problem.is_pglib_uc:
        return ("copperplate",) if tool == "egret" else ()
    return ("angles", "ptdf") if tool == "egret" else ("steps", "cuts")


def run_once(tool: str, formulation: str, problem: Problem, terms: Terms) -> Run:
    """In a fresh process, which is killed if it runs well past the cap."""
    kill_after_s = terms.cap_s + _GRACE_S
    if tool == OURS:
        # Not `--time-limit`, under which it would search in another way than by default.
        options = "--network", problem.network, "--gap", terms.gap, "--json"
        process = gridclear("run", problem.case, *options, kill_after_s=kill_after_s)
    else:
        with tempfile.TemporaryDirectory() as folder:
            arguments = _peers_file(problem, Path(folder)), formulation, json.dumps(asdict(terms))
            process = python("-m", peer_module(tool), *arguments, kill_after_s=kill_after_s)
    return Run(
        **asdict(_answer(tool, process)),
        tool=tool,
        formulation=formulation,
        process_s=process.seconds,
        peak_mb=process.peak_mb,
    )


def peer_module(tool: str) -> str:
    return f"benchmarks.peers.with_{tool}"


@cache
def versions(tool: str) -> str:
    """Of all that a tool's figures depend on. Our own code is known by its digest."""
    listed = [f"{package} {version(package)}" for package in (*PACKAGES[tool], "highspy")]
    if tool == OURS:
        sources = sorted(p for top in ("clearing", "market") for p in (ROOT / top).rglob("*.py"))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
        listed.append(f"code {digest[:8]}")
    return ", ".join(listed)


def _peers_file(problem: Problem, folder: Path) -> Path:
    if problem.is_pglib_uc:
        return Path(problem.case)
    (path := folder / "problem.json").write_text(json.dumps(document(problem.case)), "utf-8")
    return path


def _answer(tool: str, process: Process) -> Answer:
    if process.status is None:
        return Answer(seconds=process.seconds, is_capped=True)
    if tool != OURS:
        return Answer(**json.loads(process.output.splitlines()[-1]))
    day = json.loads(process.output)
    is_short = day["status"] != "cleared" or day["reserve_short_mwh"] > 0
    return Answer(
        seconds=day["seconds"],
        cost=day["cost"],
        bound=day["bound"],
        eased="falls short of demand or reserve" if is_short else "",
    )
