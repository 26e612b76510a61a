"""Writes the made-up censuses of Gold and Latter's four plans: python state_plans.py [FOLDER]

The actives keep the head count, payroll, contribution balances, and average age and service of Table 3-1.
The multiplier is then fitted to the published active AAL, and the pensions in payment to the rest of it.
The fit makes the samples agree with the table; it is no evidence that the engine is right.
"""

import re
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import root

import valuation
from valuation.engine.valuation import value_plan
from valuation.inputs.toml_file import read_toml
from valuation.model.roots import solve

SAMPLES = Path(__file__).parent
SEED = 2008
# Head count, average age and average service. The table has no averages for the last two: those are made up.
ACTIVES = {
    "southeast": (665_000, 44, 10),
    "northwest": (34_000, 45, 9),
    "northeast": (52_000, 46, 12),
    "midwest": (74_000, 45, 11),
}
# Made up: those no longer in service, for each active.
INACTIVES = {"southeast": 0.45, "northwest": 0.9, "northeast": 0.65, "midwest": 0.75}
ACTIVE_RECORDS = 240
# By status: records, share of the head count, mean age and its deviation, youngest, oldest, relative pension.
STATUSES = {
    "retired": (80, 0.72, 70, 8, 55, 98, 1.0),
    "survivor": (16, 0.09, 76, 9, 50, 98, 0.55),
    "disabled": (12, 0.05, 62, 9, 35, 90, 0.7),
    "deferred": (20, 0.14, 49, 6, 30, 58, 0.35),
}
MULTIPLIERS = (0.015, 0.03)


def write_rates(folder: Path, retirement_age: int) -> None:
    service, ages = np.arange(31), np.arange(55, 71)
    withdrawal = 0.015 + 0.145 * np.exp(-service / 4)
    retirement = np.select([ages < retirement_age, ages == retirement_age, ages < 70], [0.06, 0.35, 0.25], 1)
    save(pd.DataFrame({"service": service, "rate": withdrawal.round(4)}), folder / "withdrawal.csv")
    save(pd.DataFrame({"age": ages, "rate": retirement}), folder / "retirement.csv")


def draw_actives(random: np.random.Generator, name: str, published: dict) -> pd.DataFrame:
    count, average_age, average_service = ACTIVES[name]
    ages = quantiles(random, ACTIVE_RECORDS, average_age, 11, 22, 68).round()
    service = ((ages - 21) * random.beta(1.1, 1.4, ACTIVE_RECORDS)).round(1)
    weights = whole(count * tilted(np.column_stack([ages - average_age, service - average_service])), count)
    salary = np.exp(0.25 * np.log1p(service / 4) + random.normal(0, 0.15, ACTIVE_RECORDS))
    salary *= published["payroll"] * 1e6 / (weights @ salary)
    balance = salary * service * published["active_member_aal"] * 1e6 / (weights @ (salary * service))
    columns = {"service": service, "salary": salary.round(), "contribution_balance": balance.round()}
    return people(random, "active", ages).assign(**columns, weight=weights)


def draw_inactives(random: np.random.Generator, name: str) -> pd.DataFrame:
    """Their pensions are in proportion to each other, and not yet to scale."""
    parts = []
    for status, (records, share, mean, deviation, youngest, oldest, pension) in STATUSES.items():
        ages = quantiles(random, records, mean, deviation, youngest, oldest).round()
        benefit = (
            20_000 * pension * np.exp(-0.015 * np.maximum(ages - 60, 0) + random.normal(0, 0.25, records))
        )
        weight = round(ACTIVES[name][0] * INACTIVES[name] * share / records)
        parts.append(people(random, status, ages).assign(benefit=benefit.round(), weight=weight))
    return pd.concat(parts)


def people(random: np.random.Generator, status: str, ages: np.ndarray) -> pd.DataFrame:
    """Born within five months of March 31, so that each is of this age to the nearest birthday."""
    anniversaries = np.array([date(2008 - int(age), 3, 31) for age in ages], "datetime64[D]")
    births = anniversaries + random.integers(-150, 151, len(ages))
    women = random.random(len(ages)) < (0.85 if status == "survivor" else 0.58)
    return pd.DataFrame({"status": status, "sex": np.where(women, "F", "M"), "birth_date": births})


def quantiles(
    random: np.random.Generator, count: int, mean: float, deviation: float, low: float, high: float
) -> np.ndarray:
    """Evenly through a cut normal curve, so that a few records still cover it."""
    drawn = random.normal(mean, deviation, 20_000)
    return np.quantile(drawn[(low <= drawn) & (drawn <= high)], (np.arange(count) + 0.5) / count)


def tilted(deviations: np.ndarray) -> np.ndarray:
    """The most even shares under which each column averages 0."""
    slopes = root(lambda slopes: np.exp(deviations @ slopes) @ deviations, np.zeros(deviations.shape[1])).x
    shares = np.exp(deviations @ slopes)
    return shares / shares.sum()


def whole(numbers: np.ndarray, total: int) -> np.ndarray:
    return np.diff(np.minimum(np.cumsum(numbers).round(), total), prepend=0).astype(int)


def save(frame: pd.DataFrame, path: Path) -> None:
    frame.to_csv(path, index=False, lineterminator="\n", float_format="%.10g")


def aal(plan_file: Path, multiplier: float) -> tuple[float, float]:
    """The actives' and the others', in millions."""
    plan = valuation.load_plan(plan_file, overrides={"tiers.members.multiplier": multiplier})
    members = value_plan(plan).members
    active = members["status"] == "active"
    return members["ean_aal"][active].sum() / 1e6, members["ean_aal"][~active].sum() / 1e6


def write_plan(name: str, folder: Path) -> None:
    random = np.random.default_rng([SEED, list(ACTIVES).index(name)])
    text, published = (
        (SAMPLES / name / "plan.toml").read_text(),
        read_toml(SAMPLES / name / "plan.toml")["published"],
    )
    plan_file = folder / "plan.toml"
    folder.mkdir(parents=True, exist_ok=True)
    plan_file.write_text(text)
    write_rates(folder, published["retirement_age"])
    census = pd.concat(
        [draw_actives(random, name, published), draw_inactives(random, name)], ignore_index=True
    )
    census.insert(0, "id", [f"{name[0].upper()}{name[-4].upper()}{at + 1:03}" for at in census.index])
    census["weight"] = census.pop("weight")
    save(census, folder / "census.csv")

    active_aal = published["active_member_aal"] + published["active_employer_aal"]
    multiplier = round(solve(lambda trial: aal(plan_file, trial)[0] - active_aal, *MULTIPLIERS, 1e-6), 4)
    active, others = aal(plan_file, multiplier)
    census["benefit"] = (census["benefit"] * published["inactive_aal"] / others).round()
    save(census, folder / "census.csv")
    plan_file.write_text(re.sub(r"(?m)^multiplier = [\d.]+", f"multiplier = {multiplier}", text))
    print(f"{name}: multiplier {multiplier:.2%}, active AAL {active / active_aal - 1:+.2%} from the table's")


if __name__ == "__main__":
    for sample in ACTIVES:
        write_plan(sample, Path(sys.argv[1] if len(sys.argv) > 1 else SAMPLES) / sample)
