"""The random plans again, with every further key of the plan file, and with formulas in the place of values."""

import random

import pandas as pd

from tests.reference.random_formulas import Formulas
from tests.reference.random_plans import TIMINGS, Draw, as_toml
from tests.reference.sections import formula_terms, sections_in
from valuation.model.plan import Plan

RULES = ("normal_retirement", "eligibility")
WHOLE = ("_age", "_years", "years", "start_at", "older_by")
FEW_VALUES = ("months_to_rise", "drop.interest", "drop.share")
"""Terms of an annuity, which may take only so many values."""


class WideDraw(Draw):
    def rules(self):
        return [self.one({"service": self.between(2, 14)}, {"age": 45, "points": self.one(60, 62.5)})]

    def tier(self):
        tier = super().tier() | self.some(
            maximum_pension=self.randint(30000, 70000),
            refund="=1.2 * balance + 100",
            inactive_pension="=0.9 * benefit + 200 * early_factor"
            if self.random() < 0.2
            else "=0.9 * benefit",
        )
        tier["accounts"] = {
            "extra": self.some(pay_credit=self.table(0.01, 0.05, "age"), interest=0.04, balance=9000)
        }
        tier["benefits"] = {f"b{number}": self.further() for number in range(self.one(1, 2, 4))}
        if self.random() < 0.4:
            tier |= {"frozen_pension": 6000} | self.some(with_frozen=self.one("sum", "greater"))
        if self.random() < 0.3:
            tier["frozen_on"] = self.day(2018, 2030)
        if self.random() < 0.4:
            for key in ("multiplier", "dollars_per_year", "bands", "flat_pension", "max_fraction_of_pay"):
                tier.pop(key, None)
            tier.pop("other_formulas", None)
            tier["pension"] = "=(1.5% * service + 0.5% * service_before(2015-07-01)) * average_pay"
        if "supplement" in tier and self.random() < 0.3:
            del tier["supplement"]["end_age"]
        if "deferral" in tier:
            tier["deferral"] |= self.some(start_age=self.randint(58, 66), pension="=0.9 * accrued_pension")
        for terms in filter(None, [disability := tier.get("disability"), (disability or {}).get("duty")]):
            terms |= self.some(eligibility=self.rules(), increased=False)
            if self.random() < 0.5:
                terms.pop("minimum", None)
                terms["pension"] = self.one(
                    "=earned * pension_on(max(exit_service, 20))", "=5000 + reduced_pension"
                )
        if "cash_balance" in tier:
            tier["cash_balance"].setdefault("with_formula", "greater")
        return tier

    def further(self):
        exits = ["retirement", "withdrawal", "disability", "ordinary_disability", "duty_disability"]
        paid = self.one("pension", "pension", "pension", "lump_sum", "at_death")
        exits += ["death", "ordinary_death", "duty_death"] * (paid != "at_death")
        amount = self.one(9000, "=400 * service", "=0.3 * accrued_pension + 900")
        benefit = {"exits": self.sample(exits, self.randint(1, 4)), "amount": amount, "paid": paid}
        benefit |= self.some(
            eligibility=self.rules(),
            share=0.7,
            combine=self.one("additional", "instead", "if_better"),
            attribution=self.one("accrued", "in_full"),
        )
        if paid == "lump_sum":
            return benefit
        benefit |= self.some(
            mortality=self.one("retiree", "disabled"),
            increase=self.one("cola", "cola", "none", self.increase()),
            scale=1.2,
            in_payment=1500,
        )
        benefit |= self.one({}, {"start_age": self.randint(55, 70)})
        if paid == "at_death":
            return benefit
        joint = {"payee": "member"} | self.some(survivor_share=0.6, certain_years=self.randint(3, 10))
        ends = self.some(end_age=self.randint(65, 85), payment_years=self.randint(5, 25))
        return benefit | ends | self.one({"payee": "spouse"}, joint, joint)

    def cola(self):
        cola = super().cola() | self.some(months_to_rise=self.one(0, 3, 7))
        own = self.some(wait_years=self.randint(1, 4), months_to_rise=5)
        if self.random() < 0.5:
            cola.pop("service_before", None)
            cola.pop("first_dollars", None)
            cola.pop("rate", None)
            # Break-even inflation crosses these caps, so that the bank fills and drains.
            cola |= {"kind": "cpi", "cap": self.between(0.02, 0.026), "bank": True}
            cola |= self.some(purchasing_power=self.one(0.8, 0.95))
            own |= self.some(bank=0.04) | (
                self.some(purchasing_power=0.85) if "purchasing_power" in cola else {}
            )
        return cola | self.some(in_payment=own)

    def early_retirement(self, vesting):
        way = super().early_retirement(vesting)
        return way if way.keys() & {"factors", "unreduced_age"} else way | self.some(future_service=True)

    def death(self):
        benefit = {"cause": "any"} | super().death() | self.some(eligibility=self.rules())
        if "pension_share" in benefit:
            benefit |= self.some(increased=False)
            if self.random() < 0.3:
                benefit = {
                    key: each for key, each in benefit.items() if not key.endswith(("_share", "reduced"))
                }
                benefit["pension"] = self.one(12000, "=0.6 * reduced_pension")
        return benefit

    def timing(self):
        names = self.sample(["retirement", "withdrawal", "disability", "death"], 2)
        return self.one(*TIMINGS, {name: self.choice(TIMINGS) for name in names})

    def assumptions(self):
        keys = super().assumptions() | self.some(
            withdrawal_until=self.one("early_retirement", "normal_retirement", "always"),
            disability_until=self.one("early_retirement", "normal_retirement", "always"),
            decrement_timing=self.timing(),
            at_least_refund=self.sample(["withdrawal", "retirement", "disability"], 2),
        )
        if self.random() < 0.3:
            keys.pop("deferred_start_age", None)
            keys["leavers_start_at"] = self.randint(52, 68)
        if "drop_entry" in keys:
            keys["drop_entry"] = self.table(0.05, 0.6, "age", "years_eligible")
        return keys

    def plan(self):
        plan = super().plan()
        plan["groups"]["others"] = {"extends": "staff", "mortality": {"table": "PubT-2010"}}
        plan["method"] |= self.some(
            certain_exit_timing=self.one("beginning", "middle", "middle"),
            eligibility_service=self.one("exact", "nearest"),
            rate_service=self.one("completed", "nearest"),
        )
        for key, usual in (("salary_year", "coming"), ("entry_age_cost", "level_percent")):
            plan["method"].setdefault(key, usual)
        plan["method"].setdefault("decrement_rates", "probabilities")
        if plan["method"]["salary_year"] == "coming":
            plan["method"] |= self.some(months_to_pay_rise=self.one(0, 4))
        if self.random() < 0.4:
            plan["groups"]["staff"]["retirement"] = "=if(age >= 68, 1, 0.2)"
        price = self.some(interest=0.05, mortality="RP-2014", male_share=0.5, include_cola=True)
        plan["definitions"] = {
            "two_thirds": "=2 / 3",
            "by_age": self.file(0.2, 1, "sex", "age"),
            "by_service": self.file(0.2, 1, "age", "service"),
            "price": {"annuity": price | self.some(survivor_share=0.5, certain_years=5)},
        }
        return plan

    def own_columns(self):
        return self.some(
            bonus=self.between(0, 2),
            other_service=self.one(self.between(0, 30), 6.5),
            joined=self.day(1995, 2024),
        )

    def active(self):
        record = super().active() | self.own_columns()
        hired = pd.Timestamp(2025, 6, 30) - pd.Timedelta(days=round(365 * record["service"]) + 20)
        return record | self.some(hire_date=hired.date(), group=self.one("staff", "others"))

    def out_of_service(self, status, tier):
        record = super().out_of_service(status, tier) | self.own_columns()
        return self.some(service=self.between(10, 30)) | record


class Rewriter:
    """Puts formulas in the place of a share of the values. Each key has its own stream of random numbers."""

    def __init__(self, seed, plan, share):
        self.seed, self.definitions, self.share = seed, plan["definitions"], share

    def rewrite(self, keys, section, path):
        for key, value in list(keys.items()):
            field, place = section.model_fields[key], f"{path}.{key}"
            terms, inner = formula_terms(field), sections_in(field)
            if key.endswith("elections"):
                keys[key] = {
                    name: self.rewritten(each, terms, f"{place}.{name}") for name, each in value.items()
                }
            elif terms and value != "better":
                keys[key] = self.rewritten(value, terms, place)
            elif inner and isinstance(value, list | dict):
                named = isinstance(value, dict) and key in (
                    "groups",
                    "tiers",
                    "forms",
                    "accounts",
                    "benefits",
                )
                entries = value.items() if named else enumerate(value if isinstance(value, list) else [value])
                for name, each in entries:
                    self.rewrite(each, inner[0], f"{place}.{name}" if named or name else place)
        if isinstance(keys.get("pay_cap"), str):
            keys.pop("pay_cap_growth", None)

    def rewritten(self, value, terms, place):
        # Few tiers have a plain multiplier, so it is given more chances.
        if random.Random(f"{self.seed} {place}").random() >= self.share * (1 + place.endswith("multiplier")):
            return value
        formulas = Formulas(f"{self.seed} {place} formula", terms.use, terms.without)
        if place.endswith(RULES):
            usual = " or ".join(
                " and ".join(
                    f"{'age + service' if key == 'points' else key} >= {least}" for key, least in rule.items()
                )
                for rule in value
            )
            return f"={usual} or age >= 52 and has_service(5) and {formulas.rule()}"
        if isinstance(value, str):
            name = f"defined_{len(self.definitions)}"
            self.definitions[name], value = value, name
        part = f"round(2 * {formulas.fraction()}) / 2" if place.endswith(FEW_VALUES) else formulas.fraction()
        if place.endswith(WHOLE) and not place.endswith("vesting_years"):
            return f"=max({value} - 3 * {part} - male / 4, {terms.low})"
        # A cap goes up and all else down, so that a floor stays below its cap.
        return f"={value} * (1 {'+' if place.endswith('.cap') else '-'} 0.3 * {part})"


def write_wide_plan(seed, folder, actives=3):
    draw = WideDraw(seed, folder, density=(0.8, 0.6, 0.4)[seed % 3])
    plan = draw.plan()
    records = pd.DataFrame(draw.census(plan["tiers"], actives))
    Rewriter(seed, plan, share=(0.6, 0.0, 0.6, 0.25)[seed % 4]).rewrite(plan, Plan, "")
    records = records.reindex(columns=records.columns.union(["bonus", "other_service", "joined", "group"]))
    records.fillna({"group": "staff"}).to_csv(folder / "census.csv", index=False)
    (folder / "plan.toml").write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in plan.items()))
    return folder
