"""A result's tables as one blob: a NumPy `.npz` archive with a member for each column.

Text is stored as codes into a list of labels. Nothing is ever pickled.
"""

import io
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns of equal length, by name."""

WHOLE_DAY = 0
"""Stored as the period of a row that belongs to no one period. Tables show it as blank."""

_LABELS = ":labels"


def pack(tables: Mapping[str, Table]) -> bytes:
    members: dict[str, Any] = {}
    for table, columns in tables.items():
        for column, values in columns.items():
            name = f"{table}/{column}"
            if values.dtype.kind == "U":
                members[name + _LABELS], codes = np.unique(values, return_inverse=True)
                members[name] = codes.astype(np.min_scalar_type(codes.max(initial=0)))
            else:
                members[name] = values
    blob = io.BytesIO()
    np.savez_compressed(blob, **members)
    return blob.getvalue()


def unpack(blob: bytes, only: Collection[str] | None = None) -> dict[str, Table]:
    """Everything, or `only` the named tables and `table/column`s. The rest stays compressed."""
    tables: dict[str, Table] = {}
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        for name in archive.files:
            table, column = name.split("/")
            if not name.endswith(_LABELS) and (only is None or table in only or name in only):
                values = archive[name]
                if name + _LABELS in archive:
                    values = archive[name + _LABELS][values]
                tables.setdefault(table, {})[column] = values
    return tables
