"""Slips that users make, each of which must be read rightly or named.

A case is a folder of the files that differ from base/, with a case.toml:

- `what` is the slip, and `set` any overrides.
- `expect = "same"`: the totals are those of the clean statement, which is base/ under the case's clean/.
- `expect = "flagged"`: a refusal or a warning, which holds one of `names` outside any folder's path.
- `expect = "same_or_flagged"`: either will do.
- `expect = "quiet"`: an unusual but sound plan, which draws no refusal and no warning.
"""

import re
import tomllib

import pytest

import valuation
from tests.faults.plans import BASE, copy_of_base, value_with

CASES = sorted(file.parent for file in BASE.parent.glob("cases/*/case.toml"))
TOTALS = ("pvfb", "ean_aal", "ean_nc", "mvl")


def test_the_base_is_quiet():
    assert valuation.value(BASE).warnings == []


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_a_slip_is_read_rightly_or_named(folder, tmp_path):
    case = tomllib.loads((folder / "case.toml").read_text("utf-8"))
    try:
        result = value_with(copy_of_base(tmp_path / "slip", folder), *case.get("set", ()))
        said = " ".join(f"{each['code']} {each['message']}" for each in result.warnings)
    except valuation.InputError as error:
        result, said = None, str(error)
    if case["expect"] == "quiet":
        assert result and not said, said
        return
    pathless = re.sub(r"""[^\s"']*[/\\]""", "", said).casefold()
    named = any(name.casefold() in pathless for name in case.get("names", ()))
    if case["expect"] == "flagged" or (case["expect"] == "same_or_flagged" and named):
        assert named, said or "It ran in silence."
        return
    assert result, said
    clean = folder / "clean"
    right = valuation.value(copy_of_base(tmp_path / "clean", clean) if clean.is_dir() else BASE).totals
    assert [result.totals[name] for name in TOTALS] == pytest.approx(
        [right[name] for name in TOTALS], rel=1e-6
    )
