"""Seeded random plans and censuses, written as ordinary files, that mix every provision."""

import json
import random
from datetime import date, timedelta

import pandas as pd

TODAY = date(2025, 6, 30)
TIMINGS = ("beginning", "middle", "end")
OUT_OF_SERVICE = ("deferred", "deferred", "refund_due", "retired", "retired", "disabled", "survivor", "drop")


def as_toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return value.isoformat() if isinstance(value, date) else json.dumps(value)


class Draw(random.Random):
    """Each optional key is there with the chance `density`."""

    def __init__(self, seed, folder, density):
        super().__init__(seed)
        self.folder, self.density, self.files = folder, density, 0
        # Other tests pick their seeds for what the plans hold. Keys drawn from this leave the rest as it is.
        self.aside = random.Random(f"aside {seed}")

    def some(self, **options):
        return {key: value for key, value in options.items() if self.random() < self.density}

    def one(self, *options):
        return self.choice(options)

    def between(self, low, high):
        return round(self.uniform(low, high), 4)

    def day(self, first_year, last_year):
        return date(self.randint(first_year, last_year), self.one(1, 7, 9), self.one(1, 1, 15))

    def table(self, low, high, *axes):
        """A number, or a file by up to two of these axes."""
        if self.random() < 0.3:
            return self.between(low, high)
        return self.file(low, high, *self.sample(axes, min(len(axes), self.one(1, 2))))

    def file(self, low, high, *chosen):
        steps = {
            "sex": ["F", "M"],
            "age": ["<35", "35-49", "50-56", "57-61", "62", "63-69", "70+"],
            "service": ["0", "1-4", "5-11", "12-24", "25+"],
            "entry_age": ["<30", "30-39", "40+"],
            "years_to_retirement": ["<3", "3-9", "10-19", "20+"],
            "years_eligible": ["-1", "0", "1-4", "5+"],
        }
        rows = pd.MultiIndex.from_product([steps[axis] for axis in chosen], names=chosen).to_frame()
        rows["rate"] = [self.between(low, high) for _ in range(len(rows))]
        self.files += 1
        rows.to_csv(self.folder / f"table_{self.files}.csv", index=False)
        return f"table_{self.files}.csv"

    def formula(self):
        def earns():
            multiplier = self.table(0.012, 0.028, "age", "service")
            return {"multiplier": multiplier} | self.some(dollars_per_year=self.randint(20, 200))

        years, day = self.randint(5, 25), self.day(2005, 2030)
        by_service = [earns() | {"to_service": years}, earns() | {"from_service": years}]
        by_date = [earns() | {"earned_before": day}, *(band | {"earned_from": day} for band in by_service)]
        formula = self.one(earns(), {"bands": by_service}, {"bands": by_date})
        return formula | self.some(
            flat_pension=self.randint(200, 3000), max_fraction_of_pay=self.between(0.4, 0.9)
        )

    def increase(self):
        cpi = self.some(share=self.between(0.5, 1), floor=self.between(0, 0.02), cap=self.between(0.02, 0.03))
        fixed = {"kind": "fixed", "rate": self.between(0.01, 0.035)}
        return self.one(fixed, fixed, {"kind": "cpi"} | cpi, {"kind": "cpi"} | cpi, {"kind": "none"})

    def cola(self):
        return self.increase() | self.some(
            compound=False,
            wait_years=self.randint(2, 6),
            start_age=self.randint(58, 70),
            first_dollars=self.randint(8000, 25000),
            service_before=self.day(2008, 2029),
            ad_hoc=self.between(0.002, 0.01),
        )

    def form(self, optional=True):
        joint = {"survivor_share": self.one(0.5, 0.75, 1.0)} | self.some(certain_years=self.randint(3, 12))
        if optional:
            joint |= self.some(pop_up=True)
        certain, only = {"certain_years": self.randint(5, 15)}, {"payment_years": self.randint(5, 20)}
        form = self.one(joint, joint, certain, only, {"cash_refund": True})
        return form | (self.some(factor=self.table(0.8, 0.98, "sex", "age")) if optional else {})

    def early_retirement(self, vesting):
        to_age = self.some(unreduced_age=self.randint(58, 65))
        reduction = self.one(
            {"reduction_per_year": self.between(0.02, 0.09)} | to_age,
            {"actuarial": True} | to_age,
            {"factors": self.table(0.5, 1, "age", "service")},
        )
        rule = self.one({"age": self.randint(50, 58), "service": vesting}, {"service": self.randint(18, 26)})
        return {"eligibility": [rule]} | reduction

    def death(self):
        lump_sum = self.some(lump_sum=20000, balance_multiple=self.one(1, 2)) | self.some(maximum=90000)
        pension = {"pension_share": self.one(0.5, 1.0)} | self.some(
            pay_share=self.between(0.1, 0.5), reduced=True, payment_years=self.randint(3, 10), maximum=22000
        )
        when = self.some(
            cause=self.one("duty", "ordinary"),
            service=self.randint(2, 12),
            eligible_to_retire=True,
            additional=True,
        )
        if "payment_years" not in pension and self.aside.random() < 0.6:
            pension["deferred"] = True
            when.pop("eligible_to_retire", None)
        if "reduced" in pension or "deferred" in pension:
            when.setdefault("service", 2)
        return self.one(lump_sum | {"pay_multiple": self.between(0.5, 2)}, pension, pension) | when

    def tier(self):
        vesting, contribution = self.one(4, 5, 7.5, 10), self.between(0.03, 0.11)
        normal = [{"age": self.randint(60, 67), "service": 2}]
        normal += self.some(long={"service": self.randint(27, 33)}, points={"age": 52, "points": 85}).values()
        prices = self.some(annuity_factors=self.table(9, 14, "sex", "age"))
        account = {
            "pay_credit": self.table(0.06, 0.2, "age", "service"),
            "interest_credit": self.between(0.03, 0.06),
        }
        duty = {"service": self.one(0, 1), "minimum": self.between(0.4, 0.65)}
        drop = {"years": self.randint(1, 5), "interest": self.between(0, 0.06)}
        later = [{"age": 57, "service": 20}, {"age": 68, "service": 10}]
        in_deferment = self.one({}, {"refund_at_death": True}, {"survivor_share": 0.5})
        return self.formula() | {
            "final_average_years": self.one(1, 3, 5, 8),
            "vesting_years": vesting,
            "member_contribution": contribution,
            "normal_retirement": normal,
            "forms": {"first": self.form(), "second": self.form()},
        } | self.some(
            other_formulas=[self.formula()],
            cash_balance=account | prices | self.some(with_formula="sum"),
            money_match={"match": self.between(0.5, 1.5)} | prices,
            minimum_pension=self.randint(1500, 9000),
            pay_cap=self.randint(60000, 110000),
            final_pay_load=self.between(0.01, 0.08),
            service_load=self.between(0.01, 0.05),
            credited_interest=self.between(0.01, 0.06),
            graded_vesting=[{"service": 2, "share": 0.4}, {"service": 3, "share": 0.7}],
            early_retirement=[self.early_retirement(vesting) for _ in range(self.one(1, 2, 3))],
            supplement={"end_age": self.one(62, 65), "amount": 2400} | self.some(dollars_per_year=90),
            drop=drop | self.some(share=0.8, include_cola=False, eligibility=later),
            deferral=in_deferment | self.some(increase=self.increase()),
            disability=self.some(service=self.randint(3, 10), minimum=self.between(0.2, 0.4), duty=duty),
            death=[self.death() for _ in range(self.one(1, 2, 4))],
            retiree_death_benefit=5000,
            normal_form=self.form(optional=False),
            equivalence=self.some(
                interest=self.between(0.04, 0.08), mortality="RP-2014", male_share=0.4, include_cola=False
            ),
            cola=self.cola(),
        )  # fmt: skip

    def assumptions(self):
        leaving = {"withdrawal_until": "normal_retirement", "deferred_start_age": self.aside.randint(50, 63)}
        return {
            key: value for key, value in leaving.items() if self.aside.random() < self.density
        } | self.some(
            early_retirement=self.table(0.02, 0.1, "age", "service"),
            first_eligibility_bump=self.table(0.1, 0.7, "age"),
            drop_entry=self.table(0.05, 0.6, "age", "sex"),
            withdrawal=self.table(0.01, 0.1, "age", "service", "entry_age", "years_to_retirement"),
            select_withdrawal={
                "years": self.randint(2, 6),
                "rates": self.table(0.08, 0.25, "service", "sex"),
            },
            disability=self.table(0.001, 0.02, "age", "sex", "service"),
            duty_disability_share=self.table(0.1, 0.7, "age"),
            duty_death_share=self.table(0.1, 0.5, "age"),
            refund_election=self.one("better", self.between(0.1, 0.7)),
            lump_sum_election=self.between(0.1, 0.6),
            elections={"first": 0.3} | self.some(second=0.45),
            disability_elections={"second": 0.2},
        )

    def group(self):
        mortality = {"table": self.one("PubG-2010", "PubS-2010")} | self.some(
            improvement="MP-2020", set_forward=1
        )
        return {
            "mortality": mortality,
            "salary_increase": self.table(0.02, 0.07, "age", "service"),
            "retirement": self.table(0.1, 0.5, "age", "service", "sex", "entry_age"),
            "married_share": self.between(0.5, 0.9),
            **self.assumptions(),
            **self.some(husband_older_by=self.randint(-2, 4), tiers={"new": self.assumptions()}),
        }

    def plan(self):
        by_decrement = {
            name: self.choice(TIMINGS) for name in ("retirement", "withdrawal", "disability", "death")
        }
        method = self.some(entry_age_cost="level_dollar", decrement_rates="independent", salary_year="past")
        method["decrement_timing"] = self.one(*TIMINGS, by_decrement, by_decrement)
        method["payments"] = self.one("monthly", "monthly_in_arrears", "annual")
        tiers = {"old": self.tier(), "new": self.tier()}
        for tier in tiers.values():
            if "duty" in tier.get("disability", {}):
                tier["disability"].setdefault("service", 1)
            if "pay_cap" in tier:
                tier |= self.some(pay_cap_growth=self.between(0.01, 0.03))
        return {
            "name": "Random",
            "valuation_date": TODAY,
            "census": "census.csv",
            "economy": {
                "investment_return": self.between(0.05, 0.08),
                "inflation": self.between(0.015, 0.035),
            },
            "method": method,
            "groups": {"staff": self.group()},
            "tiers": tiers,
        }

    def born(self, youngest, oldest):
        return TODAY - timedelta(days=self.randint(youngest * 365, oldest * 365))

    def active(self):
        born = self.one(self.born(22, 45), self.born(40, 60), self.born(50, 70), self.born(60, 83))
        service = self.uniform(0, min(38, TODAY.year - born.year - 20))
        service = self.one(round(service), round(service, 2), round(service, 2), self.one(0, 0.3, 0.5, 4.5))
        salary = self.randint(25000, 130000)
        history = {f"pay_{year}": round(salary * self.uniform(0.7, 1.1)) for year in range(1, 11)}
        return {"birth_date": born, "service": service, "salary": salary} | self.some(
            contribution_balance=round(0.09 * salary * service),
            account_balance=round(0.15 * salary * service),
            **history,
        )

    def out_of_service(self, status, tier):
        if status == "refund_due":
            return {"birth_date": self.born(25, 60), "contribution_balance": self.randint(500, 20000)}
        benefit = self.randint(4000, 50000)
        joint = {
            "survivor_share": self.one(0.5, 1.0),
            "beneficiary_sex": self.one("F", "M"),
            "beneficiary_birth_date": self.born(35, 90),
        } | self.some(pop_up_benefit=round(1.15 * benefit), certain_years=self.between(1, 9))
        certain, only = {"certain_years": self.between(0.6, 12)}, {"payment_years": self.between(0.2, 12)}
        record = {"birth_date": self.born(48, 98), "benefit": benefit}
        record |= self.one({}, {}, joint, joint, certain, only, {"refund_guarantee": 6 * benefit})
        if self.random() < self.density:
            record |= {"birth_date": self.born(50, 66), "supplement": 3000, "supplement_end_age": 65}
        if "service_before" in tier.get("cola", {}) or self.random() < self.density / 2:
            record["cola_rate"] = self.between(0, 0.03)
        if status == "deferred":
            record |= {"birth_date": self.born(30, 68), "service": 12, "contribution_balance": 4 * benefit}
            return record | self.some(start_age=self.randint(55, 67))
        if status == "drop":
            ends = TODAY + timedelta(days=self.randint(5, 1800))
            record |= {"birth_date": self.born(52, 68), "drop_end_date": ends, "drop_balance": 2 * benefit}
        return record | self.some(original_benefit=round(0.85 * benefit), retirement_date=self.born(0, 6))

    def census(self, tiers, actives):
        for number, status in enumerate(["active"] * actives + list(OUT_OF_SERVICE)):
            name = self.choice(list(tiers))
            if status == "drop" and "drop" not in tiers[name]:
                continue
            record = self.active() if status == "active" else self.out_of_service(status, tiers[name])
            common = {"id": f"m{number}", "status": status, "sex": self.one("F", "M"), "tier": name}
            yield common | {"weight": self.one(1, 1, 2.5)} | record


def write_random_plan(seed, folder, actives=4, density=0.5):
    """Returns the plan file's contents and the census's records."""
    draw = Draw(seed, folder, density)
    plan = draw.plan()
    records = list(draw.census(plan["tiers"], actives))
    (folder / "plan.toml").write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in plan.items()))
    pd.DataFrame(records).to_csv(folder / "census.csv", index=False)
    return plan, records
