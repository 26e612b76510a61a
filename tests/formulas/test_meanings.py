"""Corners of the manual, each against a plan that says the same thing in a simpler way."""

import pytest

import valuation
from tests.cookbook.recipes import write_recipe
from valuation.engine.valuation import value_plan


@pytest.fixture
def pvfb(tmp_path):
    """Of the cookbook's base plan, with these lines of TOML."""
    (tmp_path / "steps.csv").write_text("service,rate\n<25,0.015\n25+,0.025\n")

    def value(*lines):
        plan = valuation.load_plan(write_recipe({"recipe.toml": "\n".join(lines)}, tmp_path))
        return value_plan(plan).totals["pvfb"]

    return value


def test_a_disabled_member_who_is_treated_as_leaving_has_a_further_benefit_once(pvfb):
    def paid_on(*exits):
        return pvfb(
            f'tiers.main.benefits.gift = {{ exits = {list(exits)}, amount = 9000, paid = "lump_sum" }}'
        )

    assert paid_on("retirement", "withdrawal", "disability") == pytest.approx(
        paid_on("retirement", "withdrawal")
    )


def test_pension_on_reads_the_multiplier_at_the_service_supposed(pvfb):
    def disabled_on(pension):
        return pvfb('tiers.main.multiplier = "steps.csv"', f'tiers.main.disability.pension = "{pension}"')

    assert disabled_on("=pension_on(25)") == pytest.approx(disabled_on("=2.5% * 25 * average_pay"))


@pytest.mark.parametrize("rate", ["steps", "if(has_service(25), 2.5%, 1.5%)"])
def test_pension_on_reads_the_pensions_formula_at_the_service_supposed(pvfb, rate):
    def disabled_on(pension):
        tier = f'{{ pension = "={rate} * service * average_pay", disability.pension = "{pension}" }}'
        return pvfb('definitions.steps = "steps.csv"', f"tiers.main = {tier}")

    assert disabled_on("=pension_on(25)") == pytest.approx(disabled_on("=2.5% * 25 * average_pay"))


def test_a_further_benefit_has_the_pensions_increases_through_drop(pvfb):
    drop = (
        "groups.staff.drop_entry = 0.5",
        'tiers.main.cola = { kind = "fixed", rate = 0.03 }',
        "tiers.main.drop = { years = 4, interest = 0.02, include_cola = false }",
    )
    again = (
        'tiers.main.benefits.same = { amount = "=accrued_pension", increase = "cola", combine = "instead" }'
    )
    assert pvfb(*drop, again) == pytest.approx(pvfb(*drop))


def test_a_pension_certain_after_a_death_keeps_to_its_payment_years(pvfb):
    def paid_for(terms):
        return pvfb(f'tiers.main.benefits.child = {{ exits = ["death"], amount = 9000, {terms} }}')

    assert paid_for("certain_years = 10, payment_years = 4") == pytest.approx(paid_for("certain_years = 4"))


def test_a_deferred_joint_annuity_is_for_a_member_who_lives_to_its_start(pvfb):
    def refunding(factor):
        return pvfb(
            'definitions.joint = { annuity = { survivor_share = 1, mortality = "RP-2014" } }',
            'definitions.single = { annuity = { mortality = "RP-2014" } }',
            f'tiers.main.refund = "=100000 * {factor}"',
        )

    assert refunding("joint(50, 70) / joint(70)") == pytest.approx(refunding("single(50, 70) / single(70)"))


def test_a_rule_that_is_never_met_is_as_far_off_as_the_end_of_life(pvfb, tmp_path):
    def refunding(years):
        return pvfb('census = "young.csv"', f'tiers.main.refund = "=1000 * ({years})"')

    (tmp_path / "young.csv").write_text(
        "id,status,sex,birth_date,service,salary\n1,active,F,2000-03-10,2,48000\n"
    )
    assert refunding("years_until(age > 200)") == pytest.approx(refunding("121 - age"))


def test_a_leaver_who_will_meet_no_rule_starts_at_the_deferrals_age(pvfb):
    tier = "tiers.main = { normal_retirement = [{ service = 30 }], deferral.start_age = 62 }"
    assert pvfb(tier, "groups.staff.deferred_start_age = 55") == pytest.approx(pvfb(tier))
