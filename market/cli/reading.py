"""Commands that read results and cases."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import market
from market.cli.parameters import (
    DEFAULT_LEDGER,
    DEFAULT_PORT,
    AsJson,
    DayOrAll,
    DayOrLast,
    LedgerFile,
    Port,
)
from market.cli.serving import serve_dashboard
from market.cli.terminal import print_json, print_table, say
from market.files.bundled import bundled_cases, copy_case

Folder = Annotated[Path, Argument(metavar="DIR")]


class Format(StrEnum):
    CSV = "csv"


def cases(context: Context, as_json: AsJson = False) -> None:
    """List the bundled cases, or copy one out as a template."""
    if context.invoked_subcommand is not None:
        return None
    from market.files.case import read_case

    listed = []
    for name, folder in bundled_cases().items():
        case = read_case(folder)
        sizes = {table: len(case.sheets[table]) for table in ("units", "lines", "loads")}
        listed.append(
            {"case": name, **sizes, "title": case.settings.title, "source": case.settings.source}
        )
    if as_json:
        return print_json(listed)
    headers = "Case", "Units>", "Lines>", "Loads>", "Title"
    return print_table("Bundled cases", headers, ([*row.values()][:-1] for row in listed))


def copy(name: str, folder: Folder) -> None:
    """Write a bundled case into a new folder."""
    copy_case(name, folder)
    say(f"Copied {name} to {folder}. Edit its tables, then: gridclear run {folder}")


def show(
    day: DayOrLast = None,
    period: Annotated[int | None, Option(help="One period, bus by bus and unit by unit.")] = None,
    ledger: LedgerFile = DEFAULT_LEDGER,
    as_json: AsJson = False,
) -> None:
    """Print a day's prices, schedule, congestion and settlement."""
    from market.cli.views.day import show_day

    show_day(ledger, day, period=period, as_json=as_json)


def statement(
    participant: str,
    day: DayOrAll = None,
    ledger: LedgerFile = DEFAULT_LEDGER,
    as_json: AsJson = False,
) -> None:
    """Print a participant's income, offered cost and profit, by resource."""
    from market.cli.views.money import show_statement

    bill = market.Market(ledger).statement(participant, day)
    if as_json:
        print_json({"participant": participant, **vars(bill)})
    else:
        show_statement(ledger, participant, day, bill)


def explain(
    period: Annotated[int, Option(help="Counted from 1.")],
    bus: Annotated[str, Option(help="The bus's name.")],
    day: DayOrLast = None,
    ledger: LedgerFile = DEFAULT_LEDGER,
    as_json: AsJson = False,
) -> None:
    """Say why a price is what it is: its parts, the units that set it, the lines that move it."""
    from market.cli.views.price import show_explanation

    explanation = market.Market(ledger).explain(period=period, bus=bus, day=day)
    if as_json:
        print_json(explanation)
    else:
        show_explanation(ledger, explanation)


def dashboard(
    port: Port = DEFAULT_PORT,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Listen here instead. There is no login.")
    ] = "127.0.0.1",
    compare: Annotated[
        Path | None, Option(metavar="FILE", help="A second ledger, for the Compare page.")
    ] = None,
    ledger: LedgerFile = DEFAULT_LEDGER,
) -> None:
    """Serve the ledger's schedules, prices, congestion and money to a browser. Read-only."""
    serve_dashboard(ledger, compare=compare, host=host, port=port)


def export(
    folder: Folder,
    day: DayOrAll = None,
    file_format: Annotated[Format, Option("--format", help="The files' format.")] = Format.CSV,
    ledger: LedgerFile = DEFAULT_LEDGER,
) -> None:
    """Write the result tables into a folder."""
    paths = market.Market(ledger).export(folder, day)
    say(f"Wrote {', '.join(path.name for path in paths)} to {folder}.")
