"""The cases that come with gridclear."""

import filecmp
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from db.scratch import remove_abandoned
from market.errors import InputError, suggestion
from market.files.headers import table_named
from market.files.output import require_outside_cases, writing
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
    # The units go last, so that a copy which was cut short cannot pass for a case.
    files = sorted(bundled[name].iterdir(), key=lambda file: table_named(file.stem) == UNITS)
    remove_abandoned(target.parent if as_workbook else target)
    if target.exists() and (as_workbook or not _holds_only(target, files[:-1])):
        raise InputError(
            f"{target} is not empty. Name a new folder or workbook, so that nothing is overwritten."
        )
    with writing(target) as output:
        if as_workbook:
            # Imported late: finding a case, or copying its folder, needs no reader or writer.
            from market.files.case import read_case
            from market.files.template import write_case_workbook

            require_outside_cases(target.parent)
            write_case_workbook(read_case(bundled[name]), output.draft(target))
        else:
            for file in (file for file in files if not (target / file.name).exists()):
                shutil.copyfile(file, output.draft(target / file.name))


def _holds_only(folder: Path, files: Sequence[Path]) -> bool:
    """Whether all that is in it, if anything, is an exact copy of one of the files."""
    originals = {file.name: file for file in files}
    return folder.is_dir() and all(
        path.name in originals and filecmp.cmp(path, originals[path.name], shallow=False)
        for path in folder.iterdir()
    )
