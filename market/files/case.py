"""Reading a case, from a folder of tables or from a workbook with a sheet for each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from market.errors import InputError, SeveralFaultsError, log, suggestion
from market.files.case_settings import SETTING_NAMES, read_toml, settings_of, settings_on
from market.files.grid import grid_of, no_header, read_pages
from market.files.headers import folded, table_named, vocabulary
from market.files.page import Page
from market.files.schema import SETTINGS, TABLES, TableSpec
from market.files.sheet import Sheet, read_grid, typed
from market.files.text import legible, read_bytes
from market.files.workbook import is_workbook, workbook_pages
from market.settings import Settings

_SUFFIXES = ".toml", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"
"""Of two files for one table, the one whose suffix comes first is read."""
Place = TypeVar("Place", Path, Page)


@dataclass(frozen=True)
class Case:
    settings: Settings
    sheets: dict[str, Sheet]
    """Every table. One that the case lacks has no rows."""


class FaultyCaseError(SeveralFaultsError):
    """Carries what could be read, so that the rest of the case can be checked too."""

    case: Case


def read_case(path: Path) -> Case:
    faults: list[InputError] = []
    places: dict[str, Path] | dict[str, Page]
    if path.is_dir():
        places, title = _files(path, faults), path.resolve().name
        absent = {name: str(path / f"{name}.csv") for name in TABLES}
    else:
        places, title = _pages(path, faults), path.stem
        absent = {name: f"{path}, sheet {name}" for name in TABLES}

    sheets = {name: Sheet(spec, absent[name], [], {}) for name, spec in TABLES.items()}
    settings = Settings()
    for name, place in places.items():
        try:
            if name == SETTINGS.name:
                settings, found = settings_of(_setting_values(place), _source(place))
            else:
                sheets[name], found = _table(place, TABLES[name])
        except InputError as error:
            found = list(error.faults)
            if name in sheets:
                sheets[name] = replace(sheets[name], is_partial=True)
        faults += found
    for names in (["units"], ["demand", "bids"]):
        if not any(sheets[name] or sheets[name].is_partial for name in names):
            faults.append(_missing(sheets[names[0]]))
            sheets[names[0]] = replace(sheets[names[0]], is_partial=True)

    case = Case(settings.model_copy(update={"title": settings.title or legible(title)}), sheets)
    if faults:
        refusal = FaultyCaseError(faults)
        refusal.case = case
        raise refusal
    return case


def _files(folder: Path, faults: list[InputError]) -> dict[str, Path]:
    files = [
        path
        for path in sorted(folder.iterdir())
        if _suffix(path) in _SUFFIXES and not path.name.startswith((".", "~"))
    ]
    files.sort(key=lambda path: _SUFFIXES.index(_suffix(path)))
    kept: dict[str, Path] = {}
    for path in files:
        first = kept.setdefault(folded(path.stem), path)
        if _suffix(first) != _suffix(path):
            log.warning(f"{path} is ignored: {first.name} is read instead.")
    return _by_table(
        (
            (path.stem, path)
            for path in files
            if _suffix(kept[folded(path.stem)]) == _suffix(path)
            and (_suffix(path) != ".txt" or table_named(path.stem))
        ),
        faults,
    )


def _pages(workbook: Path, faults: list[InputError]) -> dict[str, Page]:
    if not is_workbook(raw := read_bytes(workbook)):
        raise InputError(
            f"{workbook} is no case. Name a folder of CSV tables, an .xlsx workbook, or a "
            "MATPOWER, pglib-uc, RTS-GMLC or OMIE file or folder."
        )
    pages = _by_table(((page.name, page) for page in workbook_pages(raw, str(workbook))), faults)
    for page in pages.values():
        if page.hidden:
            log.warning(f"{page.source} is hidden. It is read like the others.")
    return pages


def _by_table(named: Iterable[tuple[str, Place]], faults: list[InputError]) -> dict[str, Place]:
    places: dict[str, Place] = {}
    for name, place in named:
        spec, source = table_named(name), _source(place)
        if spec is None or (_is_toml(place) and spec != SETTINGS):
            advice = suggestion(folded(name), TABLES)
            log.warning(f"{source} is ignored: it is no table of a case. {advice}")
        elif (first := places.setdefault(spec.name, place)) is not place:
            fault = f"{_source(first)} and {source} are the same table. Keep one."
            faults.append(InputError(fault))
    return places


def _table(place: Path | Page, spec: TableSpec) -> tuple[Sheet, list[InputError]]:
    if isinstance(place, Path):
        return typed(read_grid(place, spec), spec)
    if not (rows := list(place.rows)):
        return Sheet(spec, place.source, [], {}), []
    if (grid := grid_of(replace(place, rows=iter(rows)), vocabulary(spec))) is None:
        raise no_header(place.source, vocabulary(spec))
    return typed(grid, spec)


def _setting_values(place: Path | Page) -> dict[str, Any]:
    if isinstance(place, Page):
        return settings_on(place)
    if _is_toml(place):
        return read_toml(place)
    pages = read_pages(place, SETTING_NAMES)
    return settings_on(pages[0]) if pages else {}


def _missing(sheet: Sheet) -> InputError:
    return InputError(
        f"{sheet.source} is missing or has no rows. "
        "A case needs units, and demand or bids. `gridclear cases copy` writes an example."
    )


def _source(place: Path | Page) -> str:
    return str(place) if isinstance(place, Path) else place.source


def _suffix(path: Path) -> str:
    return path.suffix.strip().casefold()


def _is_toml(place: Path | Page) -> bool:
    return isinstance(place, Path) and _suffix(place) == ".toml"
