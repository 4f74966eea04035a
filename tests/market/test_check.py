"""`gridclear check`: every problem at once, and warnings for likely slips."""

import json
from pathlib import Path

import pytest

from market import Market
from market.files.bundled import bundled_cases
from tests.support.cli import write, write_town

LINES = "line,from_bus,to_bus,r_pu,x_pu"


def test_all_problems_are_listed_at_once(cli):
    write_town(
        settings="base_mva = 0 / period_minutes = 7",
        units="unit,bus,p_min_mw,p_max_mw / A,N,9,5 / B,W,0,lots / B,S,-1,5 / D,S,0,x",
        lines=f"{LINES} / L,N,S,0,0 / M,N,S,0,14",
        offers="unit,mw,price / B,5,20 / B,5,10 / C,5,1",
        availability="unit / A",
    )
    result = cli("check town --json", status=2)
    report = json.loads(result.stdout)
    assert not report["ok"]
    assert sorted(Path(error.partition(":")[0]).name for error in report["errors"]) == [
        "availability.csv, row 1, mw",
        "case.toml, base_mva",
        "case.toml, period_minutes",
        "lines.csv, row 2, x_pu",
        "offers.csv, row 3, price",
        "offers.csv, row 4, unit",
        "units.csv, row 2, p_min_mw",
        "units.csv, row 3, bus",
        "units.csv, row 3, p_max_mw",
        "units.csv, row 4, p_min_mw",
        "units.csv, row 4, unit",
        "units.csv, row 5, p_max_mw",
    ]
    assert "14 looks like percent" in report["warnings"][0]
    assert all(line in result.stderr for line in report["errors"] + report["warnings"])
    assert [path.name for path in Path().iterdir()] == ["town"]


@pytest.mark.parametrize(
    "changes",
    [
        {"units": "name,bus / Gas,N", "offers": "unit,mw,price / Gas,5,1"},
        {"lines": "line,from_bus,to_bus / L,N,S", "links": "link,from_bus,to_bus / K,N,E"},
        {"demand": "period,mw / 1,5 / two,5 / 3,5"},
        {"loads": "name,bus / A,N"},
    ],
)
def test_a_problem_brings_no_others_in_its_wake(tmp_path, changes):
    assert len(Market.check(write_town(tmp_path, **changes)).errors) == 1


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"lines": f"{LINES} / L,N,S,0.2,13.9"}, "row 2, x_pu: 13.9 looks like percent"),
        ({"fuel": "unit,fuel_factor / Gas,110"}, "If it is, write 1.1."),
        ({"demand": "period,mw / 1,50 / 2,400"}, "period 2 of 2026-01-01 there are 350.0 MW"),
        ({"availability": "unit,period,mw / Hydro,3,0 / Gas,3,60"}, "160.0 MW for 200.0 MW"),
        ({"offers": "unit,mw,price / Hydro,10,1 / Gas,10,1"}, "120.0 MW for 200.0 MW"),
        ({"demand": "day,mw / 2026-01-01,5 / 2026-01-09,351"}, "of 2026-01-09"),
        ({"availability": "unit,mw / Gas,0.8"}, "fractions of capacity"),
        ({"buses": "bus / N / S / E"}, "bus E is connected to nothing"),
        (
            {"lines": f"{LINES} / L,N,S,0,1 / M,E,W,0,1", "loads": "load,bus / A,W"},
            "bus W is cut off from every unit",
        ),
    ],
)
def test_a_likely_slip_is_a_warning(tmp_path, changes, warning):
    report = Market.check(write_town(tmp_path, **changes))
    assert report.ok
    assert [warning in found for found in report.warnings] == [True]


@pytest.mark.parametrize("case", bundled_cases())
def test_the_bundled_cases_are_clean(cli, case):
    assert "is valid. Errors: 0. Warnings: 0." in cli(f"check {case}").stdout


def test_a_case_that_is_not_there_is_an_error(cli):
    assert "Did you mean ieee24" in cli("check ieee24", status=2).stderr
    assert not Market.check("x" * 400).ok


def test_a_submission_names_the_faults_of_all_its_files_up_to_a_point(cli):
    cli(f"init {write_town()}")
    few = write("few.csv", "unit,mw / Gas,x")
    many = write("many.csv", "unit,mw" + " / Gas,-1" * 500)
    message = cli.refused(f"submit {few} {many}")
    assert "few.csv, row 2, mw" in message
    assert "many.csv, row 20, mw" in message
    assert message.endswith("82 more problems are not shown.\nNothing was submitted.\n")
