import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party files (`data/`, `real_plans/`), which this project may not carry."""
    folder = os.environ.get("VALUATION_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs third-party files: set VALUATION_REFERENCE_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def empty_library(tmp_path_factory):
    """What the developer has downloaded or added must not change a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VALUATION_LIBRARY", str(tmp_path_factory.mktemp("library")))
        yield
