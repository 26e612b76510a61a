"""The two-tier plan a year later, had every assumption been met: worked out from the manual, not by the engine.

Each record splits into all that can become of it, weighted by the chances. Only the tables are the package's.
"""

import math
import shutil
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import tomli_w

import valuation
from tests.funding.years import merged
from valuation.inputs.toml_file import read_toml

CASE = Path(__file__).parents[1] / "cases" / "two_tiers"
YEAR = 2025
KEPT = ("group", "tier", "sex", "birth_date")
ROLES = {"retired": "retiree", "disabled": "disabled", "survivor": "survivor"}


def age_of(born):
    year, month, _ = map(int, born.split("-"))
    return (12 * (YEAR - year) + 6 - month + 6) // 12


def other_sex(old):
    return "F" if old["sex"] == "M" else "M"


def given(value):
    return isinstance(value, str) or not math.isnan(value)


@dataclass
class NextYear:
    plan: object
    records: list = field(default_factory=list)
    paid: dict = field(default_factory=lambda: defaultdict(float))
    """By the time of payment, 0 or 1."""

    def add(self, old, weight, status, **columns):
        if weight > 1e-14:
            new = {"id": f"N{len(self.records)}", "prior_id": old["id"], "status": status, "weight": weight}
            self.records.append({name: old[name] for name in KEPT} | new | columns)

    def dies(self, old, role, who=""):
        sex, age = int(old[f"{who}sex"] == "M"), age_of(old[f"{who}birth_date"])
        return float(self.plan.groups[old["group"]].mortality.rates(role, sex, age, YEAR))

    def pension(self, old, weight, status, benefit):
        """A year of a pension that is in payment at its start."""
        cola, inflation = self.plan.tiers[old["tier"]].cola, self.plan.economy.inflation
        risen = benefit * (1 + (cola.rate or min(max(inflation, cola.floor), cola.cap)))
        lives, share = 1 - self.dies(old, ROLES[status]), old["survivor_share"]
        at_end = lives
        first = {} if cola.compound else {"original_benefit": benefit}
        if given(share):
            spouse_lives = 1 - self.dies(old, "survivor", "beneficiary_")
            joint = {
                name: old[name] for name in ("survivor_share", "beneficiary_sex", "beneficiary_birth_date")
            }
            self.add(old, weight * lives * spouse_lives, status, benefit=risen, **joint, **first)
            self.add(old, weight * lives * (1 - spouse_lives), status, benefit=risen, **first)
            spouse = {"sex": old["beneficiary_sex"], "birth_date": old["beneficiary_birth_date"]}
            spouse |= {name: share * amount for name, amount in first.items()}
            self.add(old, weight * (1 - lives) * spouse_lives, "survivor", benefit=share * risen, **spouse)
            at_end += share * (1 - lives) * spouse_lives
        else:
            self.add(old, weight * lives, status, benefit=risen, **first)
        in_advance = 1.0 if self.plan.method.payments == "annual" else 13 / 24
        self.paid[0] += weight * benefit * in_advance
        self.paid[1] += weight * benefit * (1 - in_advance) * at_end

    def out_of_service(self, old):
        age, tier, weight = age_of(old["birth_date"]), self.plan.tiers[old["tier"]], old["weight"]
        if old["status"] == "refund_due":
            self.paid[0] += weight * old["contribution_balance"]
            return
        if old["status"] != "deferred":
            self.pension(old, weight, old["status"], old["benefit"])
            return
        service = old["service"] if given(old["service"]) else tier.vesting_years
        start = old["start_age"] if given(old["start_age"]) else unreduced_age(tier, age, service)
        lives = 1 - self.dies(old, "employee")
        if start <= age:
            self.start(old, 0, weight, "retired", old["benefit"])
        elif start == age + 1:
            self.start(old, 1, weight * lives, "retired", old["benefit"])
        else:
            self.add(old, weight * lives, "deferred", benefit=old["benefit"], start_age=start)

    def in_service(self, old):
        group, tier = self.plan.groups[old["group"]], self.plan.tiers[old["tier"]]
        age, service, years = age_of(old["birth_date"]), old["service"], math.floor(old["service"] + 0.5)

        def rate(table, time=0):
            whole = math.floor(max(service + time, 0) + 1e-9)
            return float(table.at(sex=int(old["sex"] == "M"), age=age + time, service=whole))

        past = self.plan.method.salary_year == "past"
        pay = {0: old["salary"] * (1 + past * rate(group.salary_increase, -1))}
        pay[1] = pay[0] * (1 + rate(group.salary_increase))
        for time in range(-1, -years - 2, -1):
            pay[time] = pay[time + 1] / (1 + rate(group.salary_increase, time))
        built = 0.0
        for time in range(-years, 0):
            built = (built + tier.member_contribution * pay[time]) * (1 + tier.credited_interest)
        balance = [old["contribution_balance"] if given(old["contribution_balance"]) else built]
        balance.append((balance[0] + tier.member_contribution * pay[0]) * (1 + tier.credited_interest))

        death, disability = self.dies(old, "employee"), rate(group.disability)
        leaving = rate(group.retirement if may_retire(tier, age, service) else group.withdrawal)
        leaving = min(1.0 if age >= 80 else leaving, 1 - death - disability)
        staying = 1 - death - disability - leaving
        stayer = {"service": service + 1, "salary": pay[1 - past], "contribution_balance": balance[1]}
        self.add(old, old["weight"] * staying, "active", **stayer)

        at_once = self.plan.method.decrement_timing == "beginning" or staying < 1e-12
        for time, share in enumerate([1.0] if at_once else [0.5, 0.5]):
            averaged = max(1, min(tier.final_average_years, years + time))
            average = sum(pay[time - back] for back in range(1, averaged + 1)) / averaged
            pension = (
                min(tier.multiplier.at() * (service + time), tier.max_fraction_of_pay or math.inf) * average
            )
            weight = old["weight"] * share
            married = group.married_share if tier.death and service + time >= tier.death[0].service else 0.0
            self.paid[time] += weight * death * (1 - married) * balance[time]
            if married:
                spouse = old | {"sex": other_sex(old)}
                self.start(
                    spouse, time, weight * death * married, "survivor", pension * tier.death[0].pension_share
                )
            if service + time >= tier.disability.service - 1e-9:
                least = (tier.disability.minimum or 0) * average
                self.start(old, time, weight * disability, "disabled", max(pension, least))
                self.leave(old, time, weight * leaving, pension, balance[time])
            else:
                self.leave(old, time, weight * (leaving + disability), pension, balance[time])

    def leave(self, old, time, weight, pension, balance):
        group, tier = self.plan.groups[old["group"]], self.plan.tiers[old["tier"]]
        age, service = age_of(old["birth_date"]) + time, old["service"] + time
        if may_retire(tier, age, service):
            early = unreduced_age(tier, age, service) - age
            self.start(
                old,
                time,
                weight,
                "retired",
                pension * (1 - tier.early_retirement.reduction_per_year * early),
            )
            return
        refunded = group.refund_election if service >= tier.vesting_years - 1e-9 else 1.0
        self.paid[time] += weight * refunded * balance
        lives = 1.0 if time else 1 - self.dies(old, "employee")
        self.add(old, weight * (1 - refunded) * lives, "deferred", benefit=float(pension), service=service)

    def start(self, old, time, weight, status, benefit):
        elected = self.plan.groups[old["group"]].elections.get("joint", 0.0) * (status == "retired")
        joint = {
            "survivor_share": 0.5,
            "beneficiary_sex": other_sex(old),
            "beneficiary_birth_date": old["birth_date"],
        }
        for share, amount, form in ((1 - elected, benefit, {}), (elected, 0.9 * benefit, joint)):
            if time:
                self.add(old, weight * share, status, benefit=float(amount), **form)
            else:
                self.pension(old | form, weight * share, status, float(amount))


def meets(rules, age, service):
    return any(
        age >= (rule.age or 0) and service + 1e-9 >= max(rule.service or 0, (rule.points or 0) - age)
        for rule in rules
    )


def may_retire(tier, age, service):
    return meets([*tier.normal_retirement, *tier.early_retirement.eligibility], age, service)


def unreduced_age(tier, age, service):
    return next(later for later in range(age, 121) if meets(tier.normal_retirement, later, service))


@dataclass
class TwoYears:
    folder: Path
    document: dict
    last: object
    census: pd.DataFrame
    """Next year's, as assumed."""
    paid: dict

    def value(self, census=None, more_paid=0.0, changes=None):
        """Next year's valuation. The fund earns the assumed return, and nobody contributes."""
        opening, growth = (
            self.document["assets"]["market_value"],
            1 + self.last.plan.economy.investment_return,
        )
        paid = self.paid[0] + self.paid[1] + more_paid
        closing = (opening - self.paid[0]) * growth - self.paid[1] - more_paid
        flows = {"opening_market_value": opening, "employer_contributions": 0, "benefit_payments": paid}
        flows["investment_income"] = closing - opening + paid
        year = {"valuation_date": f"{YEAR + 1}-06-30", "census": "next.csv", "prior": "out/next_year.toml"}
        year["assets"] = {"market_value": closing, "year": flows}
        (self.census if census is None else census).to_csv(self.folder / "next.csv", index=False)
        (self.folder / "next.toml").write_text(
            tomli_w.dumps(merged(merged(self.document, year), changes or {}))
        )
        return valuation.value(self.folder / "next.toml")


def two_years(folder, changes):
    shutil.copytree(CASE, folder, dirs_exist_ok=True)
    document = merged(read_toml(CASE / "plan.toml"), changes)
    (folder / "plan.toml").write_text(tomli_w.dumps(document))
    last = valuation.run(folder, out=folder / "out", write="json")
    year = NextYear(last.plan)
    for old in pd.read_csv(CASE / "census.csv", dtype={"id": str}).fillna({"weight": 1.0}).to_dict("records"):
        (year.in_service if old["status"] == "active" else year.out_of_service)(old)
    paid = {time: float(amount) for time, amount in year.paid.items()}
    return TwoYears(folder, document, last, pd.DataFrame(year.records), paid)
