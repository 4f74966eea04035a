"""The cases that come with gridclear."""

import shutil
from pathlib import Path

from market.errors import InputError, suggestion

_PACKAGE = Path(__file__).parents[1]


def bundled_cases() -> dict[str, Path]:
    # The wheel carries the cases inside this package. A checkout keeps them beside it.
    folder = _PACKAGE / "fixtures"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "fixtures"
    return {path.parent.name: path.parent for path in sorted(folder.glob("*/case.toml"))}


def locate_case(case: str | Path, base: Path = Path()) -> Path:
    """The file or folder of that name in `base`, or the bundled case if that holds no tables."""
    path, bundled = base / case, bundled_cases()
    if str(case) in bundled and not any(path.glob("[uU][nN][iI][tT][sS].*")):
        return bundled[str(case)]
    if path.exists():
        return path
    raise InputError(
        f"{path} is neither a folder nor a bundled case. {suggestion(str(case), bundled)}"
    )


def copy_case(name: str, folder: Path) -> None:
    bundled = bundled_cases()
    if name not in bundled:
        raise InputError(f"{name} is not a bundled case. {suggestion(name, bundled)}")
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is not empty. Name a new folder, so that nothing is overwritten."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for file in bundled[name].iterdir():
        shutil.copyfile(file, folder / file.name)
