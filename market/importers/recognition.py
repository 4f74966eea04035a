"""Telling a foreign case by its content."""

import re
from pathlib import Path

from market.errors import InputError
from market.files.case import Case
from market.files.text import read_text
from market.importers.matpower.case import import_matpower
from market.importers.omie import import_omie
from market.importers.pglib_uc import import_pglib_uc
from market.importers.rts_gmlc.case import import_rts_gmlc
from market.importers.rts_gmlc.folder import find_source_data

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TELLTALES = (
    (re.compile(r"\A\s*+\{"), import_pglib_uc),
    (re.compile(r"^[ \t]*+(function\b|\w++\.(baseMVA|bus)[ \t]*+=)", re.M), import_matpower),
    (re.compile(r"precio[ _]compra/venta", re.I), import_omie),
)


def import_foreign(path: Path) -> Case | None:
    """None if `path` is in none of the foreign formats."""
    try:
        if path.is_dir():
            source_data = find_source_data(path)
            return import_rts_gmlc(source_data) if source_data else None
        if not path.is_file() or _is_workbook(path):
            return None
    except OSError as error:
        unread = error.filename or path
        raise InputError(f"{unread} cannot be read: {error.strerror}. Check the path.") from error
    text = read_text(path)
    return next((read(path, text) for telltale, read in _TELLTALES if telltale.search(text)), None)


def _is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOK_SIGNATURES
