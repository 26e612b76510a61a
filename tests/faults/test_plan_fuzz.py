"""A mutated plan file gives results or a clean refusal. VALUATION_FUZZ_RUNS sets how many are tried."""

import json
import os
import random
import tomllib
from copy import deepcopy
from datetime import date, datetime, time
from pathlib import Path

import pytest
import tomli_w

import valuation
from tests.cookbook.recipes import RECIPES, write_recipe
from tests.faults.plans import copy_of_base

RUNS, PARTS = int(os.environ.get("VALUATION_FUZZ_RUNS", 120)), 4
FINANCES = """
[assets.smoothing]
years = 5
corridor = [0.8, 1.2]
[assets.year]
opening_market_value = 8_500_000
employer_contributions = 300_000
member_contributions = 130_000
investment_income = 620_000
benefit_payments = 550_000
covered_payroll = 1_800_000
[funding]
amortization = { years = 20, years_by_source = { provisions = 15 } }
expense_rate = 0.007
statutory_employer_rate = 0.2
[gasb]
municipal_rate = 0.045
[prior]
valuation_date = 2024-06-30
investment_return = 0.07
aal = 11_500_000
normal_cost = 280_000
payroll = 1_800_000
market_value_of_assets = 8_500_000
[forecast]
new_hires = { profile = [{ age = 30, salary = 45_000 }] }
policies.fixed = { employer_rate = 0.2, lump_sums = [{ year = 2, amount = 500_000 }] }
[accepted]
unusual_cola = "As enacted."
"""
ODD_VALUES = [
    *(0, 1, -1, 2, 12, 120, 0.0, 1.0, 0.5, 1e-300, 1e15, 1e300, 2**63 - 1, float("nan"), float("inf")),
    *(True, False, "", " ", "7%", "=1/0", "=", ".", "..", "\x00", "x" * 300, "census.csv", "plan.toml"),
    *([], [[]], [0], [{}], {}, {"file": "census.csv"}, {"kind": "cpi"}, {"": 1}),
    *(date.min, date.max, date(2025, 6, 30), date(2024, 2, 29), datetime(2025, 6, 30, 12), time(12)),
]


def places(value):
    """Every table or list in a document, with each of its keys or positions."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def mutate_keys(document, chance):
    within, key = chance.choice(list(places(document)))
    other, other_key = chance.choice(list(places(document)))
    kind = chance.random()
    if kind < 0.35 and type(within[key]) in (int, float):
        within[key] *= chance.choice([0, -1, 10, 12, 100, 1000, 0.1, 0.001])
    elif kind < 0.7:
        within[key] = deepcopy(chance.choice(ODD_VALUES))
    elif kind < 0.8:
        del within[key]
    elif kind < 0.9 and isinstance(within, dict):
        within[str(other_key)] = deepcopy(other[other_key])
    else:
        within[key] = deepcopy(other[other_key])


def mutate_text(text, chance):
    start = chance.randrange(len(text))
    end = start + chance.choice([0, 1, 5, 40, len(text)])
    return (
        text[:start]
        + chance.choice([b"", b'"', b"[", b"]", b"=", b"\n", b".", b"\xff", b"\x00"])
        + text[end:]
    )


@pytest.fixture(scope="module")
def plan_files(tmp_path_factory):
    """Half of them the base with its finances, and half the cookbook's recipes, for their many keys."""
    base = copy_of_base(tmp_path_factory.mktemp("base")) / "plan.toml"
    base.write_text(base.read_text("utf-8") + FINANCES, "utf-8")
    assert valuation.value(base).as_json()["gasb"]
    recipes = [write_recipe(files, tmp_path_factory.mktemp("recipe")) for files in RECIPES.values()]
    return recipes + [base] * len(recipes)


def mutant(seed, plan_files) -> Path:
    chance = random.Random(seed)
    file = chance.choice(plan_files)
    document = tomllib.loads(file.read_text("utf-8"))
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        if document:
            mutate_keys(document, chance)
    text = tomli_w.dumps(document).encode() or b"\n"
    file = file.with_name("mutant.toml")
    file.write_bytes(mutate_text(text, chance) if chance.random() < 0.1 else text)
    return file


@pytest.mark.parametrize("part", range(PARTS))
def test_a_mutated_plan_file_gives_results_or_a_refusal(part, plan_files):
    valued, refused, crashes = 0, 0, {}
    for seed in range(part, RUNS, PARTS):
        try:
            json.dumps(valuation.value(mutant(seed, plan_files)).as_json(), allow_nan=False)
            valued += 1
        except valuation.InputError as error:
            assert all(problem.fault for problem in error.problems), seed
            refused += 1
        except Exception as error:
            crashes[seed] = repr(error)
    assert crashes == {}
    assert valued and refused
