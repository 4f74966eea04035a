"""The public cases that come in Python packages, and PYPOWER as a second opinion on them."""

import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

_BUS_NUMBER, _BUS_PRICE = 0, 13
_GEN_COLUMNS = 21


def public_file(package, name):
    if (spec := find_spec(package)) is None:
        pytest.skip(f"the package {package} is not installed")
    return Path(spec.origin).parent / name


def pypower_case(path):
    """The file is read here without the importer's help."""
    text = re.sub(r"%.*", "", path.read_text(encoding="utf-8"))
    case = {"version": "2", "baseMVA": float(re.search(r"baseMVA = (.*);", text)[1])}
    for name in ("bus", "gen", "branch", "gencost"):
        body = re.search(rf"mpc\.{name} = \[(.*?)\]", text, re.DOTALL)[1]
        case[name] = np.loadtxt(body.replace(";", "").splitlines(), ndmin=2)
    # PYPOWER takes a narrower matrix for version 1, and then drops the angle limits.
    case["gen"] = np.pad(case["gen"], [(0, 0), (0, max(_GEN_COLUMNS - case["gen"].shape[1], 0))])
    return case


def solve_with_pypower(path):
    """The cost, and the price by bus."""
    pypower, case = pytest.importorskip("pypower.api"), pypower_case(path)
    tolerances = {f"PDIPM_{name}TOL": 1e-9 for name in ("GRAD", "COMP", "COST")}
    result = pypower.rundcopf(case, pypower.ppoption(VERBOSE=0, OUT_ALL=0, **tolerances))
    assert result["success"]
    return result["f"], {f"{row[_BUS_NUMBER]:.0f}": row[_BUS_PRICE] for row in result["bus"]}
