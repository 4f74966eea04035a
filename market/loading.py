"""From whatever a user names as a case to its tables."""

from pathlib import Path

from market.files.bundled import locate_case
from market.files.case import Case, read_case


def load_case(case: str | Path, base: Path = Path()) -> Case:
    """`case` is a bundled case's name, or a path from `base`."""
    return read_case(locate_case(case, base))
