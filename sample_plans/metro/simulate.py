"""Writes the made-up Metro plan's censuses and history: python simulate.py [FOLDER]

Sixty years of hiring, leaving and dying are drawn under plan.toml's provisions, at rates that differ from
its assumptions by the factors in EXPERIENCE. It prints the last two years' cash flows, for [assets.year].
"""

import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.model.assumptions.group import Group
from valuation.model.members.census import SEXES, completed_months
from valuation.model.provisions.tier import Tier

PLAN = Path(__file__).with_name("plan.toml")
SEED, FIRST_YEAR, FIRST_KEPT, LAST_YEAR = 2025, 1965, 2020, 2025
EXPERIENCE = {"death": 1.1, "disability": 0.75, "withdrawal": 1.2, "retirement": 0.9, "drop_entry": 1.0}
EXTRA_RAISE = 0.004
"""Added to the assumed pay increases from FIRST_KEPT on."""
INFLATION = {2020: 0.05, 2021: 0.08, 2022: 0.03, 2023: 0.03, 2024: 0.027}
"""By the year in which a plan year starts; 2.5% before."""
# Head count and starting pay in the last year, the share of men, and the typical age at hire.
WORKFORCE = {"general": (1500, 54_000, 0.52, 33), "safety": (500, 64_000, 0.85, 26)}
ROLES = {"retired": "retiree", "drop": "retiree", "disabled": "disabled", "survivor": "survivor"}
PAY_HISTORY = [f"pay_{years_ago}" for years_ago in range(1, 6)]
NUMBERS = [
    "service",
    "salary",
    "contribution_balance",
    "benefit",
    "start_age",
    "survivor_share",
    "drop_balance",
]
DATES = ["birth_date", "hire_date", "beneficiary_birth_date", "drop_end_date"]
COLUMNS = [
    *("id", "status", "group", "tier", "sex", "birth_date", "hire_date", *NUMBERS[:-1]),
    *("beneficiary_sex", "beneficiary_birth_date", "drop_balance", "drop_end_date", "prior_id"),
]
HISTORY_COLUMNS = ["id", "status", "group", "tier", "sex", "birth_date", "service", "salary", "benefit"]


@dataclass
class Year:
    """The plan year from 1 July of `starts`, and what happens in it."""

    starts: int
    random: np.random.RandomState
    flows: Counter = field(default_factory=Counter)
    events: list = field(default_factory=list)

    def day(self, part):
        """The day that is this part of the way through the year."""
        days = np.ceil(np.asarray(part) * 365).astype("timedelta64[D]")
        return np.datetime64(f"{self.starts}-06-30") + days

    def ages(self, born):
        return (completed_months(born.to_numpy("datetime64[D]"), self.day(0).item()) + 6) // 12

    def draws(self, count, chance):
        return self.random.random_sample(count) < chance

    def record(self, members, event):
        self.events += [(id, day, event) for id, day in zip(members.id, self.day(members.part), strict=True)]


def death_rates(year, group, role, sex, born):
    rates = group.mortality.rates(role, (sex == "M").to_numpy(int), year.ages(born), year.starts)
    return rates * EXPERIENCE["death"]


def meets(rules, age, service):
    return np.any([rule.met(age, service) for rule in rules], axis=0)


def spouses(members, group):
    """The sex and birth date of each member's spouse."""
    is_man = members.sex == "M"
    gap = pd.to_timedelta(np.where(is_man, 1, -1) * (365 * group.husband_older_by + 40), "D")
    return np.where(is_man, "F", "M"), members.birth_date + gap


def survivors(members, sex, born, benefit):
    """A survivor is a new record, which names the member's in `prior_id`."""
    kept = members[["group", "tier"]].assign(id=members.id + "S", prior_id=members.id, status="survivor")
    return kept.assign(sex=sex, birth_date=born, benefit=benefit)


def pass_actives(year, members, group, tier):
    """The records, a year on, of those who began it in service."""
    count, age = len(members), year.ages(members.birth_date)
    at = {"age": age, "service": members.service.to_numpy().astype(int)}
    normal = meets(tier.normal_retirement, age, members.service)
    eligible = normal | meets(tier.early_retirement.eligibility, age, members.service)
    rates = {
        "death": death_rates(year, group, "employee", members.sex, members.birth_date),
        "disability": group.disability.at(**at) * EXPERIENCE["disability"],
        "withdrawal": group.withdrawal.at(**at) * EXPERIENCE["withdrawal"] * ~eligible,
        "drop_entry": group.drop_entry.at(**at) * normal * (age < 70)
        if group.drop_entry
        else np.zeros(count),
        "retirement": np.where(age >= 80, 1, group.retirement.at(**at) * EXPERIENCE["retirement"] * eligible),
    }
    passed = (year.random.random_sample(count) >= np.cumsum(list(rates.values()), axis=0)).sum(axis=0)
    cause = np.array([*rates, ""])[passed]
    members = members.assign(part=np.where(cause == "", 1, year.random.random_sample(count)))
    earned = members.salary * members.part
    year.flows["covered_payroll"] += earned.sum()
    year.flows["member_contributions"] += earned.sum() * tier.member_contribution
    growth = (1 + tier.credited_interest) ** members.part
    members["contribution_balance"] = (
        members.contribution_balance + earned * tier.member_contribution
    ) * growth
    members["service"] += members.part
    raises = group.salary_increase.at(**at) + year.random.normal(0, 0.015, count)
    raises += EXTRA_RAISE * (year.starts >= FIRST_KEPT)
    stayers = members.assign(salary=members.salary * (1 + raises))
    stayers[PAY_HISTORY] = members[["salary", *PAY_HISTORY[:-1]]].to_numpy()
    for event in rates:
        year.record(members[cause == event], event)
    years = tier.final_average_years
    before, after = (pay[PAY_HISTORY[:years]].mean(axis=1) for pay in (members, stayers))
    leavers = members.assign(
        average_pay=before + (after - before) * members.part, age=age + (members.part > 0.5), cause=cause
    )
    return [stayers[cause == ""], *leave(year, leavers[cause != ""], group, tier)]


def leave(year, members, group, tier):
    """Leavers' new records. Those who are paid a refund within the year have none."""
    count, cause, service = len(members), members.cause, members.service
    pension = np.minimum(tier.multiplier.at() * service, tier.max_fraction_of_pay) * members.average_pay
    ages = members.age.to_numpy()[:, None] + np.arange(60)
    unreduced_age = members.age + meets(tier.normal_retirement, ages, service.to_numpy()[:, None]).argmax(
        axis=1
    )
    rest_of_year = 1 - members.part
    members = members.assign(salary=np.nan)
    pensioners = members.assign(contribution_balance=np.nan, service=np.nan, benefit=pension)

    (death,) = tier.death
    widowed = (cause == "death") & (service >= death.service) & year.draws(count, group.married_share)
    disabled = (cause == "disability") & (service >= tier.disability.service)
    drop = cause == "drop_entry"
    living = (cause != "death") & ~disabled & ~drop
    early = meets(tier.early_retirement.eligibility, members.age, service)
    retired = living & (early | meets(tier.normal_retirement, members.age, service))
    deferred = living & ~retired & (service >= tier.vesting_years) & ~year.draws(count, group.refund_election)
    refunded = ~(widowed | disabled | drop | retired | deferred)
    waiting = refunded & living & year.draws(count, 0.5)
    year.flows["benefit_payments"] += members.contribution_balance[refunded & ~waiting].sum()

    reduction = tier.early_retirement.reduction_per_year * np.where(retired, unreduced_age - members.age, 0)
    form = tier.forms["joint_50"]
    joint = (retired | drop) & year.draws(count, group.elections["joint_50"])
    pensioners["benefit"] *= (1 - reduction) * np.where(joint, form.factor.at(), 1)
    sex, born = spouses(members, group)
    pensioners["survivor_share"] = np.where(joint, form.survivor_share, np.nan)
    pensioners["beneficiary_sex"] = np.where(joint, sex, "")
    pensioners["beneficiary_birth_date"] = born.where(joint)
    minimum = tier.disability.minimum * members.average_pay
    in_pay = [
        pensioners[retired].assign(status="retired"),
        pensioners.assign(status="disabled", benefit=np.maximum(pension, minimum))[disabled],
        survivors(members, sex, born, pension * death.pension_share)[widowed],
    ]
    year.flows["benefit_payments"] += sum((new.benefit * rest_of_year).sum() for new in in_pay)
    in_drop = pensioners.assign(
        status="drop",
        drop_balance=pensioners.benefit * rest_of_year,
        drop_end_date=year.day(members.part + (tier.drop.years if tier.drop else 0)),
    )
    vested = members.assign(status="deferred", benefit=pension, start_age=unreduced_age)
    return [*in_pay, in_drop[drop], vested[deferred], members[waiting].assign(status="refund_due")]


def pass_inactives(year, members, group, tier):
    """The records, a year on, of those who began it out of service."""
    count, status = len(members), members.status
    rates = np.zeros(count)
    for name in status.unique():
        these = members[status == name]
        rates[status == name] = death_rates(
            year, group, ROLES.get(name, "employee"), these.sex, these.birth_date
        )
    dies = year.draws(count, rates)
    members = members.assign(part=np.where(dies, year.random.random_sample(count), 1))
    year.record(members[dies], "death")
    spouse_rates = death_rates(
        year, group, "survivor", members.beneficiary_sex, members.beneficiary_birth_date
    )
    alone = year.draws(count, spouse_rates)
    members.loc[alone, ["survivor_share", "beneficiary_sex", "beneficiary_birth_date"]] = np.nan, "", pd.NaT

    claimed = (status == "refund_due") & (dies | year.draws(count, 0.35))
    starts = (status == "deferred") & (year.ages(members.birth_date) >= members.start_age)
    in_drop = status == "drop"
    days_in_drop = (members.drop_end_date - year.day(0)).dt.days
    saving = np.minimum(np.clip(days_in_drop / 365, 0, 1).fillna(0), members.part)
    interest = tier.drop.interest if tier.drop else 0
    members["drop_balance"] *= (1 + interest) ** saving
    members["drop_balance"] += members.benefit * saving * (1 + interest) ** (saving / 2)
    ends = in_drop & (dies | (members.drop_end_date <= year.day(1)))
    paid = status.isin(list(ROLES)) | starts
    widowed = dies & members.survivor_share.notna()
    year.flows["benefit_payments"] += (
        members.contribution_balance[claimed].sum()
        + members.drop_balance[ends].sum()
        + (members.benefit * (members.part - saving))[paid].sum()
        + (members.benefit * members.survivor_share * (1 - members.part))[widowed].sum()
    )
    cola = tier.cola
    rise = cola.rate or np.clip(INFLATION.get(year.starts, 0.025), cola.floor, cola.cap)
    members.loc[paid, "benefit"] *= 1 + rise
    members.loc[starts | ends, "status"] = "retired"
    members.loc[starts | ends, ["service", "contribution_balance", "start_age", "drop_balance"]] = np.nan
    members.loc[ends, "drop_end_date"] = pd.NaT
    continued = members.benefit * members.survivor_share
    widows = survivors(members, members.beneficiary_sex, members.beneficiary_birth_date, continued)
    return [members[~dies & ~claimed], widows[widowed]]


def hire(year, name, in_service, first_id, tiers):
    """New members, who keep the group growing toward its last head count."""
    size, pay, men, typical_age = WORKFORCE[name]
    years_to_go = LAST_YEAR - year.starts - 1
    wanted = size * min(0.995**years_to_go, (year.starts + 1 - FIRST_YEAR) / 20)
    count = max(round(wanted) - in_service, 1)
    part = year.random.uniform(0.01, 0.99, count)
    age = np.minimum(20 + year.random.gamma(2.2, (typical_age - 20) / 2.2, count), 62)
    salary = pay / 1.032**years_to_go * year.random.lognormal(0.006 * (age - typical_age), 0.18)
    hired = year.day(part)
    tier = np.where(hired < np.datetime64(tiers["reformed"].includes[0].hired_from), "legacy", "reformed")
    earned = salary / 1.03 * (1 - part)
    contributed = earned * [tiers[its].member_contribution for its in tier]
    year.flows["covered_payroll"] += earned.sum()
    year.flows["member_contributions"] += contributed.sum()
    return pd.DataFrame(
        {
            "id": [f"M{number:05}" for number in range(first_id, first_id + count)],
            "status": "active",
            "group": name,
            "tier": tier,
            "sex": np.array(SEXES)[year.draws(count, men).astype(int)],
            "birth_date": hired - (age * 365.25).astype("timedelta64[D]"),
            "hire_date": hired,
            "service": 1 - part,
            "salary": salary,
            "contribution_balance": contributed,
            "pay_1": salary / 1.03,
        }
    )


def joined(records):
    members = pd.concat([part.dropna(axis=1, how="all") for part in records if len(part)], ignore_index=True)
    members = members.reindex(columns=[*COLUMNS, *PAY_HISTORY]).sort_values("id", ignore_index=True)
    texts = {
        name: members[name].astype(object).where(members[name].notna(), "")
        for name in ("beneficiary_sex", "prior_id")
    }
    return members.assign(**texts).astype(dict.fromkeys(DATES, "datetime64[s]"))


def simulate():
    """Each plan year, with the census at its end."""
    document, source = read_toml(PLAN), Source(PLAN)
    groups = {name: validate(Group, entry, source) for name, entry in document["groups"].items()}
    tiers = {name: validate(Tier, entry, source) for name, entry in document["tiers"].items()}
    random, cells, next_id = np.random.RandomState(SEED), [], 1
    for starts in range(FIRST_YEAR, LAST_YEAR):
        year, records = Year(starts, random), []
        for (group, tier, active), members in cells:
            step = pass_actives if active else pass_inactives
            records += step(year, members.assign(prior_id=""), groups[group].in_tier(tier), tiers[tier])
        for name in groups:
            in_service = sum(((part.status == "active") & (part.group == name)).sum() for part in records)
            records.append(hire(year, name, in_service, next_id, tiers))
            next_id += len(records[-1])
        census = joined(records)
        cells = census.groupby(["group", "tier", census.status == "active"])
        yield year, census


def as_reported(census):
    return census[COLUMNS].round(dict.fromkeys(NUMBERS, 0) | {"service": 2, "survivor_share": 2})


def exits(last_year, census, year):
    """Those who died or were paid a refund in the year."""
    gone = last_year.id[~last_year.id.isin(census.id)]
    dead = gone.isin([id for id, _, event in year.events if event == "death"])
    return pd.DataFrame({"id": gone, "cause": np.where(dead, "death", "refund")})


def write(folder):
    """Returns the cash flows, by the year in which each plan year ends."""
    events, flows, last_year = [], {}, None
    for place in ("history", str(LAST_YEAR - 1)):
        (folder / place).mkdir(parents=True, exist_ok=True)
    for year, census in simulate():
        ends = year.starts + 1
        if ends < FIRST_KEPT:
            continue
        census = as_reported(census)
        if ends >= LAST_YEAR - 1:
            file = folder / ("census.csv" if ends == LAST_YEAR else f"{ends}/census.csv")
            census.to_csv(file, index=False, float_format="%.8g", lineterminator="\n")
            flows[ends] = {name: round(amount) for name, amount in year.flows.items()}
        else:
            earlier = census[[*HISTORY_COLUMNS, "contribution_balance", "drop_balance", "drop_end_date"]]
            earlier.to_parquet(folder / f"history/census_{ends}.parquet", index=False, compression="zstd")
        if ends > FIRST_KEPT:
            events += year.events
        if ends == LAST_YEAR:
            exits(last_year, census, year).to_csv(folder / "exits.csv", index=False, lineterminator="\n")
        last_year = census
    table = pd.DataFrame(events, columns=["id", "date", "event"]).sort_values(["date", "id"])
    table.to_csv(folder / "history/events.csv", index=False, lineterminator="\n")
    return flows


if __name__ == "__main__":
    for ends, amounts in write(Path(sys.argv[1]) if sys.argv[1:] else PLAN.parent).items():
        print(ends, amounts)
