"""The benchmarks stay out of CI, so at least their imports are kept from going stale."""

import importlib
from pathlib import Path

import pytest

import benchmarks.measure

NAMES = sorted(path.stem for path in Path(benchmarks.measure.__file__).parent.glob("*.py"))


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_imports_and_says_what_it_is(name):
    assert importlib.import_module(f"benchmarks.{name}").__doc__
