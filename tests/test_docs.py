"""The docs' examples run, and their reference tables match the code."""

import re
from pathlib import Path

import pytest

from docs.write_tables import PAGE, render
from market.events import KINDS
from market.results.published import RESULT_COLUMNS
from market.simulation.study import read_study

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


def test_the_input_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == render()


def test_every_result_column_and_kind_of_event_is_documented():
    manual = "".join(page(path.name) for path in ROOT.glob("docs/*.md"))
    for name, columns in RESULT_COLUMNS.items():
        assert f"| `{name}.csv` | {', '.join(columns[1:])} |" in manual
    assert all(f"`{kind}`" in page("ledger.md") for kind in KINDS)


def test_the_python_examples_run(cli):
    names = {}
    exec("\n".join(blocks("python.md", "python")), names)
    assert names["prices"].shape == (48, 24)


def test_the_example_study_is_valid(tmp_path):
    (study := tmp_path / "study.toml").write_text(blocks("simulation.md", "toml")[0])
    assert len(read_study(study)[1]) == 8


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []
