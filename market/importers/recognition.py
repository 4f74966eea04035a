"""Telling a foreign case by its content."""

import re
from pathlib import Path

from market.errors import InputError
from market.files.case import Case
from market.files.text import read_text
from market.importers.rts_gmlc.folder import find_source_data

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_OBJECT = re.compile(r"\s*+\{")
_MATLAB_CASE = re.compile(r"^[ \t]*+(function\b|mpc\.\w++[ \t]*+=)", re.MULTILINE)
_OMIE_HEADER = re.compile(r"precio[ _]compra/venta", re.IGNORECASE)


def import_foreign(path: Path) -> Case | None:
    """None if `path` is in none of the foreign formats. Only the importer that fits is loaded."""
    try:
        if path.is_dir():
            return _import_folder(path)
        if path.is_file() and not _is_workbook(path):
            return _import_text(path, read_text(path))
    except OSError as error:
        unread = error.filename or path
        raise InputError(f"{unread} cannot be read: {error.strerror}. Check the path.") from error
    return None


def _import_folder(folder: Path) -> Case | None:
    if source_data := find_source_data(folder):
        from market.importers.rts_gmlc.case import import_rts_gmlc

        return import_rts_gmlc(source_data)
    return None


def _import_text(path: Path, text: str) -> Case | None:
    if _JSON_OBJECT.match(text) or '"thermal_generators"' in text:
        from market.importers.pglib_uc import import_pglib_uc

        return import_pglib_uc(path, text)
    if _MATLAB_CASE.search(text):
        from market.importers.matpower.case import import_matpower

        return import_matpower(path, text)
    if _OMIE_HEADER.search(text):
        from market.importers.omie import import_omie

        return import_omie(path, text)
    return None


def _is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOK_SIGNATURES
