"""Formulas in whole plans: the same results as keys, inheritance, overrides, and what a member can reach."""

import random
from pathlib import Path

import pandas as pd
import pytest

import valuation
from valuation.engine.replacement import sample_pensions
from valuation.engine.valuation import value_plan
from valuation.inputs.documents import parse_grid, parse_overrides
from valuation.report.chapters.provisions import provisions_chapter

CASES = Path(__file__).parents[1] / "cases"


def load(case="formulas", **keys):
    return valuation.load_plan(
        CASES / case, overrides={key.replace("__", "."): value for key, value in keys.items()}
    )


def assert_same_values(one, other):
    pd.testing.assert_frame_equal(value_plan(one).members, value_plan(other).members, rtol=1e-9, atol=1e-6)


def test_a_plan_in_formulas_equals_the_same_plan_in_keys():
    assert_same_values(load("two_tiers/in_formulas.toml"), load("two_tiers"))


@pytest.mark.parametrize("seed", range(8))
def test_random_provisions_are_the_same_in_keys_and_in_formulas(seed):
    draw = random.Random(seed)
    first, later, most, least, cut = (
        round(draw.uniform(*ends), 4) for ends in [(0.01, 0.03)] * 2 + [(0.5, 1), (0.1, 0.6), (0.01, 0.06)]
    )
    years, age, points = draw.randint(5, 25), draw.randint(55, 65), draw.randint(75, 90)
    service, dollars, floor = draw.choice([10, 12.5, 17.25]), draw.randint(0, 300), draw.randint(0, 9000)
    common = {
        "method.decrement_timing": draw.choice(["beginning", "middle", "end"]),
        "tiers.classic.multiplier": False,
    }
    keys = {
        "bands": [
            {"multiplier": first, "to_service": years, "dollars_per_year": dollars},
            {"multiplier": later, "from_service": years},
        ],
        "max_fraction_of_pay": most,
        "flat_pension": floor,
        "normal_retirement": [{"age": age, "service": 5}, {"points": points}],
        "early_retirement": {"eligibility": [{"age": 50, "service": service}], "reduction_per_year": cut},
        "disability": {"service": service, "minimum": least},
        "death": [{"pension_share": 0.5, "service": 10}, {"pay_multiple": 2, "additional": True}],
        "supplement": {"dollars_per_year": 120, "end_age": 62},
    }
    formulas = {
        "pension": f"=min({first} * min(service, {years}) + {later} * max(service - {years}, 0), {most}) * average_pay"
        f" + {dollars} * min(service, {years}) + {floor} * earned",
        "normal_retirement": f"=age >= {age} and service >= 5 or age + service >= {points}",
        "early_retirement": {
            "eligibility": f"=age >= 50 and has_service({service})",
            "factors": f"=1 - {cut} * years_early",
        },
        "disability": {
            "eligibility": f"=has_service({service})",
            "pension": f"=max(accrued_pension, {least} * earned * average_pay)",
        },
        "death": [{"pension": "=accrued_pension / 2", "eligibility": "=service >= 10"}],
        "benefits": {
            "life_insurance": {"exits": ["death"], "paid": "lump_sum", "amount": "=2 * earned * final_pay"},
            "bridge": {"amount": "=120 * service", "end_age": 62},
        },
    }
    common["groups.general.married_share"] = common["groups.teachers.married_share"] = 0.8
    assert_same_values(
        *(
            load("two_tiers", **common, **{f"tiers.classic.{key}": value for key, value in terms.items()})
            for terms in (keys, formulas)
        )
    )


def refusal_of(**keys):
    with pytest.raises(valuation.InputError) as refusal:
        value_plan(load(**keys))
    return " ".join(str(refusal.value).split())


@pytest.mark.parametrize(
    ("key", "formula", "told"),
    [
        (
            "tiers.by_age.pension",
            "=average_pay / (age - 60)^2",
            "at character 14: this divides by zero for member",
        ),
        ("tiers.by_age.pension", "=2% * service * average_pay - 5000", "this key cannot be negative"),
        ("tiers.by_age.pension", "=accrued_pension", "is worked out from this key"),
        ("tiers.by_age.pension", "=census.ofset", 'Did you mean "offset"?'),
        ("groups.general.withdrawal", "=if(age = 47, 5, 5%)", "at age 47"),
        ("groups.general.withdrawal", "=service * average_pay", "has no meaning in a rate"),
        ("groups.general.salary_increase", "=4% / (service - 3)^2", "divides by zero"),
        ("groups.general.refund_election", "=5% * service", "must be from 0 to 1"),
        ("tiers.by_age.member_contribution", "=if(year < 2030, 8%, 8)", "write 5% or 0.05"),
        ("tiers.by_age.cola.wait_years", "=60 - age", "must be from 1 to 120"),
        ("tiers.by_age.inactive_pension", "=benefit - 1e6", "cannot be negative"),
        ("tiers.by_age.extends", "clasic", 'Did you mean "classic"?'),
    ],
)
def test_a_refusal_names_the_key_the_formula_and_the_cause(key, formula, told):
    message = refusal_of(**{key: formula})
    assert key in message
    assert formula in message
    assert told in message


def test_a_pension_with_no_unreduced_age_is_refused():
    hired_lately = "=age >= 50 and (service >= 20 or if_blank(service_today, 99) > 2)"
    assert "no age meets the rule" in refusal_of(tiers__by_age__normal_retirement=hired_lately)


def test_what_no_member_can_reach_needs_no_value():
    usual = "age_factor * service * average_pay"
    assert_same_values(
        load(tiers__by_age__pension=f"=if(exit_service < 4, 1 / 0, {usual})"),
        load(),
    )


def test_an_inherited_mistake_is_told_once():
    assert refusal_of(tiers__classic__refund="=balanse").count("not a known name") == 1


def test_tiers_that_extend_each_other_are_refused():
    assert "extend each other" in refusal_of(tiers__classic__extends="reformed")


def test_false_drops_an_inherited_key_and_shorthand_displaces_an_inherited_formula():
    tier = load(tiers__reformed__cola=False, tiers__reformed__multiplier=0.01).tiers["reformed"]
    assert (tier.cola, tier.pension, tier.member_contribution) == (None, None, 0.07)


def test_a_test_of_service_in_an_amount_and_a_hidden_name_are_warned_of():
    plan = load(
        tiers__by_age__pension="=if(service >= 20, 2%, 1%) * service * average_pay", definitions__vested=1
    )
    assert {each["code"] for each in valuation.value(plan).warnings} >= {
        "service_tested_in_amount",
        "definition_hides_name",
    }


def test_formulas_on_the_command_line_keep_their_commas():
    assert parse_overrides(["a.pension==min(1, 2)"]) == {"a.pension": "=min(1, 2)"}
    assert parse_grid(["a.pension==min(1, 2),=max(3, min(4, 5)), 7"]) == {
        "a.pension": ["=min(1, 2)", "=max(3, min(4, 5))", 7]
    }


def test_a_key_thousands_of_tables_deep_is_refused():
    assert "tables deep" in refusal_of(**{".".join("a" * 3000): 1})


def test_any_number_can_be_a_formula_of_definitions():
    plan = load(definitions__real_return=0.04, economy__investment_return="=real_return + 2.5%")
    assert plan.economy.investment_return == pytest.approx(0.065)


def test_sample_pensions_are_those_worked_by_hand():
    plan = load(
        tiers__reformed__final_average_years=1, tiers__reformed__pension="=2% * service * average_pay"
    )
    found = sample_pensions(plan, "police", "reformed", [(65, 20), (60, 20), (45, 10)], 50_000)
    assert list(found["pension"]) == pytest.approx([20_000, 20_000 * (1 - 5 * 0.05), 10_000])
    assert list(found["deferred"]) == [False, False, True]


def test_the_report_prints_formulas_as_written_beside_sample_pensions():
    exhibits = {getattr(block, "sheet", ""): block for block in provisions_chapter(load()).blocks}
    printed = {each[0].value: each[1].value for each in exhibits["Formulas"].rows if each.style != "heading"}
    assert printed["accrual"] == "=if(exit_service >= 30, 2%, 1.5%)"
    assert printed["tiers.by_age.pension"] == "=age_factor * service * average_pay"
    assert len(exhibits["Sample pensions"].rows) == 3 * (1 + 6)


def test_explain_shows_each_definition_by_year_and_keeps_the_pension_live():
    plan = load()
    records = plan.census.records
    member = records[
        (records["status"] == "active") & (records["tier"] == "classic") & records["service"].between(20, 28)
    ].iloc[0]
    sheets = {each.sheet: each for each in valuation.explain(plan, member["id"])._sheets.main}
    column = [each.title for each in sheets["Definitions"].heads].index("accrual")
    for line in sheets["Definitions"].rows:
        assert line[column].value == (0.02 if member["service"] + line[0].value >= 30 else 0.015)
    pensions = [line[6] for line in sheets["Benefits"].rows if line[3].value == "Retirement pension"]
    assert pensions
    assert all(each.operands[0].operation == "MAX" for each in pensions)
