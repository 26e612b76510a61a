"""Seeded retiree health plans that between them use every key."""

import random
import shutil
from pathlib import Path

import tomli_w

CASE = Path(__file__).parents[1] / "cases" / "health"
TABLES = (
    "claims",
    "premium",
    "trend",
    "salary_increase",
    "withdrawal",
    "retirement",
    "disability",
    "treasury",
    "tips",
)
COLUMNS = (
    "id,status,tier,sex,birth_date,service,salary,weight,beneficiary_sex,beneficiary_birth_date,retirement_date,"
    "drop_end_date,start_age,coverage,spouse_coverage,no_medicare"
)
FACTORS = "=1.03 ^ (min(age, 90) - 60) * if(male, 1, 0.9)"
TRENDS = [0, 0.045, "trend.csv", "=max(4%, 7% - 0.25% * max(year - 2025, 0))"]
SHARES = [0, 0.3, 1, "=max(100% - 4% * service, 10%)", "=if(exit_date < 2020-01-01, 0, 50%)"]


class Draws(random.Random):
    def some(self, chance, **keys):
        """Some of the keys, each with one of its values."""
        return {key: self.choice(values) for key, values in keys.items() if self.random() < chance}


def terms(draw, chance):
    keys = draw.some(
        chance,
        premium=[5_000, "premium.csv", "=if(age < 65, 9000, 3000)"],
        trend=TRENDS,
        premium_trend=TRENDS,
        retiree_share=SHARES,
        spouse_share=SHARES,
        cap=[0, 3_000, "=150 * min(service, 25)"],
        stipend=[600, "=60 * service"],
    )
    if keys.keys() & {"cap", "stipend"}:
        keys |= draw.some(0.5, cap_trend=TRENDS)
    if draw.random() < chance:
        keys |= draw.choice(
            [{"claims": "claims.csv"}, {"claims": 7_000, "age_factors": FACTORS}, {"claims": 2_500}]
        )
        keys |= draw.some(
            0.4, further_claims=[{"drugs": {"claims": "=20 * age", "trend": draw.choice(TRENDS)}}]
        )
    return keys


def by_life(draw):
    return terms(draw, 0.5) | draw.some(0.4, spouse=[terms(draw, 0.3)], survivor=[terms(draw, 0.3)])


def medical(draw):
    keys = {"claims": "claims.csv", "premium": "premium.csv", "trend": "trend.csv"} | by_life(draw)
    keys |= draw.some(0.6, medicare=[by_life(draw) | draw.some(0.3, age=[63, 67])])
    if draw.random() < 0.35:
        keys = {key: value for key, value in keys.items() if key not in ("claims", "further_claims")}
        keys |= {
            "age_factors": FACTORS,
            "pool": draw.some(0.7, actives=[0.8], spouses=[0.4], claims_share=[0.9]),
        }
        keys |= draw.some(0.6, medicare=[{"age_factors": "=1 + age / 200", "premium": 3_000}])
    return keys | draw.some(
        0.4,
        eligibility=[[{"service": 10}], "=service >= 15 or may_retire_unreduced"],
        disabled_eligibility=[[{"service": 3}]],
        election=[0.7, "=if(male, 60%, 80%)"],
        years=[8, "=max(floor(service / 2), 1)"],
        disabled_from_age=[55],
        spouse_continues=[True],
        deferred=[{"eligibility": [{"service": 10}]}, {"start_age": 60}],
        death_in_service=[[{"service": 5}], "=may_retire"],
        declined_at_a_loss=[True],
    )


def other(draw):
    return draw.choice(
        [
            {
                "claims": 2_000,
                "trend": 0.05,
                "start_age": 65,
                "covers_spouses": False,
                "goes_with": ["medical"],
            },
            {
                "claims": 500,
                "premium": 550,
                "trend": 0.03,
                "retiree_share": 0.5,
                "end_age": 70,
                "election": 0.5,
            },
            {
                "face_amount": "=if(age < 70, 10000, 5000)",
                "premium": 90,
                "retiree_share": 0.5,
                "goes_with": ["medical"],
            },
            {"face_amount": 5_000},
            {"stipend": "=48 * service", "spouse_continues": True, "end_age": 65},
            {"extends": "medical", "election": 0.2},
        ]
    )


def tier(draw):
    keys = {
        "normal_retirement": [{"age": 62, "service": 5}, {"service": 30}],
        "drop": {"years": 3, "interest": 0.04},
        "coverage": {"medical": medical(draw), "other": other(draw)},
    }
    sick_leave = {"amount": "=2% * final_pay", "paid": "lump_sum", "exits": ["retirement", "death"]}
    allowance = {
        "amount": 300,
        "survivor_share": 0.5,
        "in_payment": 300,
        "exits": ["retirement", "disability"],
    }
    return keys | draw.some(
        0.5,
        early_retirement=[{"eligibility": [{"age": 55, "service": 10}]}],
        disability=[{"service": 5}, {"service": 10, "duty": {"service": 0}}],
        benefits=[{"sick_leave": sick_leave}, {"allowance": allowance}],
        member_contribution=[0.01],
    )


def group(draw):
    keys = {name: f"{name}.csv" for name in ("salary_increase", "withdrawal", "retirement", "disability")}
    keys |= {"mortality": {"table": "PubG-2010", "improvement": "MP-2020"}, "married_share": 0.7}
    return (
        keys
        | {"participation": draw.choice([0.8, "=if(service >= 20, 85%, 50%)"])}
        | draw.some(
            0.6,
            spouse_coverage=[0.4, "=if(male, 55%, 30%)"],
            husband_older_by=[3],
            disabled_participation=[0.95],
            deferred_participation=[0.3],
            never_medicare=[0.1, "=if_blank(census.no_medicare, 5%)"],
            lapse=[0.02],
            retirees_covered=[0.7, "=if(age < 65, 80%, 60%)"],
            spouses_covered=[0.35],
            drop_entry=[0.1],
            duty_disability_share=[0.3],
            withdrawal_until=["normal_retirement"],
            tiers=[{"second": {"participation": 0.45, "lapse": 0.01}}],
        )
    )


def census(draw):
    statuses = (
        ["active"] * 5 + ["retired"] * 5 + ["disabled", "survivor", "deferred", "drop", "refund_due"] * 2
    )
    lines = [COLUMNS]
    for number, status in enumerate(statuses):
        is_paid = status in ("retired", "disabled", "survivor")
        age = (
            70 + 4 * (number - 7) if status == "retired" else draw.randint(*(50, 85) if is_paid else (30, 63))
        )
        has_spouse = status != "survivor" and draw.random() < 0.6
        own = (
            "medical" + "+other" * (number in (5, 6, 8, 9))
            if status == "retired"
            else draw.choice(["", "Medical + other"]) * is_paid
        )
        cells = [
            *(number, status, ["first", "second"][number % 2], draw.choice("FM"), f"{2025 - age}-03-15"),
            *(
                round(draw.uniform(5 * (status != "active"), min(age - 20, 33)), 2),
                60_000,
                draw.choice([1, 2.5]),
            ),
            *((draw.choice("FM"), f"{2025 - age + draw.randint(-6, 6)}-01-20") if has_spouse else ("", "")),
            f"{draw.randint(2015, 2024)}-07-01" * is_paid,
            "2027-06-30" * (status == "drop"),
            draw.choice(["", "63"]) * (status == "deferred"),
            own,
            "medical" * (has_spouse and bool(own) and draw.random() < 0.6),
            draw.choice(["", 0, 1]) if number != 7 else 0,
        ]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def write_random_plan(seed, folder):
    draw = Draws(seed)
    for name in TABLES:
        shutil.copy(CASE / f"{name}.csv", folder)
    document = {
        "kind": "retiree_health",
        "name": f"Plan {seed}",
        "valuation_date": "2025-06-30",
        "census": "census.csv",
        "economy": {"investment_return": 0.05, "inflation": 0.025},
        "market": {"treasury": "treasury.csv", "tips": "tips.csv"},
        "method": draw.some(
            0.5, decrement_timing=["beginning"], payments=["annual"], entry_age_cost=["level_dollar"]
        ),
        "groups": {"all": group(draw)},
        "tiers": {"first": tier(draw), "second": tier(draw)},
    }
    (folder / "census.csv").write_text(census(draw))
    (folder / "plan.toml").write_text(tomli_w.dumps(document))
    return document
