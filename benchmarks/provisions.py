"""What formulas, and the dearest provisions, add to a whole result."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import valuation
from benchmarks.engine import TWO_TIERS, afresh
from benchmarks.reading import members
from benchmarks.timing import Measurement, in_turn
from valuation.engine.program.compiler import compiled

MARRIED = {f"groups.{name}.married_share": 0.8 for name in ("general", "teachers")}
PROVISIONS = {
    "A cash refund": {"normal_form": {"cash_refund": True}},
    "CPI increases in deferment": {"deferral": {"increase": {"kind": "cpi", "cap": 0.03}}},
    "A COLA prorated by service": {"cola.service_before": "2011-07-01"},
    "A COLA with a bank and a floor": {
        "cola": {"kind": "cpi", "cap": 0.02, "bank": True, "purchasing_power": 0.8}
    },
    "A COLA that waits for age 60": {"cola.wait_years": "=max(1, 60 - age)"},
    "Eligibility phased in by date": {
        "normal_retirement": "=age >= 65 and service >= 5 or service >= if(exit_date < 2030-08-01, 30, 35)"
    },
    "A pay cap": {"pay_cap": 90_000, "pay_cap_growth": 0.025},
    "A spouse's pension and a joint normal form": {
        "death": [{"pension_share": 0.5, "service": 10, "reduced": True, "deferred": True}],
        "normal_form": {"survivor_share": 0.5},
    },
}


def whole_result(file: Path, census: Path, overrides: dict) -> Callable[[], object]:
    plan = valuation.load_plan(file, census=census, overrides=overrides)

    def work() -> object:
        compiled.cache_clear()
        return valuation.value(afresh(plan)).as_json()

    return work


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        census = Path(folder, "census.csv")
        members(60_000).query("status == 'active'").head(30_000).to_csv(census, index=False)
        works = [
            whole_result(TWO_TIERS, census, {}),
            whole_result(TWO_TIERS / "in_formulas.toml", census, {}),
        ]
        for keys in PROVISIONS.values():
            both = {
                f"tiers.{tier}.{key}": value
                for tier in ("classic", "reformed")
                for key, value in keys.items()
            }
            works.append(whole_result(TWO_TIERS, census, both | MARRIED))
        in_keys, in_formulas, *others = in_turn(*works, repeats=5)
    return [
        Measurement.ratio(
            "30,000 actives in formulas", in_formulas, in_keys, "times as long as in keys", at_most=1.5
        ),
        *(
            Measurement.ratio(name, seconds, in_keys, "times as long as without", at_most=3)
            for name, seconds in zip(PROVISIONS, others, strict=True)
        ),
    ]
