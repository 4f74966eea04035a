"""Writing a case as a workbook, for people to edit."""

from pathlib import Path

from market.files.case import Case
from market.files.schema import SETTINGS
from market.files.workbook.writing import Table, new_workbook


def write_case_workbook(case: Case, draft: Path) -> None:
    settings = case.settings.model_dump(exclude={"defaults"}) | case.settings.defaults
    with new_workbook(draft) as book:
        Table(book, SETTINGS.name, list(SETTINGS.known)).add(settings.items())
        for name, sheet in case.sheets.items():
            if sheet:
                Table(book, name, list(sheet.rows)).add(zip(*sheet.rows.values(), strict=True))
