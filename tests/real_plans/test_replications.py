"""Every real plan in this folder runs, draws no warning, and is within tolerance or says why not."""

import re
import shutil
from pathlib import Path

import pytest

import valuation

PLANS = sorted(Path(__file__).parent.glob("*/*.toml"))


def tables_not_carried(folder):
    lines = [line for file in folder.glob("*.toml") for line in file.read_text(encoding="utf-8").splitlines()]
    named = re.findall(r'"([^"]+\.csv)"', "\n".join(line for line in lines if not line.startswith("#")))
    return {name for name in named if not (folder / name).exists()}


@pytest.fixture(scope="module", params=PLANS, ids=lambda file: f"{file.parent.name}-{file.stem}")
def result(request, tmp_path_factory):
    folder = request.param.parent
    copy = shutil.copytree(folder, tmp_path_factory.mktemp("replication") / folder.name)
    for name in tables_not_carried(folder):
        shutil.copy(request.getfixturevalue("reference_data") / "real_plans" / folder.name / name, copy)
    return valuation.value(copy / request.param.name)


def test_it_draws_no_warning(result):
    assert result.warnings == []


def test_each_line_is_within_tolerance_or_has_a_note_of_the_cause(result):
    if result.replication is None:
        pytest.skip("the actuary's results are withheld")
    lines = result.replication["lines"]
    assert [line["label"] for line in lines if not line["within_tolerance"] and not line["note"]] == []


def test_the_second_calculation_agrees(result):
    audit = valuation.audit_plan(result.plan, members=10)
    assert audit.agrees
    assert not audit.not_valued
