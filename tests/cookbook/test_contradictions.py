"""Provisions that contradict each other are refused, with the key's path."""

import pytest

import valuation
from tests.cookbook.recipes import write_recipe

MAIN, STAFF = "[tiers.main]\n", "[groups.staff]\n"
BANDS = MAIN + "multiplier = false\nbands = "
NEW_TIER = "\n[tiers.new]\nmultiplier = 0.01\nfinal_average_years = 5\nvesting_years = 5\n"
NEW_TIER += "normal_retirement = [{ age = 65 }]\n"
ACTIVES = (
    "id,status,sex,birth_date,service,salary\n1,active,F,1984-03-10,2,48000\n2,active,M,1971-09-22,22,96000\n"
)
BY_HIRE = "includes = [{{ hired_before = {}-01-01 }}]{}includes = [{{ hired_from = {}-01-01 }}]"
TWO_FORMS = "forms = { a.certain_years = 5, b.certain_years = 10 }\n"
EARLY = "early_retirement = { eligibility = [{ age = 55 }], "

# What is wrong: (the TOML, the place named, words of the fault).
CONTRADICTIONS = {
    "tiers overlap": (
        MAIN + BY_HIRE.format(2015, NEW_TIER, 2000),
        "tiers.new.includes",
        "overlaps tiers.main.includes",
    ),
    "a member is in no tier": (
        MAIN + BY_HIRE.format(2000, NEW_TIER, 2015),
        "row 3, tier",
        "tiers.*.includes",
    ),
    "two tiers and no way to choose": (NEW_TIER, "rows 2, 3, tier", "empty"),
    "nobody can be hired then": (
        MAIN + "includes = [{ hired_from = 2015-01-01, hired_before = 2010-01-01 }]",
        "tiers.main.includes[1]",
        "Nobody is hired",
    ),
    "an age with no date": (MAIN + "includes = [{ age = 50 }]", "tiers.main.includes[1]", "date"),
    "elections pass 1": (
        MAIN + TWO_FORMS + STAFF + "elections = { a = 0.7, b = 0.6 }",
        "groups.staff.elections",
        "add up to 1.3",
    ),
    "a blend's shares pass 1": (
        STAFF
        + 'mortality.blend = [{ table = "PubG-2010", share = 0.8 }, { table = "PubS-2010", share = 0.3 }]',
        "groups.staff.mortality.blend",
        "add up to 1.1",
    ),
    "a duty share passes 1": (
        STAFF + "duty_death_share = 1.2",
        "groups.staff.duty_death_share",
        "outside 0 to 1",
    ),
    "a married share passes 1": (
        STAFF + "married_share = 80",
        "groups.staff.married_share",
        "outside 0 to 1",
    ),
    "a survivor's share passes 1": (
        MAIN + "normal_form.survivor_share = 1.5",
        "tiers.main.normal_form.survivor_share",
        "outside 0 to 1",
    ),
    "a vested pension never starts": (
        MAIN + "vesting_years = 3",
        "tiers.main.vesting_years",
        "no unreduced age",
    ),
    "a partly vested one never starts": (
        MAIN + "graded_vesting = [{ service = 3, share = 0.5 }]",
        "tiers.main.graded_vesting",
        "no unreduced age",
    ),
    "a reduction counts to no age": (
        MAIN + EARLY + "reduction_per_year = 0.05 }",
        "tiers.main.early_retirement",
        "no unreduced age",
    ),
    "a spouse's reduction counts to no age": (
        MAIN + "death = [{ lump_sum = 1000 }, { pension_share = 1.0, reduced = true, service = 2 }]",
        "tiers.main.death[2].service",
        "no unreduced age",
    ),
    "duty disability is harder to get": (
        MAIN + "disability = { service = 2, duty.service = 5 }",
        "tiers.main.disability.duty.service",
        "more service",
    ),
    "duty disability pays less": (
        MAIN + "disability = { service = 5, minimum = 0.25, duty.service = 0 }",
        "tiers.main.disability.duty.minimum",
        "lower minimum",
    ),
    "two reductions": (
        MAIN + EARLY + "reduction_per_year = 0.05, actuarial = true }",
        "tiers.main.early_retirement",
        "exactly one",
    ),
    "vesting falls": (
        MAIN
        + "vesting_years = 10\ngraded_vesting = [{ service = 5, share = 0.8 }, { service = 7, share = 0.5 }]",
        "tiers.main.graded_vesting",
        "do not rise",
    ),
    "bands overlap": (
        BANDS + "[{ multiplier = 0.02, to_service = 20 }, { multiplier = 0.03, from_service = 15 }]",
        "tiers.main.bands",
        "overlap",
    ),
    "a year between bands": (
        BANDS + "[{ multiplier = 0.02, earned_before = 2012-07-01 }, "
        "{ multiplier = 0.02, earned_from = 2012-07-01, to_service = 10 }, "
        "{ multiplier = 0.03, earned_from = 2012-07-01, from_service = 11 }]",
        "tiers.main.bands[3].from_service",
        "earn nothing",
    ),
    "dates between bands": (
        BANDS
        + "[{ multiplier = 0.02, earned_from = 2012-07-01 }, { multiplier = 0.03, earned_before = 2011-07-01 }]",
        "tiers.main.bands[1].earned_from",
        "earn nothing",
    ),
    "bands beside a multiplier": (
        MAIN + "bands = [{ multiplier = 0.02 }]",
        "tiers.main.bands",
        "take the place",
    ),
    "no formula": (MAIN + "multiplier = false", "tiers.main.multiplier", "no formula"),
    "nothing to match": (
        MAIN + "member_contribution = 0.0\nmoney_match.match = 1.0",
        "tiers.main.money_match",
        "nothing to match",
    ),
    "a floor above the cap": (
        MAIN + 'cola = { kind = "cpi", floor = 0.03, cap = 0.02 }',
        "tiers.main.cola.floor",
        "above the cap",
    ),
    "a pop-up with no survivor": (
        MAIN + "forms.joint.pop_up = true",
        "tiers.main.forms.joint.pop_up",
        "survivor",
    ),
    "an election of no form": (
        STAFF + "elections.joint = 0.5",
        "groups.staff.elections.joint",
        "no such form",
    ),
    "spouses' pensions with nobody married": (
        MAIN + "death = [{ pension_share = 0.5 }]",
        "groups.staff.married_share",
        "spouses' pensions",
    ),
    "a death benefit of both kinds": (
        MAIN + "death = [{ pension_share = 0.5, lump_sum = 1000 }]",
        "tiers.main.death[1]",
        "either",
    ),
    "a form's factor in percent": (
        MAIN + "forms.joint = { survivor_share = 1.0, factor = 88 }",
        "tiers.main.forms.joint.factor",
        "that many times",
    ),
    "an annuity factor upside down": (
        MAIN + "money_match = { match = 1.0, annuity_factors = 0.08 }",
        "tiers.main.money_match.annuity_factors",
        "too small",
    ),
    "an annuity factor for 1 a month": (
        MAIN + "cash_balance = { pay_credit = 0.1, interest_credit = 0.04, annuity_factors = 96 }",
        "tiers.main.cash_balance.annuity_factors",
        "too large",
    ),
    "a cap on no share of pay": (
        MAIN + "multiplier = false\ndollars_per_year = 600\nmax_fraction_of_pay = 0.5",
        "tiers.main.max_fraction_of_pay",
        "has none",
    ),
    "a supplement of nothing": (MAIN + "supplement.end_age = 62", "tiers.main.supplement", "nothing"),
    "a lump sum that waits": (
        MAIN + "death = [{ lump_sum = 1000, deferred = true }]",
        "tiers.main.death[1].deferred",
        "Only a spouse's pension",
    ),
    "a spouse waits for no age": (
        MAIN + "death = [{ pension_share = 0.5, deferred = true }]",
        "tiers.main.death[1].service",
        "no unreduced age",
    ),
    "rates for no tier": (STAFF + "tiers.mian.retirement = 0.3", "groups.staff.tiers.mian", "no such tier"),
}


@pytest.mark.parametrize(("toml", "place", "fault"), CONTRADICTIONS.values(), ids=CONTRADICTIONS)
def test_refused_with_the_keys_path(toml, place, fault, tmp_path):
    with pytest.raises(valuation.InputError) as refusal:
        valuation.load_plan(write_recipe({"recipe.toml": toml, "census.csv": ACTIVES}, tmp_path))
    (problem,) = refusal.value.problems
    assert problem.place == place
    assert fault in problem.fault
    assert problem.file and problem.cure
