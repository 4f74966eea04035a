import os
from pathlib import Path

import pytest


@pytest.fixture
def reference():
    """The folder with the thesis's schedules and prices, which the project may not carry."""
    folder = os.environ.get("GRIDCLEAR_REFERENCE")
    if folder is None:
        pytest.skip("GRIDCLEAR_REFERENCE does not name a folder of published results")
    return Path(folder)


@pytest.fixture
def data():
    """The folder with the RTS-GMLC and OMIE files, which the project may not carry."""
    folder = os.environ.get("GRIDCLEAR_DATA")
    if folder is None:
        pytest.skip("GRIDCLEAR_DATA does not name a folder with rts-gmlc/ and omie/")
    return Path(folder)
