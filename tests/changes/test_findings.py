"""What a trustee is told, the risks, and what the letter says of the assumptions."""

import pytest
from pytest import approx

import valuation
from tests.changes.worked import CASES, IN_2024, by_hand, first_year, level_percent, value
from tests.outputs import beside, workbook_values
from valuation.report.document import Callout

RUNS_OUT = CASES / "runs_out"


def prose(result, key):
    (chapter,) = (each for each in result._document().chapters if each.key == key)
    texts = (block.text if isinstance(block, Callout) else block for block in chapter.blocks)
    return " ".join(text for text in texts if isinstance(text, str))


def kinds(result):
    return [each["kind"] for each in result.findings]


def test_the_letter_the_summary_and_the_terminal_say_that_the_fund_runs_out():
    result = value(RUNS_OUT)
    assert kinds(result) == ["depletion", "statutory_shortfall", "blended_rate"]
    for text in (prose(result, "letter"), prose(result, "summary"), str(result)):
        for words in ("run out in the year ending in 2033", "4.07%", "$15,600", "$93,381"):
            assert words in text


def test_a_plan_with_no_gasb_section_is_told_too():
    result = value(RUNS_OUT, {"gasb": False})
    assert kinds(result) == ["depletion", "statutory_shortfall"]
    assert "2033" in result.findings[0]["message"]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"funding.statutory_employer_rate": 0.6}, []),
        (
            {"funding.statutory_employer_rate": 0.45, "gasb": False},
            ["statutory_shortfall", "negative_amortization"],
        ),
        (
            {"funding": {"amortization": {"period": "open", "years": 30}}, "gasb": False},
            ["never_fully_funded"],
        ),
        ({"assets.market_value": 0, "gasb": False}, ["depletion", "statutory_shortfall"]),
    ],
)
def test_each_condition_is_told_only_when_it_holds(overrides, expected):
    assert kinds(value(RUNS_OUT, overrides)) == expected


def test_last_years_shortfall_and_changes_are_in_the_letter(tmp_path):
    this_year = first_year("load_change", tmp_path)
    overrides = {"assets.year.determined_contribution": 55_000, "economy.investment_return": 0.065}
    letter = prose(
        value(this_year, overrides | {"tiers.main.service_load": 0.02, "report.actuary.name": "A"}), "letter"
    )
    cost = by_hand(0.0204, 0.065)[0] - by_hand(0.0204)[0]
    assert "paid $40,000, which is $15,000 less" in letter
    assert f"investment return (from 7% to 6.5%). This raised the accrued liability by ${cost:,.0f}" in letter
    assert "no change of benefits or methods" in letter


def test_risks_are_measured_without_a_forecast(tmp_path):
    result = value(RUNS_OUT, {"market.low_default_risk_rate": 0.04})
    result.write(tmp_path, "xlsx")
    book = workbook_values(tmp_path / "valuation.xlsx")
    tests = book["Sensitivity tests"]

    def figure(label, column):
        return tests[beside(tests, label, column)]

    for label, rate in (("Assumed return one point lower", 0.06), ("Assumed return one point higher", 0.08)):
        aal, normal_cost = by_hand(rate=rate, **IN_2024)
        contribution = normal_cost * (1 + rate) ** 0.5 + (aal - 250_000) / level_percent(20, rate)
        assert [figure(label, column) for column in (1, 4, 5)] == approx([aal, normal_cost, contribution])
    assert figure("10% of the assets lost", 5) - figure("As valued", 5) == approx(25_000 / level_percent(20))
    assert figure("Death rates 10% lower", 1) > figure("As valued", 1)
    assert {"Longevity risk", "Contribution risk", "Investment risk"} <= set(book["Risks"].values())
    safe = book["Low-default-risk measure"]
    assert safe[beside(safe, "Total", 2)] == approx(1_575_903, abs=0.5)


@pytest.mark.parametrize(
    ("rationale", "said", "unsaid"),
    [
        (
            {},
            ["the assumptions are reasonable", "take every assumption to be the actuary’s own"],
            "no opinion",
        ),
        (
            {"investment_return": {"set_by": "law"}},
            [
                "The law prescribes the investment return",
                "no opinion on the investment return",
                "the other assump",
            ],
            "the assumptions are reasonable",
        ),
        (
            {"all": {"set_by": "board"}, "mortality": {"set_by": "actuary"}},
            [
                "no opinion on the assumptions and methods other than the mortality",
                "consider the mortality reas",
            ],
            "assumptions are reasonable",
        ),
        (
            {"investment_return": {"set_by": "board", "opinion": "unreasonable"}},
            ["find the investment return to conflict significantly"],
            "the assumptions are reasonable",
        ),
        (
            {"all": {"set_by": "board", "opinion": "reasonable"}},
            ["the assumptions are reasonable"],
            "no opinion",
        ),
    ],
)
def test_the_letter_calls_reasonable_only_what_the_actuary_does(rationale, said, unsaid):
    letter = prose(value(RUNS_OUT, {"rationale": rationale, "report.leave_out": ["risks"]}), "letter")
    assert [words for words in said if words not in letter] == []
    assert unsaid not in letter


@pytest.mark.parametrize(
    ("key", "cure"), [("mortalty", "mortality"), ("vesting_years", "no assumption or method")]
)
def test_a_rationale_must_be_for_an_assumption_or_a_method(key, cure):
    with pytest.raises(valuation.InputError, match=cure):
        value(RUNS_OUT, {f"rationale.{key}.set_by": "board"})
