"""What every later release keeps. The fixtures beside this file are only ever added to."""

import ast
import json
from pathlib import Path

import pytest

import valuation
from tests.promises import interface

STORED = Path(__file__).parent


def test_every_released_name_argument_flag_and_key_is_still_there():
    assert set(json.loads(interface.FILE.read_text())) - interface.facts() == set()


def test_nothing_is_public_by_accident():
    new = interface.facts() - set(json.loads(interface.FILE.read_text()))
    assert new == set(), "if these are meant to last, run python -m tests.promises.interface"


def test_the_type_stub_names_what_the_package_does():
    stub = ast.parse(Path(valuation.__file__).with_suffix(".pyi").read_text())
    homes = {line.names[0].name: line.module for line in stub.body if isinstance(line, ast.ImportFrom)}
    assert homes == {name: getattr(valuation, name).__module__ for name in valuation.__all__}


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, f"{path}/{key}")
    else:
        yield path, value


@pytest.mark.parametrize(
    ("plan", "results"),
    [
        ("format_1/2025/plan.toml", "format_1/2025"),
        ("formulas_and_health/2025/plan.toml", "formulas_and_health/2025"),
        ("formulas_and_health/2025/health.toml", "formulas_and_health/2025/health"),
    ],
)
def test_a_stored_plan_and_year_to_year_file_still_give_the_stored_results(plan, results):
    """This guards against change, and says nothing of being right. Name a corrected figure here to excuse it."""
    corrected = ("/run/version",)
    stored = dict(leaves(json.loads((STORED / results / "results.json").read_text("utf-8"))))
    today = dict(leaves(valuation.value(STORED / plan).as_json()))
    assert stored.keys() <= today.keys()
    for path, value in stored.items():
        if isinstance(value, float) and not path.startswith(corrected):
            assert today[path] == pytest.approx(value, rel=1e-6, abs=0.01 if abs(value) > 100 else 1e-5), path
