"""The small plans in cases/, whose right values were worked out by hand."""

import shutil
from pathlib import Path

CASES = Path(__file__).with_name("cases")


def copy_of(name, root):
    return shutil.copytree(CASES / name, root / name)
