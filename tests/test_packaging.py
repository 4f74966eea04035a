"""The wheel holds all that the command needs, away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_opens_a_bundled_case_outside_the_checkout(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    assert "fixtures" not in {path.name for path in site.iterdir()}
    assert (site / "dashboard" / "assets" / "style.css").exists()

    script = (
        "import market, json; market.Market.create('ieee24-26'); print(json.dumps(market.__file__))"
    )
    found = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}
    )
    assert Path(json.loads(found)).is_relative_to(site)
    assert (tmp_path / "market.db").exists()
