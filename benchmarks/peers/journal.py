"""Measurements, kept a line each as they are made, so that none has to be made twice."""

import json
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from benchmarks.peers.problems import Problem
from benchmarks.peers.protocol import Terms
from benchmarks.peers.tools import Run, run_once, versions

_SHORT_S = 30.0


class Journal:
    """A line is used again only for the same problem, terms, repeats and versions."""

    def __init__(self, path: Path, terms: Terms, repeats: int) -> None:
        self._path, self.terms, self._repeats = path, terms, repeats

    def measured(self, tool: str, formulation: str, problem: Problem, *, again: bool) -> Run:
        key = {
            "problem": problem.name,
            "network": problem.network,
            "tool": tool,
            "formulation": formulation,
            "versions": versions(tool),
            "repeats": self._repeats,
            **asdict(self.terms),
        }
        if not again and (run := self._latest(key)):
            return run
        run = self._median(tool, formulation, problem)
        with self._path.open("a", encoding="utf-8") as file:
            # An interrupted write may have left its line open.
            opening = "\n" if self._path.read_bytes()[-1:] not in b"\n" else ""
            file.write(opening + json.dumps({"key": key, "run": asdict(run)}) + "\n")
        return run

    def _latest(self, key: dict[str, object]) -> Run | None:
        lines = self._path.read_text(encoding="utf-8").splitlines() if self._path.exists() else []
        for line in reversed(lines):
            with suppress(json.JSONDecodeError):
                if (entry := json.loads(line))["key"] == key:
                    return Run(**entry["run"])
        return None

    def _median(self, tool: str, formulation: str, problem: Problem) -> Run:
        """The run of median time, with the most memory of any. Only a short run is repeated."""
        runs = [first := run_once(tool, formulation, problem, self.terms)]
        if first.seconds < _SHORT_S and not first.is_capped:
            more = range(self._repeats - 1)
            runs += [run_once(tool, formulation, problem, self.terms) for _ in more]
        middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
        return replace(middle, peak_mb=max(run.peak_mb for run in runs), repeats=len(runs))
