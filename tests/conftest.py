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
