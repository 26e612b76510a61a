"""Converting a table of plans the size of the Public Plans Database."""

import tempfile
from pathlib import Path

import valuation
from benchmarks.timing import Measurement, seconds

PLANS = 200
HEADER = "name,valuation_date,aal,benefit_payments,market_value_of_assets,investment_return"


def measure() -> list[Measurement]:
    rows = [f"Plan {at},2025-06-30,1000,{40 + at / 10},750,{0.06 + at / 10_000:.4f}" for at in range(PLANS)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plans.csv")
        file.write_text("\n".join([HEADER, *rows]))
        taken = seconds(lambda: valuation.convert(file, units="millions", cola=0.02, retirement_age=60))
    return [Measurement(f"Convert {PLANS} plans, each with its range", taken, "seconds", at_most=10)]
