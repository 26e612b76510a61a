"""An ordinary plan that draws no warning, and copies of it with some files replaced. All its data is made up."""

import shutil
from pathlib import Path

import valuation
from valuation.inputs.documents import parse_overrides

BASE = Path(__file__).with_name("base")


def copy_of_base(folder, overlay=None):
    for source in filter(None, (BASE, overlay)):
        shutil.copytree(
            source, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("clean", "case.toml")
        )
    return folder


def value_with(plan, *settings):
    """`settings` are as for --set."""
    return valuation.value(valuation.load_plan(plan, overrides=parse_overrides(settings)))


def codes(result):
    return {warning["code"] for warning in result.warnings}
