from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import get_args

import pytest

import valuation
from tests.reference.sections import declaring
from valuation.model.assumptions.method import Method
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Formula
from valuation.model.provisions.tier import Tier
from valuation.model.section import Section
from valuation.report.rate_tables import Labelled, rate_exhibits
from valuation.report.wording.assumptions import assumptions as group_words
from valuation.report.wording.assumptions import methods
from valuation.report.wording.shared_entries import shared_and_own

provisions, assumptions = Tier.words, partial(group_words, method=Method())
CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(scope="module")
def plan():
    return valuation.load_plan(Path(__file__).parent / "every_key")


def key_in(section, key):
    return f"{declaring(section, key).__name__}.{key}"


def variations(value, annotation=None):
    """Each way to change one thing that the plan file states: (the key, the changed whole)."""
    if isinstance(value, Section):
        for key in value.model_fields_set:
            for name, changed in variations(getattr(value, key), type(value).model_fields[key].annotation):
                yield name or key_in(type(value), key), value.model_copy(update={key: changed})
    elif isinstance(value, list):
        for at, each in enumerate(value):
            yield from ((name, [*value[:at], new, *value[at + 1 :]]) for name, new in variations(each))
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from ((name, value | {key: new}) for name, new in variations(each))
    elif isinstance(value, str):
        yield (
            "",
            next(
                (
                    choice
                    for choice in get_args(annotation)[::-1]
                    if isinstance(choice, str) and choice != value
                ),
                "death" if annotation is None else "none" if value == "cola" else 0.3,
            ),
        )
    else:
        change = {
            bool: lambda: not value,
            int: lambda: value + 1,
            float: lambda: value / 2,
            date: lambda: value.replace(year=value.year + 1),
            RateTable: lambda: RateTable.flat(0.0123),
            Formula: lambda: replace(value, text=f"{value.text} + 1"),
            GroupMortality: lambda: value.scaled(1.1),
        }
        yield "", change[type(value)]()


def keys_below(annotation):
    """All the keys that hold a value, rather than a table, in and below a section."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return {
            name
            for key, field in annotation.model_fields.items()
            for name in keys_below(field.annotation) or [key_in(annotation, key)]
        }
    return {name for each in get_args(annotation) for name in keys_below(each)}


@pytest.mark.parametrize(
    ("part", "describe"), [("tiers", provisions), ("groups", assumptions), ("method", methods)]
)
def test_every_key_changes_the_words(plan, part, describe):
    sections = [plan.method] if part == "method" else list(getattr(plan, part).values())
    tried = set()
    for section in sections:
        for key, changed in variations(section):
            assert describe(changed) != describe(section), key
            tried.add(key)
    # An heir's words are those of its keys, and the census salary is either last year's or the rate in force.
    assert keys_below(type(sections[0])) - tried <= {
        "Tier.extends",
        "Group.extends",
        "Method.months_to_pay_rise",
    }


def test_provisions_read_as_the_plan_states_them():
    tiers = valuation.load_plan(CASES / "two_tiers").tiers
    classic, reformed = provisions(tiers["classic"]), provisions(tiers["reformed"])
    assert classic["Pension"].startswith("2.2% of final average pay for each year of service")
    assert classic["Normal retirement"] == (
        "Age 62 with 5 years of service; or any age with 30 years of service; or age 50 with age plus "
        "service of 80."
    )
    assert "CPI, at least 0%, at most 2.6%" in reformed["Cost-of-living increases"]


def test_a_refund_is_said_to_include_a_cash_balance_account(plan):
    for entry in ("Leaving before retirement", "Death in service"):
        assert "vested cash balance account" in provisions(plan.tiers["account"])[entry]
        assert "cash balance" not in provisions(plan.tiers["classic"])[entry]


def test_what_a_plan_leaves_out_is_said():
    plain = valuation.load_plan(CASES / "plain")
    left_out = provisions(plain.tiers["classic"])["Not provided"].lower()
    for words in (
        "member contributions",
        "early retirement",
        "disability pension",
        "cost-of-living increases",
    ):
        assert words in left_out
    group = assumptions(plain.groups["general"])
    assert (group["Withdrawal"], group["Disability"]) == ("None.", "None.")
    assert "no improvement" in group["Mortality"]


def test_a_table_of_rates_is_whole_in_the_workbook_and_sampled_in_the_pdf(plan):
    whole, sampled = rate_exhibits("Rates", [Labelled("Withdrawal", "", plan.groups["all"].withdrawal)])
    assert (sampled.only, whole.only) == ("pdf", "workbook")
    assert (len(whole.rows), len(whole.columns)) == (66, 42)
    assert len(sampled.rows) <= 11
    assert [whole.rows[0][1].value, whole.rows[0][21].value, whole.rows[-1][-1].value] == pytest.approx(
        [0.1, 0.06, 0.01]
    )


def test_what_most_tiers_share_is_said_once_unless_one_lacks_it():
    tiers = {
        "a": {"Vesting": "5", "DROP": "yes"},
        "b": {"Vesting": "5", "DROP": "yes"},
        "c": {"Vesting": "10"},
    }
    assert shared_and_own(tiers) == (
        {"Vesting": "5"},
        {"a": {"DROP": "yes"}, "b": {"DROP": "yes"}, "c": {"Vesting": "10"}},
    )
