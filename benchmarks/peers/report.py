"""Running the comparison, and printing it row by row."""

from collections.abc import Collection, Sequence
from itertools import groupby
from statistics import geometric_mean

from benchmarks.measure import ProcessError, print_header, print_row, shown
from benchmarks.peers.journal import Journal
from benchmarks.peers.problems import GROUPS, Problem
from benchmarks.peers.protocol import Terms
from benchmarks.peers.tools import Run, formulations
from benchmarks.peers.verdicts import Lead, disagreements, is_certified, lead, ours

Results = dict[Problem, list[Run]]


def compare(
    problems: Sequence[Problem], tools: Sequence[str], journal: Journal, again: Collection[str] = ()
) -> list[str]:
    """The faults: runs that failed, and signs that the tools solved different problems."""
    results, faults, terms = Results(), [], journal.terms
    stated = (p for p in problems if any(formulations(tool, p) for tool in tools))
    for group, members in groupby(stated, key=lambda problem: problem.group):
        print(f"\n### {GROUPS[group]}\n")
        print_header(
            *("Problem", "Tool", "Seconds>", "Whole process>", "Peak MB>"),
            *("Cost>", "Bound>", "Gap>", "Runs>", "Notes"),
        )
        for problem in (members := list(members)):
            runs = results[problem] = []
            for tool, way in ((t, way) for t in tools for way in formulations(t, problem)):
                try:
                    runs.append(journal.measured(tool, way, problem, again=tool in again))
                    _print_run(problem, runs[-1], terms)
                except ProcessError as error:
                    faults.append(f"{problem.name}: {error}")
                    print_row(f"`{problem.name}`", tool, *"–" * 7, "failed")
            faults += disagreements(problem, runs)
        if solved := [problem for problem in members if ours(results[problem])]:
            _print_ratios(solved, results, terms)
    days = [runs for problem, runs in results.items() if problem.is_pglib_uc]
    if len({problem.group for problem in results if problem.is_pglib_uc}) > 1:
        _print_mean("All pglib-uc days", [lead(runs, terms) for runs in days])
    return faults


def _print_run(problem: Problem, run: Run, terms: Terms) -> None:
    missed = "" if is_certified(run, terms) else "gap not reached"
    print_row(
        f"`{problem.name}`",
        run.label,
        f"{run.seconds:.2f}",
        f"{run.process_s:.1f}",
        f"{run.peak_mb:.0f}",
        shown(run.cost, ",.1f"),
        shown(run.bound, ",.1f"),
        shown(run.gap, "z.2%"),
        run.repeats,
        "; ".join(filter(None, ["stopped by the cap" if run.is_capped else missed, run.eased])),
    )


def _print_ratios(problems: Sequence[Problem], results: Results, terms: Terms) -> None:
    has_losses = problems[0].network == "losses"
    ratio = ["Times its lossless time>"] if has_losses else ["Times as fast>", "As"]
    print()
    print_header("gridclear on", *ratio, "Over the known cost>", "Gap certified")
    for problem in problems:
        own = ours(results[problem])
        if has_losses:
            twins = (p for p in results if (p.case, p.network) == (problem.case, "dc"))
            lossless = ours([run for twin in twins for run in results[twin]])
            cells = [shown(lossless and own.seconds / lossless.seconds, ".1f")]
        elif ahead := lead(results[problem], terms):
            cells = [_times(ahead.ratio, [ahead]), ahead.peer.label]
        else:
            cells = ["–", "–"]
        excess = shown(problem.known and own.cost / problem.known[0] - 1, "z.3%")
        print_row(f"`{problem.name}`", *cells, excess, "yes" if is_certified(own, terms) else "no")
    _print_mean("This group", [lead(results[problem], terms) for problem in problems])


def _print_mean(subject: str, leads: Sequence[Lead | None]) -> None:
    if known := [each for each in leads if each]:
        mean = _times(geometric_mean(each.ratio for each in known), known)
        worst = f"{min(each.ratio for each in known):.1f} at worst"
        print(f"\n{subject}: {mean} times as fast (geometric mean of {len(known)}), {worst}.")


def _times(ratio: float, leads: Sequence[Lead]) -> str:
    return ("≥ " if any(each.peer.is_capped for each in leads) else "") + f"{ratio:.1f}"
