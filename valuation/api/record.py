"""What every command's JSON holds: its format, and a record of the run."""

from collections.abc import Mapping
from typing import Any

from valuation import __version__
from valuation.model.assumptions.market import Market
from valuation.model.plan import FORMAT, Origin
from valuation.report.data_files import plain


def recorded(content: Mapping[str, Any], **record: Any) -> dict[str, Any]:
    return plain({"format": FORMAT, **content, "run": {"version": __version__, **record}})


def record_of(origin: Origin, market: Market | None) -> dict[str, Any]:
    """What it takes to run one plan again."""
    return {
        "settings": origin.document,
        "overrides": origin.overrides,
        "curves": market.describe() if market and market.measured else None,
        "hashes": origin.hashes,
    }
