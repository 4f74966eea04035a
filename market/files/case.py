"""Reading a case folder: its settings and its tables."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from market.errors import InputError, log, suggestion
from market.files.schema import TABLES, UNSUPPORTED_TABLES
from market.files.sheet import Sheet, read_sheet
from market.files.text import read_text
from market.settings import OPTION_NAMES, Settings, resolve_options, validated


@dataclass(frozen=True)
class Case:
    settings: Settings
    sheets: dict[str, Sheet]
    """Every table. One that the folder lacks has no rows."""


def read_case(folder: Path) -> Case:
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. A case is a folder of CSV tables: name the folder.")
    files: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        stem, suffix = path.stem.strip().casefold(), path.suffix.strip().casefold()
        if suffix not in (".csv", ".toml") or stem.startswith((".", "~")):
            continue
        if stem in UNSUPPORTED_TABLES:
            raise InputError(
                f"{path}: gridclear does not model {stem}. Move the file away to do without it."
            )
        if stem + suffix != "case.toml" and (suffix != ".csv" or stem not in TABLES):
            log.warning(f"{path} is ignored: it is no table of a case. {suggestion(stem, TABLES)}")
        elif files.setdefault(stem, path) != path:
            raise InputError(f"{files[stem]} and {path} are the same table. Keep one.")

    sheets = {
        name: read_sheet(files[name], spec)
        if name in files
        else Sheet(spec, str(folder / f"{name}.csv"), [], {})
        for name, spec in TABLES.items()
    }
    if not sheets["units"] or not (sheets["demand"] or sheets["bids"]):
        raise InputError(
            f"{sheets['demand' if sheets['units'] else 'units'].source} is missing or has no rows. "
            "A case needs units, and demand or bids. `gridclear cases copy` writes an example."
        )
    values = {"title": folder.resolve().name} | (
        read_toml(files["case"]) if "case" in files else {}
    )
    return Case(_settings(values, str(files.get("case"))), sheets)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{path}: {error}. Write each line as name = 1.5 or name = "text".'
        ) from None


def _settings(values: dict[str, Any], source: str) -> Settings:
    values = {name.casefold().replace("-", "_"): value for name, value in values.items()}
    known = [*(name for name in Settings.model_fields if name != "defaults"), *OPTION_NAMES]
    for name in values.keys() - known:
        log.warning(f"{source}: the setting {name} is ignored. {suggestion(name, known)}")
    defaults = {name: value for name, value in values.items() if name in OPTION_NAMES}
    resolve_options(defaults, f"{source}, ")
    own = {name: value for name, value in values.items() if name in known and name not in defaults}
    return validated(Settings, own | {"defaults": defaults}, f"{source}, ")
