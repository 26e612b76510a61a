"""What real reports disclose: changes in accumulated benefits, refunds, and an opinion on the contribution."""

import pytest
from pytest import approx

import valuation
from tests.changes.test_findings import RUNS_OUT, prose
from tests.changes.worked import ACTIVES, IN_2024, PENSIONERS, annuity, first_year, value
from tests.gasb.worked import table


@pytest.fixture(scope="module")
def this_year(tmp_path_factory):
    return first_year("load_change", tmp_path_factory.mktemp("load"))


def blocks(result):
    return [block for chapter in result._document().chapters for block in chapter.blocks]


def accumulated(multiplier, rate=0.07, actives=ACTIVES, pensioners=PENSIONERS):
    """On the pay of the year just ended, which is the census's less a raise of 4%."""
    earned = (
        multiplier * service * pay / 1.04 * annuity(60, rate) * (1 + rate) ** (age - 60)
        for age, service, pay in actives
    )
    return sum(earned) + sum(pension * annuity(age, rate) for age, pension in pensioners)


def test_the_changes_in_accumulated_benefits(this_year):
    changed = {
        "tiers.main.service_load": 0.02,
        "tiers.main.multiplier": 0.025,
        "economy.investment_return": 0.065,
    }
    lines = table(blocks(value(this_year, changed)), "Changes in accumulated")
    opening, before = accumulated(0.02 * 1.02, **IN_2024), accumulated(0.02 * 1.02)
    amended, closing = accumulated(0.025 * 1.02), accumulated(0.025 * 1.02, 0.065)
    interest = 0.07 * (opening - 25_000)
    earned = before - (opening + interest - 50_000)
    assert [figure for (figure,) in lines.values()] == approx(
        [opening, earned, interest, -50_000, amended - before, closing - amended, closing], abs=0.02
    )


def test_refunds_are_shown_apart_and_change_no_figure(this_year):
    result = value(this_year, {"assets.year.refunds": 4_000})
    lines = table(blocks(result), "Changes in the market value")
    assert (lines["Benefit payments"][0], lines["Refunds of contributions"][0]) == (-46_000, -4_000)
    assert lines["Market value at the end of the year"][0] == 1_165_000
    assert result.gasb == value(this_year).gasb
    with pytest.raises(valuation.InputError, match="Refunds of 60,000 exceed the benefit_payments of 50,000"):
        value(this_year, {"assets.year.refunds": 60_000})


def test_the_methods_include_the_funding_policy(this_year):
    result = value(this_year, {"funding.expenses": 1_500, "funding.expense_rate": 0.005})
    (methods,) = (each.entries for each in blocks(result) if getattr(each, "title", "") == "Methods")
    assert methods["Asset valuation"] == "Market value."
    assert methods["Amortization"].startswith("As a level share of payroll, in layers")
    assert methods["Administrative expenses"].startswith("$1,500 plus 0.5% of payroll a year")


@pytest.mark.parametrize(
    ("settings", "reasonable"),
    [
        ({}, True),
        ({"rationale.mortality.set_by": "law"}, True),
        ({"rationale.investment_return.set_by": "board"}, False),
        ({"funding.amortization": {"years": 30, "period": "open"}}, False),
        ({"funding.amortization": {"years": 35}}, False),
    ],
)
def test_the_letter_calls_the_contribution_reasonable_only_if_it_may_be(settings, reasonable):
    letter = prose(value(RUNS_OUT, settings | {"report.leave_out": ["risks"]}), "letter")
    assert ("We consider the determined contribution reasonable" in letter) == reasonable
    assert ("They do not call this one so" in letter) != reasonable
