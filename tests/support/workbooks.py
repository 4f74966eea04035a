"""Workbooks as another program writes them, and reading ours back with it."""

import zipfile
from pathlib import Path

import openpyxl


def write_workbook(path, change=lambda book: None, **sheets):
    """Each sheet is a list of rows. `change` may do more to the openpyxl workbook."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(path)
    return Path(path)


def rewrite_part(path, part, change):
    """Put `change(bytes)` in the place of one of the workbook's XML parts."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def read_workbook(path):
    """Each sheet's rows. No cell may be a formula."""
    book = openpyxl.load_workbook(path)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values) for sheet in book}
