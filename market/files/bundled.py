"""The cases that come with gridclear."""

import os
import shutil
from pathlib import Path

from market.errors import InputError, suggestion
from market.files.headers import table_named
from market.files.schema import UNITS

_PACKAGE = Path(__file__).parents[1]


def bundled_cases() -> dict[str, Path]:
    # The wheel carries the cases inside this package. A checkout keeps them beside it.
    folder = _PACKAGE / "fixtures"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "fixtures"
    return {path.parent.name: path.parent for path in sorted(folder.glob("*/case.toml"))}


def locate_case(case: str | Path, base: Path = Path()) -> Path:
    """The file or folder of that name in `base`, or the bundled case if that holds no tables."""
    path, bundled = base / case, bundled_cases()
    if str(case) in bundled and UNITS not in (table_named(file.stem) for file in path.glob("*")):
        return bundled[str(case)]
    # Unlike `Path.exists`, this takes a name that is too long for one that is not there.
    if os.path.exists(path):  # noqa: PTH110
        return path
    raise InputError(f"{path} is no file, folder or bundled case. {suggestion(str(case), bundled)}")


def copy_case(name: str, target: Path) -> None:
    """Into a new folder, or a new workbook if `target` is named like one."""
    bundled = bundled_cases()
    if name not in bundled:
        raise InputError(f"{name} is not a bundled case. {suggestion(name, bundled)}")
    as_workbook = target.suffix.casefold() == ".xlsx"
    if target.exists() and (as_workbook or target.is_file() or any(target.iterdir())):
        raise InputError(
            f"{target} is not empty. Name a new folder or workbook, so that nothing is overwritten."
        )
    if as_workbook:
        # Imported late: finding a case, or copying its folder, needs no reader or writer.
        from market.files.case import read_case
        from market.files.template import write_case_workbook

        write_case_workbook(read_case(bundled[name]), target)
        return
    target.mkdir(parents=True, exist_ok=True)
    for file in bundled[name].iterdir():
        shutil.copyfile(file, target / file.name)
